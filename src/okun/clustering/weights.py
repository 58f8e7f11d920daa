"""The matrices that weigh each unit's own moments in the criterion (2.6)."""

from dataclasses import replace
from typing import Any

import numpy as np

from okun.clustering.general import GeneralProblem
from okun.clustering.search import Search
from okun.errors import ModelError, suggest
from okun.numerics.arrays import Floats

KINDS = ("unit", "pooled", "identity", "optimal")


def check(weights: Any) -> None:
    if isinstance(weights, str) and weights not in KINDS:
        raise ModelError(f"There are no weights {weights}. {suggest(weights, KINDS)}")


def _with(search: Search, metric: Floats) -> Search:
    return replace(search, problem=replace(search.problem, metric=np.ascontiguousarray(metric)))


def _from_matrix(search: Search, matrix: Floats) -> Search:
    basis = search.problem.basis
    if matrix.shape != basis.shape or not np.allclose(matrix, matrix.T) or not np.linalg.eigvalsh(matrix)[0] > 0:
        raise ModelError(f"Give the weights as a positive definite matrix of {len(basis)} rows, one for each moment.")
    return _with(search, (basis.T @ np.linalg.solve(matrix, basis))[None])


def weighted(search: Search, weights: Any) -> Search:
    problem, layout = search.problem, search.layout
    if not isinstance(weights, str):
        return _from_matrix(search, np.asarray(weights, dtype=np.float64))
    if weights == "identity":
        return _from_matrix(search, np.eye(len(problem.basis)))
    if weights == "optimal":  # equation (3.20), at a first classification
        first = search.explore(np.random.default_rng(0))[0]
        return _with(
            search, problem.long_run(first.theta[layout.index], first.cells, 1) / problem.rows.sizes[:, None, None]
        )
    if (
        isinstance(problem, GeneralProblem) and not problem.conditions.instruments
    ):  # the moments' covariance, with one group
        alike = replace(search, layout=layout.with_groups([1] * len(layout.groups)), known={})
        first = alike.explore(np.random.default_rng(0))[0]
        return _with(
            search,
            problem.long_run(first.theta[None], first.cells, 0).sum(axis=0, keepdims=True) / problem.rows.starts[-1],
        )
    return search if weights == "unit" else _with(search, np.eye(len(problem.basis))[None])
