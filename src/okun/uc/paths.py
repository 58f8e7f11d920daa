"""GDP's trend and cycle, their forecasts, and averages of these over models."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from okun.numerics.arrays import Floats, Ints
from okun.uc.precision import draw_cycles
from okun.uc.problem import Problem
from okun.uc.samplers import Draws, draw_delta

PAIRS = 2000  # each parameter draw gives a path and its mirror image, so that the mean path has no noise of its own
_LEVELS = (np.arange(200) + 0.5) / 200


@dataclass(frozen=True)
class Spread:
    """A distribution at each date, kept as its mean and 200 equally likely values."""

    mean: Floats
    quantiles: Floats  # (200, T)

    @classmethod
    def of(cls, paths: Floats) -> "Spread":
        ordered = np.sort(np.ascontiguousarray(paths.T), axis=1)
        return cls(paths.mean(axis=0), ordered[:, (_LEVELS * len(paths)).astype(np.int64)].T)


class Band(NamedTuple):
    mean: Floats
    low: Floats
    high: Floats


def band(spreads: Sequence[Spread], probabilities: Sequence[float] = (1.0,)) -> Band:
    """The mean and 90% band of the mixture."""
    values = np.vstack([spread.quantiles for spread in spreads])
    order = np.argsort(values, axis=0)
    weights = np.repeat(np.divide(probabilities, len(_LEVELS)), len(_LEVELS))[order]
    levels, values = weights.cumsum(axis=0) - weights / 2, np.take_along_axis(values, order, axis=0)
    low, high = np.array([np.interp([0.05, 0.95], *pair) for pair in zip(levels.T, values.T, strict=True)]).T
    return Band(np.asarray(probabilities) @ np.array([spread.mean for spread in spreads]), low, high)


def _forecast(
    cycle: Floats, phi: Floats, sigma: Floats, drift: Floats, horizon: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The trend's rise from its last value, and the cycle. The second series' shocks are independent of the past."""
    count, order = phi.shape[1:]
    a, b = random.normal(size=(2, len(cycle) // 2, horizon))
    a, b = np.vstack([a, -a]), np.vstack([b, -b])
    sd_c = np.sqrt(sigma[:, :1, 0])
    shared = sigma[:, :1, count] / sd_c
    own = np.sqrt(np.maximum(sigma[:, count, count, None] - shared**2, 0))
    cycles = np.hstack([cycle[:, -order:], sd_c * a])
    for h in range(horizon):
        cycles[:, order + h] += (phi[:, 0, ::-1] * cycles[:, h : order + h]).sum(axis=1)
    return np.cumsum(drift[:, None] + shared * a + own * b, axis=1), cycles[:, order:]


def _drifts(problem: Problem, delta: Floats, rows: Ints | None) -> Floats:
    """Each series' drift at each date, (B, T, n)."""
    length, count = problem.likelihood.values.shape
    breaks = np.array(problem.likelihood.breaks)[None] if rows is None else rows[:, None]
    regime = (np.arange(length)[:, None] >= breaks[:, None]).sum(axis=2)
    places = 1 + regime[:, :, None] + (breaks.shape[1] + 2) * np.arange(count)
    return np.asarray(delta[np.arange(len(delta))[:, None, None], places])


def draw(
    problem: Problem, draws: Draws, observed: Floats, horizon: int, random: np.random.Generator
) -> dict[str, Floats]:
    """Paths of GDP's `trend`, `gap` and `drift`, and of its `future_level` and `future_gap`.

    Where GDP is `observed` though excluded, the gap is its distance from the trend.
    """
    likelihood = problem.likelihood
    length, count = likelihood.values.shape
    chosen = np.linspace(0, len(draws.phi) - 1, PAIRS).astype(np.int64)
    phi, sigma, rows = draws.phi[chosen], draws.sigma[chosen], None
    if draws.break_rows is not None:
        rows = draws.break_rows[chosen]
    centre, shift = draw_delta(problem, phi, sigma, rows, random).transpose(1, 0, 2)
    delta, phi, sigma = np.vstack([centre + shift, centre - shift]), np.vstack([phi, phi]), np.vstack([sigma, sigma])
    drifts = _drifts(problem, delta, None if rows is None else np.tile(rows, 2))
    stated = delta.shape[1] - len(likelihood.holes)
    levels = np.tile(likelihood.filled.ravel(), (len(delta), 1))
    levels[:, likelihood.holes] += delta[:, stated:]
    levels = levels.reshape(-1, length, count)
    excess = np.diff(levels, axis=1, prepend=delta[:, None, : stated : stated // count]) - drifts
    if problem.space.kind == "dt":
        cycles = np.cumsum(excess, axis=1)
    else:
        cycles = random.normal(size=(PAIRS, length * count))
        cycles = np.vstack([cycles, -cycles])
        draw_cycles(excess.reshape(len(delta), -1), phi, np.ascontiguousarray(np.linalg.inv(sigma)), cycles)
    cycle = cycles.reshape(-1, length, count)[:, :, 0]
    trend = levels[:, :, 0] - cycle
    rise, future_gap = _forecast(cycle, phi, sigma, drifts[:, -1, 0], horizon, random)
    return {
        "trend": trend,
        "gap": np.where(np.isfinite(observed), observed - trend, cycle),
        "drift": drifts[:, :, 0],
        "future_level": trend[:, -1:] + rise + future_gap,
        "future_gap": future_gap,
    }
