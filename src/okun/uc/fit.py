"""Fit one model: its marginal likelihood, posterior draws, their diagnostics, and paths."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from okun.numerics.arrays import Floats
from okun.uc import importance, parameters, paths, samplers
from okun.uc.problem import Problem

MOST_DRAWS = 1_000_000
_ENOUGH_ESS, _MOST_RHAT, _HEAVIEST = 400, 1.01, 0.5  # the first two as Vehtari et al. (2021) advise


@dataclass(frozen=True)
class Options:
    error: float
    as_published: bool
    horizon: int
    keep_paths: bool
    seed: int


class Job(NamedTuple):
    name: str
    problem: Problem
    listed: bool = True  # or needed only as the benchmark for a break


class Estimate(NamedTuple):
    mean: float
    sd: float
    ess: float
    rhat: float
    low: float
    high: float


@dataclass(frozen=True)
class Evidence:
    log_ml: float
    nse: float
    doubts: tuple[str, ...]


@dataclass(frozen=True)
class Posterior:
    draws: Mapping[str, Floats]  # each (chains, draws)
    estimates: Mapping[str, Estimate]
    trend: Floats
    spreads: Mapping[str, paths.Spread]
    break_probability: Floats | None
    paths: Mapping[str, Floats] | None

    @property
    def doubts(self) -> tuple[str, ...]:
        varied = {name: e for name, e in self.estimates.items() if e.sd > 0 and name != "p_trend_dominates"}
        fewest, worst = min(varied, key=lambda n: varied[n].ess), max(varied, key=lambda n: varied[n].rhat)
        doubts = []
        if not varied[fewest].ess >= _ENOUGH_ESS:
            doubts.append(f"{fewest} has {varied[fewest].ess:.0f} effective draws")
        if not varied[worst].rhat <= _MOST_RHAT:
            doubts.append(f"{worst} has an R-hat of {varied[worst].rhat:.3f}")
        return tuple(doubts)


@dataclass(frozen=True)
class Fit:
    job: Job
    evidence: Evidence
    posterior: Posterior

    @property
    def doubts(self) -> tuple[str, ...]:
        return self.evidence.doubts + self.posterior.doubts


def stream(seed: int, name: str) -> np.random.Generator:
    """A model's numbers do not depend on which others are fitted with it."""
    return np.random.default_rng([seed, zlib.crc32(name.encode())])


def weigh(problem: Problem, error: float, random: np.random.Generator) -> tuple[Evidence, importance.Weighted]:
    """With two series the evidence is conditional, p(y1, y2) / p(y2), so that it compares with that of y1 alone."""
    parts = [problem] if problem.space.count == 1 else [problem, problem.second_alone]
    share = error / np.sqrt(len(parts))
    runs = [importance.integrate(p.log_posterior, p.space.dimension, share, MOST_DRAWS, random) for p in parts]
    nse, doubts = float(np.linalg.norm([run.nse for run in runs])), []
    if nse > 1.001 * error:
        doubts.append(f"the numerical error is {nse:.3f} after {len(runs[0].points):,} draws, not {error:g}")
    if any(run.heaviest_share > _HEAVIEST and run.nse > 0.02 for run in runs):
        doubts.append("one draw outweighs the rest")
    return Evidence(runs[0].log_ml - sum(run.log_ml for run in runs[1:]), nse, tuple(doubts)), runs[0]


def _estimate(chains: Floats, mean: float) -> Estimate:
    from arviz_stats.base import array_stats

    low, high = np.quantile(chains, [0.05, 0.95])
    if chains.min() == chains.max():
        return Estimate(mean, 0.0, np.nan, np.nan, low, high)
    with np.errstate(all="ignore"):
        ess, rhat = (float(f(chains, chain_axis=0, draw_axis=1)) for f in (array_stats.ess, array_stats.rhat))
    return Estimate(mean, float(chains.std(ddof=1)), ess, rhat, low, high)


def fit(options: Options, observed: Floats, job: Job) -> Fit | Evidence:
    problem, random = job.problem, stream(options.seed, job.name)
    evidence, weighted = weigh(problem, options.error, random)
    if not job.listed:
        return evidence
    draws = (samplers.published if options.as_published else samplers.collapsed)(problem, weighted, random)
    values, means = (
        parameters.named(problem.space.kind, draws.phi, draws.sigma, delta) for delta in (draws.delta, draws.delta_mean)
    )
    chains = {name: np.array(value).reshape(samplers.CHAINS, -1) for name, value in values.items()}
    drawn = paths.draw(problem, draws, observed, options.horizon, random)
    posterior = Posterior(
        draws=chains,
        estimates={name: _estimate(chains[name], float(means[name].mean())) for name in chains},
        trend=drawn["trend"].mean(axis=0),
        spreads={name: paths.Spread.of(path) for name, path in drawn.items() if name != "trend"},
        break_probability=draws.break_probability,
        paths={name: drawn[name] for name in ("trend", "gap")} if options.keep_paths else None,
    )
    return Fit(job, evidence, posterior)
