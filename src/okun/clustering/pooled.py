"""The pooled second step, and its errors given the memberships."""

import numpy as np

from okun.clustering import kernels
from okun.clustering.layout import Layout
from okun.clustering.linear import RHO_LIMIT
from okun.clustering.problem import Minimum, Problem, stacked
from okun.numerics.arrays import Floats, Ints

_IMPLAUSIBLE = -0.25  # a rho below this is taken only if it is asked for, or there is no other


def nearest(minima: list[Minimum], rho: float) -> Minimum:
    """The lowest minimum is often not the true one. One on a bound is no solution, and comes last."""

    def remoteness(minimum: Minimum) -> tuple[bool, bool, bool, float]:
        own = minimum.theta[-1]
        return abs(own) >= RHO_LIMIT, own < _IMPLAUSIBLE <= rho, not minimum.exact, abs(own - rho)

    return min(minima, key=remoteness)


def _moments(problem: Problem, layout: Layout, theta: Floats, cells: Ints, lags: int | None) -> tuple[Floats, ...]:
    """The pooled moments, their Jacobian, and their covariance: clustered by unit, or Newey-West with `lags`."""
    ones, count, values = np.ones(len(cells)), len(layout.index), theta[layout.index]
    maps, (sums, slopes) = problem.interacted(layout, cells, ones), problem.linearised(values, cells)
    squares = sums[:, :, None] * sums[:, None] if lags is None else problem.long_run(values, cells, lags)
    by_cell = kernels.cell_sums(squares.reshape(len(cells), -1), cells, ones, count).reshape(count, *squares.shape[1:])
    moments = (maps @ kernels.cell_sums(np.ascontiguousarray(sums), cells, ones, count)[:, :, None]).sum(axis=(0, 2))
    return moments, stacked(layout, maps, slopes, layout.index), (maps @ by_cell @ maps.mT).sum(axis=0)


def covariance(problem: Problem, layout: Layout, theta: Floats, cells: Ints, lags: int | None) -> Floats:
    """The sandwich. The rows and columns of parameters that are not identified are NaN."""
    _, jacobian, middle = _moments(problem, layout, theta, cells, lags)
    norms = np.linalg.norm(jacobian, axis=0).clip(1e-300)
    inverse = np.linalg.pinv(jacobian / norms, 1e-9)
    lost = np.diag(inverse @ (jacobian / norms)) < 1 - 1e-6
    bread = np.where(lost[:, None], np.nan, inverse / norms[:, None])
    return np.asarray(bread @ middle @ bread.T)


def bic(problem: Problem, layout: Layout, theta: Floats, cells: Ints) -> float:
    """Equation (2.9), with the true count of parameters."""
    moments, _, middle = _moments(problem, layout, theta, cells, 1)
    rows = int(problem.rows.starts[-1])
    return float((moments @ np.linalg.pinv(middle, 1e-12, hermitian=True) @ moments + len(theta) * np.log(rows)) / rows)
