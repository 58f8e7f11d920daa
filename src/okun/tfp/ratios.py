"""Likelihood-ratio tests by simulation. Each null lies on a boundary, where the chi-squared law does not hold."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from okun.numerics.arrays import Floats
from okun.tfp import grid, kalman, paths
from okun.tfp.search import Optimum

_SAMPLES = 399
_NESTED = (("deterministic", "restricted"), ("restricted", "unrestricted"))


class Test(NamedTuple):
    model: str
    null: str
    statistic: float
    p_value: float


@lru_cache(maxsize=4)
def _normals(length: int, seed: int) -> Floats:
    return np.random.default_rng(seed).normal(size=(3, length, _SAMPLES))


def _samples(theta: Floats, length: int, seed: int) -> Floats:
    """mu plus noise, (T, S). The ratios do not depend on the initial state, the scale or the coefficients."""
    eta1, eta2, noise = _normals(length, seed) * np.sqrt(theta[1:, None, None])
    mu = eta1 + eta2.cumsum(axis=0)
    for t in range(1, length):
        mu[t] += theta[0] * mu[t - 1]
    return np.asarray(mu + noise)


def _ratios(null: Optimum, alternative: Optimum, seed: int) -> Floats:
    """The data's log likelihood ratio, then simulated ones. All take the null's share equations and search one grid."""
    series = paths.regression(null)
    length, regressors = series.shape[1], series[1:]
    samples = np.column_stack([series[0], _samples(null.theta, length, seed)])
    wider = regressors if null.kind != "deterministic" else np.vstack([regressors, null.system.data[-2]])
    thetas = grid.coarse(alternative.kind, length)
    heights = kalman.concentrated(samples, wider, thetas)
    if null.kind == alternative.kind:
        below = heights[thetas[:, 2] == 0]
    else:
        below = kalman.concentrated(samples, regressors, grid.coarse(null.kind, length))
    return np.asarray(np.maximum(heights.max(axis=0) - below.max(axis=0), 0))


def tests(optima: Mapping[str, Optimum], without_q2: Mapping[str, Optimum], seed: int) -> Iterator[Test]:
    pairs = [(optima[a], optima[b], a) for a, b in _NESTED if a in optima and b in optima]
    pairs += [(null, optima[kind], "q2 = 0") for kind, null in without_q2.items() if kind in optima]
    for null, alternative, name in pairs:
        statistic = 2 * (alternative.loglike - null.loglike)
        if statistic < 1e-6:
            yield Test(alternative.kind, name, 0.0, 1.0)
        else:
            ratios = _ratios(null, alternative, seed)
            yield Test(alternative.kind, name, statistic, float((ratios >= ratios[0]).mean()))
