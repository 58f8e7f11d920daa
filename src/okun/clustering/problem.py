"""Moment conditions on a panel's rows: what the search and the pooled step ask of them."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from okun.clustering import kernels
from okun.clustering.layout import Layout
from okun.clustering.rows import Rows
from okun.errors import DataError, listing
from okun.numerics.arrays import Bools, Floats, Ints


class Restriction(NamedTuple):
    """Which cells each unit may take."""

    barred: Floats  # (patterns, cells): zero, or infinite
    patterns: Ints  # (N,)

    @classmethod
    def keeping(cls, layout: Layout, memberships: Ints, dimensions: Sequence[int]) -> "Restriction":
        """Units keep their groups (N, D) in these dimensions."""
        codes = np.array([np.prod(layout.groups[d + 1 :]) * (d in dimensions) for d in range(len(layout.groups))], int)
        own = layout.members @ codes
        return cls(np.where(np.arange(own.max() + 1)[:, None] == own, 0.0, np.inf), memberships @ codes)


class Minimum(NamedTuple):
    theta: Floats
    value: float

    @property
    def exact(self) -> bool:
        """Whether it solves the moment conditions, but for rounding."""
        return self.value < 1e-12


def whitening(blocks: Iterable[Floats], names: Sequence[str], noun: str) -> Floats:
    """G such that the stacked blocks times G have uncorrelated columns with unit mean squares."""
    count, factors = 0, [np.zeros((len(names), len(names)))]
    for block in blocks:
        count += len(block)
        factors.append(np.asarray(np.linalg.qr(block, mode="r")))
    upper = np.linalg.qr(np.vstack(factors), mode="r")
    if (lost := ~(np.abs(np.diag(upper)) > 1e-9 * np.linalg.norm(upper, axis=0))).any():
        place = int(lost.argmax())
        others = f"is a combination of {listing(names[:place])}" if place else "is always zero"
        raise DataError(
            f"The {noun}s are collinear on the {count:,} usable rows: {names[place]} {others}. Check that the columns "
            "differ and vary, and that the sample has several periods."
        )
    return np.asarray(np.linalg.inv(upper) * np.sqrt(count))


@dataclass(frozen=True)
class Problem(ABC):
    """Moments are taken in a basis in which the instruments are orthonormal over the whole panel.

    `weights` (N,) count each unit, as a bootstrap does. `values` are (cells, K).
    """

    rows: Rows
    basis: Floats  # (L, L), from the user's moments to that basis
    squares: Floats  # (N, L, L): each unit's Z'Z
    metric: Floats | None  # the inverse of the units' weighting matrices, (1 or N, L, L); None for Z'Z / T
    held: Mapping[int, float]  # the parameters that classification holds fixed

    def roots(self, part: slice) -> Floats:
        """What turns a unit's sum of moments into the vector whose squared length is its criterion."""
        sizes = self.rows.sizes[part, None, None]
        if self.metric is None:
            return np.asarray(kernels.inverse_roots(self.squares[part]) / np.sqrt(sizes))
        return np.asarray(kernels.inverse_roots(self.metric[part] if len(self.metric) > 1 else self.metric) / sizes)

    def free(self, layout: Layout) -> Bools:
        return np.repeat([k not in self.held for k in range(len(layout.names))], layout.counts)

    def _metric_of(self, units: Bools | slice) -> Floats | None:
        return self.metric[units] if self.metric is not None and len(self.metric) > 1 else self.metric

    @abstractmethod
    def on(self, rows: Rows, units: Bools | slice) -> Self:
        """The same conditions on fewer rows, which belong to these units."""

    @abstractmethod
    def assign(self, values: Floats, restriction: Restriction, cells: Ints, losses: Floats) -> int:
        """Move each unit to its best cell, in place. Fills `losses`, and returns the number of moves."""

    @abstractmethod
    def fit(self, layout: Layout, theta: Floats, cells: Ints, weights: Floats) -> Floats:
        """The minimiser of the units' criterion (2.6), given their cells."""

    @abstractmethod
    def pooled(self, layout: Layout, theta: Floats, cells: Ints, weights: Floats, thorough: bool) -> list[Minimum]:
        """The local minima of the pooled criterion."""

    @abstractmethod
    def linearised(self, values: Floats, cells: Ints) -> tuple[Floats, Floats]:
        """Each unit's sum of moments (N, L), and each cell's sum of their derivatives (cells, L, K)."""

    @abstractmethod
    def row_moments(self, rows: Rows, values: Floats) -> tuple[Floats, Floats | None]:
        """The moments on each row of some units, given their values (N, K); and the residuals, if there are any."""

    def interacted(self, layout: Layout, cells: Ints, weights: Floats) -> Floats:
        """(cells, M, L): from a cell's moments to the pooled ones, whose 2SLS weight is the identity.

        The instruments are interacted with each dimension's group dummies, and redundant directions dropped.
        """
        count, size, dummies = len(layout.members), len(self.basis), layout.dummies
        squares = kernels.cell_sums(self.squares.reshape(len(cells), -1), cells, weights, count)
        total = ((dummies[:, :, None] * dummies[:, None]).reshape(count, -1).T @ squares).reshape(
            *[dummies.shape[1]] * 2, size, size
        )
        root = kernels.inverse_roots(total.transpose(0, 2, 1, 3).reshape(1, *[dummies.shape[1] * size] * 2))[0]
        root = root[root.any(axis=1)].reshape(-1, dummies.shape[1], size) / np.sqrt(weights @ self.rows.sizes)
        return np.ascontiguousarray((dummies @ root).transpose(1, 0, 2))

    def long_run(self, values: Floats, cells: Ints, lags: int) -> Floats:
        """Each unit's Newey-West sum of its moments, (N, L, L)."""
        sums = np.empty_like(self.squares)
        for part, rows in self.rows.chunks():
            moments = self.row_moments(rows, values[cells[part]])[0]
            sums[part] = kernels.long_run(moments, rows.times[rows.places[0]], rows.starts, lags)
        return sums


def stacked(layout: Layout, maps: Floats, by_cell: Floats, places: Ints) -> Floats:
    """(M, P): the pooled moments' columns, where a cell's column j (cells, L, J) belongs at `places[cell, j]`."""
    spread = np.zeros((len(layout.members), by_cell.shape[1], places.max() + 1))
    spread[np.arange(len(places))[:, None], :, places] = by_cell.transpose(0, 2, 1)
    return np.tensordot(maps, spread, ([0, 2], [0, 1]))
