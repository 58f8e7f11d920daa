"""Signs that the groups, or the moment conditions, should not be believed."""

import numpy as np

from okun.clustering import kernels
from okun.clustering.problem import Problem
from okun.numerics.arrays import Floats, Ints

LAGS = 5


def adjusted_rand(a: Ints, b: Ints) -> float:
    """Hubert and Arabie's agreement of two partitions: 1 if they are the same, and 0 on average by chance."""

    def pairs(labels: Ints) -> float:
        sizes = np.bincount(labels).astype(np.float64)
        return float(sizes @ (sizes - 1) / 2)

    chance, most = pairs(a) * pairs(b) / max(len(a) * (len(a) - 1) / 2, 1), (pairs(a) + pairs(b)) / 2
    return (pairs(a * (b.max() + 1) + b) - chance) / (most - chance) if most > chance else 1.0


def autocorrelations(problem: Problem, values: Floats, cells: Ints) -> Floats:
    """Of the residuals, at 1 to LAGS periods by the calendar. Empty if the moments have no single residual."""
    totals = np.zeros((3, LAGS + 1))
    for part, rows in problem.rows.chunks():
        residuals = problem.row_moments(rows, values[cells[part]])[1]
        if residuals is None:
            return np.empty(0)
        times, units = rows.times[rows.places[0]], np.repeat(np.arange(len(rows)), rows.sizes)
        for back in range(1, LAGS + 1):
            lags = np.where(units[back:] == units[:-back], times[back:] - times[:-back], 0)
            late, early = residuals[back:], residuals[:-back]
            for total, terms in zip(totals, (late * early, late**2, early**2), strict=True):
                total += np.bincount(np.where(lags > LAGS, 0, lags), terms, LAGS + 1)
    with np.errstate(all="ignore"):
        return np.asarray((totals[0] / np.sqrt(totals[1] * totals[2]))[1:])


def singular_units(problem: Problem) -> int:
    """How many units' instruments are collinear on their own rows."""
    parts = (problem.squares[part] for part, _ in problem.rows.chunks())
    return sum(int((~kernels.inverse_roots(squares)[:, -1].any(axis=1)).sum()) for squares in parts)


def lorenz(sizes: Ints) -> tuple[Floats, Floats]:
    """The share of cells, smallest first, and the share of units in them."""
    return np.linspace(0, 1, len(sizes) + 1), np.r_[0, np.sort(sizes).cumsum() / sizes.sum()]
