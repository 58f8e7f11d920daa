"""What estimating the memberships adds to the parameters' error: a bias, and more variance."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from okun import batch
from okun.clustering.pooled import nearest
from okun.clustering.search import Partition, Search
from okun.numerics.arrays import Floats

_BLOCK = 10  # replicates a task


def _refit(search: Search, first: Partition, second: Floats, weights: Floats) -> Floats:
    """Reclassify from the first step's values, and pool again near the second's."""
    moved = search.descend(first.theta, first.cells, weights)
    return nearest(search.problem.pooled(search.layout, second, moved.cells, weights, False), second[-1]).theta


def half_panel_bias(search: Search, first: Partition, second: Floats) -> Floats:
    """Dhaene and Jochmans' (2015) jackknife: half the periods misclassify more, and about double the bias."""
    halves = (replace(search, problem=search.problem.on(rows, slice(None))) for rows in search.problem.rows.halves())
    return np.asarray(np.mean([_refit(half, first, second, search.ones) for half in halves], axis=0) - second)


def _replicates(search: Search, first: Partition, second: Floats, seed: int, numbers: range) -> list[Floats]:
    size = len(first.cells)
    draws = (np.random.default_rng([seed, number]).integers(size, size=size) for number in numbers)
    return [_refit(search, first, second, np.bincount(drawn, minlength=size).astype(np.float64)) for drawn in draws]


def bootstrap(
    search: Search, first: Partition, second: Floats, count: int, seed: int, executor: Executor | None
) -> Floats:
    """The covariance over samples of units, each classified anew."""
    blocks = [range(count)[at : at + _BLOCK] for at in range(0, count, _BLOCK)]
    draws = batch.each(partial(_replicates, search, first, second, seed), blocks, executor)
    return np.atleast_2d(np.cov(np.vstack(draws), rowvar=False))
