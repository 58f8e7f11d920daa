"""Find the memberships: descents from k-means, shaken until they stop improving."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from okun.clustering import kernels
from okun.clustering.layout import Layout
from okun.clustering.problem import Problem, Restriction
from okun.numerics.arrays import Floats, Ints

_MOST_SWEEPS = 200
_CHAINS, _SHAKES = 4, 15
_PUBLISHED_STARTS = 10


class Partition(NamedTuple):
    theta: Floats
    cells: Ints
    value: float  # of the criterion (2.6)


@dataclass(frozen=True)
class Search:
    problem: Problem
    layout: Layout
    known: Mapping[int, Ints]  # by dimension, the memberships that are given
    start: Floats  # (K,)

    @cached_property
    def open(self) -> list[int]:
        """The dimensions whose memberships are estimated."""
        return [d for d, count in enumerate(self.layout.groups) if d not in self.known and count > 1]

    @cached_property
    def ones(self) -> Floats:
        return np.ones(len(self.problem.rows))

    @cached_property
    def _given(self) -> Ints:
        return np.column_stack(
            [self.known.get(d, np.zeros(len(self.ones), np.int64)) for d in range(len(self.layout.groups))]
        )

    @cached_property
    def _restriction(self) -> Restriction:
        return Restriction.keeping(self.layout, self._given, list(self.known))

    def _refill(self, cells: Ints, losses: Floats, weights: Floats) -> int:
        """Give each empty group the worst-fitting unit of a group that can spare one."""
        layout, moves = self.layout, 0
        if (np.bincount(cells, weights, len(layout.members)) @ layout.dummies).all():
            return 0
        members = layout.members[cells]
        for d in self.open:
            for empty in np.flatnonzero(np.bincount(members[:, d], weights, layout.groups[d]) == 0):
                spare = np.bincount(members[:, d], weights > 0)[members[:, d]] > 1
                members[np.where(spare & (weights > 0), losses, -np.inf).argmax(), d] = empty
                moves += 1
        cells[:] = layout.cells(members)
        return moves

    def descend(self, theta: Floats, cells: Ints | None = None, weights: Floats | None = None) -> Partition:
        """From these values, move units in all dimensions at once and refit, until none moves."""
        problem, layout, weights = self.problem, self.layout, self.ones if weights is None else weights
        cells, losses, value = layout.cells(self._given) if cells is None else cells.copy(), self.ones.copy(), np.inf
        for sweep in range(_MOST_SWEEPS):
            moves = problem.assign(theta[layout.index], self._restriction, cells, losses)
            before, value = value, float(weights @ losses / weights.sum())
            if self._refill(cells, losses, weights):  # the values at hand are not these cells'
                value = np.inf
            elif sweep and (not moves or value > before * (1 - 1e-7)):
                break
            theta = problem.fit(layout, theta, cells, weights)
        return Partition(theta, cells, value if np.isfinite(value) else self.value(theta, cells))

    def value(self, theta: Floats, cells: Ints) -> float:
        stay, losses = (
            Restriction.keeping(self.layout, self.layout.members[cells], range(len(self.layout.groups))),
            self.ones.copy(),
        )
        self.problem.assign(theta[self.layout.index], stay, cells.copy(), losses)
        return float(losses.mean())

    def classify(self, theta: Floats) -> Partition:
        cells, losses = self.layout.cells(self._given), self.ones.copy()
        self.problem.assign(theta[self.layout.index], self._restriction, cells, losses)
        return Partition(theta, cells, float(losses.mean()))

    def from_members(self, theta: Floats, members: Ints) -> Partition:
        cells = self.layout.cells(members)
        return self.descend(self.problem.fit(self.layout, theta, cells, self.ones), cells)

    def lloyd(self, theta: Floats, cells: Ints) -> Partition:
        """Algorithm 1 of the paper: one dimension at a time, with a refit before each."""
        problem, layout, cells, losses = self.problem, self.layout, cells.copy(), self.ones.copy()
        weights, value = self.ones, np.inf
        for _ in range(_MOST_SWEEPS):
            for d in self.open:
                theta = problem.fit(layout, theta, cells, weights)
                others = [other for other in range(len(layout.groups)) if other != d]
                problem.assign(
                    theta[layout.index], Restriction.keeping(layout, layout.members[cells], others), cells, losses
                )
                self._refill(cells, losses, weights)
            before, value = value, float(weights @ losses / weights.sum())
            if abs(before - value) <= 1e-10 * value:
                break
        theta = problem.fit(layout, theta, cells, weights)
        return Partition(theta, cells, self.value(theta, cells))

    @cached_property
    def _means(self) -> Floats:
        """Each unit's mean of each column, standardised."""
        rows = self.problem.rows
        means = np.add.reduceat(np.nan_to_num(rows.matrix(rows.columns)), rows.starts[:-1]) / rows.sizes[:, None]
        return np.asarray((means - means.mean(axis=0)) / means.std(axis=0).clip(1e-9 * (1 + np.abs(means).max())))

    def _kmeans(self, count: int, random: np.random.Generator) -> Ints:
        points = self._means
        centres = points[random.choice(len(points), count, replace=False)]
        for _ in range(10):
            labels = ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
            sizes = np.bincount(labels, minlength=count)[:, None]
            centres = np.where(sizes, kernels.cell_sums(points, labels, self.ones, count) / sizes.clip(1), centres)
        return np.asarray(labels)

    def _first(self, by_kmeans: list[int], random: np.random.Generator) -> Ints:
        members = self._given.copy()
        for d in self.open:
            count = self.layout.groups[d]
            members[:, d] = self._kmeans(count, random) if d in by_kmeans else random.integers(count, size=len(members))
        return members

    def _shaken(self, best: Partition, turn: int, random: np.random.Generator) -> Partition:
        layout = self.layout
        if turn % 3 == 2:  # one dimension afresh, which works whatever the parameters' scales
            members, d = layout.members[best.cells], random.choice(self.open)
            members[:, d] = random.integers(layout.groups[d], size=len(members))
            return self.from_members(best.theta, members)
        spreads = [best.theta[layout.places(k)].std() * (d in self.open) for k, d in enumerate(layout.dimensions)]
        return self.descend(
            best.theta + layout.spread(np.array(spreads)) * random.normal(size=len(best.theta)), best.cells
        )

    def explore(self, random: np.random.Generator) -> list[Partition]:
        """The ends of independent searches, best first."""
        theta, ends = self.layout.spread(self.start), []
        if not self.open:
            return [self.from_members(theta, self._given)]
        for chain in range(_CHAINS):
            best = self.from_members(
                theta, self._first([self.open[chain // 2 % len(self.open)]] if chain % 2 == 0 else self.open, random)
            )
            for turn in range(_SHAKES):
                best = min(best, self._shaken(best, turn, random), key=lambda end: end.value)
            ends.append(best)
        return sorted(ends, key=lambda end: end.value)

    def explore_as_published(self, random: np.random.Generator) -> list[Partition]:
        """One start from k-means, and the others at random."""
        starts = [self._first(self.open * (not turn), random) for turn in range(_PUBLISHED_STARTS if self.open else 1)]
        ends = [self.lloyd(self.layout.spread(self.start), self.layout.cells(members)) for members in starts]
        return sorted(ends, key=lambda end: end.value)
