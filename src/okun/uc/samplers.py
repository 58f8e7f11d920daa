"""Posterior draws of the parameters, in four chains: the collapsed sampler, and the paper's."""

from dataclasses import dataclass

import numpy as np

from okun.numerics.arrays import Floats, Ints
from okun.uc import gibbs
from okun.uc.importance import Weighted, resample
from okun.uc.mixture import normalised
from okun.uc.problem import BLOCK, Problem

CHAINS = 4
SWEEPS, BURN_IN = 25_000, 2_500  # a chain; together they are the paper's 100,000 and 10,000
_MOST_KEPT = 5000  # a chain


@dataclass(frozen=True)
class Draws:
    """The chains lie end to end along the first axis."""

    phi: Floats
    sigma: Floats
    delta: Floats  # tau0 and the drifts of each series in turn
    delta_mean: Floats  # given the other parameters, which is a more exact route to the posterior mean
    break_rows: Ints | None = None  # each draw's date, when the break may fall at any
    break_probability: Floats | None = None  # of each row but the first


def draw_delta(problem: Problem, phi: Floats, sigma: Floats, rows: Ints | None, random: np.random.Generator) -> Floats:
    """As `Likelihood.draw_delta`, with each draw's break at its own row."""
    if rows is None:
        return problem.likelihood.draw_delta(phi, sigma, random)
    drawn = np.empty((len(phi), 2, 3 + len(problem.likelihood.holes)))
    for row in np.unique(rows):
        own = rows == row
        drawn[own] = problem.likelihood.with_breaks(int(row)).draw_delta(phi[own], sigma[own], random)
    return drawn


def _draw_breaks(problem: Problem, phi: Floats, sigma: Floats, random: np.random.Generator) -> tuple[Ints, Floats]:
    rows, total = [], np.zeros(len(problem.likelihood.values) - 1)
    for start in range(0, len(phi), BLOCK):
        heights = problem.by_break_date(phi[start : start + BLOCK], sigma[start : start + BLOCK])
        chances = np.exp(heights - heights.max(axis=1, keepdims=True))
        chances /= chances.sum(axis=1, keepdims=True)
        total += chances.sum(axis=0)
        rows.append(1 + (chances.cumsum(axis=1)[:, :-1] < random.random((len(chances), 1))).sum(axis=1))
    return np.concatenate(rows), total / len(phi)


def collapsed(problem: Problem, weighted: Weighted, random: np.random.Generator) -> Draws:
    """Resample the importance draws, in four independent batches, and then draw what was integrated out.

    A draw's copies stay side by side, so the usual ESS sees what the weights cost.
    """
    kept = min(len(weighted.points) // CHAINS, _MOST_KEPT)
    batches = np.array_split(np.arange(len(weighted.points)), CHAINS)
    chosen = np.concatenate([b[resample(normalised(weighted.log_weights[b]), kept, random)] for b in batches])
    phi, sigma, _ = problem.space.unpack(weighted.points[chosen])
    rows, probability = _draw_breaks(problem, phi, sigma, random) if problem.any_break else (None, None)
    drawn = draw_delta(problem, phi, sigma, rows, random)
    drawn = drawn[:, :, : drawn.shape[2] - len(problem.likelihood.holes)]
    return Draws(phi, sigma, drawn.sum(axis=1), drawn[:, 0].copy(), rows, probability)


def published(problem: Problem, weighted: Weighted, random: np.random.Generator, sweeps: int = SWEEPS) -> Draws:
    """Gibbs chains, started from draws that are spread over the posterior."""
    likelihood, space = problem.likelihood, problem.space
    kind = ("dt", "uc0", "ucur").index(space.kind) if space.bounds else gibbs.WISHART
    limits = np.array(space.bounds or (*space.wishart_scale, *space.wishart_scale, space.wishart_df))
    phi_mean, (delta_mean, delta_variance, _) = np.tile(space.phi_mean, space.count), likelihood.prior
    priors = (np.array([phi_mean, 0 * phi_mean + 1 / space.phi_variance]), np.array([delta_mean, 1 / delta_variance]))
    phi, sigma, _ = space.unpack(weighted.points[resample(weighted.weights, CHAINS, random)])
    starts = (phi, sigma, likelihood.draw_delta(phi, sigma, random).sum(axis=1))
    chains = [np.repeat(start[:, None], BURN_IN + sweeps, axis=1) for start in starts]
    if kind == gibbs.DT:
        chains[1][..., 1, 1] = 1.0
    for phis, sigmas, deltas in zip(*chains, strict=True):
        gibbs.chain(kind, likelihood.growth, likelihood.regressors, (*priors, limits), phis, sigmas, deltas, random)
    phi, sigma, delta = (np.concatenate(chain[:, BURN_IN:]) for chain in chains)
    if kind == gibbs.DT:
        sigma[:, 1, 1] = 0.0
    delta = delta[:, : delta.shape[1] - len(likelihood.holes)]
    return Draws(phi, sigma, delta, delta)
