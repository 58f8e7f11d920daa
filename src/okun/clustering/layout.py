"""Where each group's parameters sit in one vector, and which groups each cell combines."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from okun.numerics.arrays import Floats, Ints

COMMON = -1


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]  # of the K parameters
    dimensions: tuple[int, ...]  # of each parameter, or COMMON
    groups: tuple[int, ...]  # in each of the D dimensions

    def with_groups(self, groups: Sequence[int]) -> "Layout":
        return replace(self, groups=tuple(groups))

    @cached_property
    def counts(self) -> Ints:
        """How many values each parameter has."""
        return np.array([1 if d == COMMON else self.groups[d] for d in self.dimensions])

    @cached_property
    def members(self) -> Ints:
        """(cells, D): each cell's group in each dimension."""
        return np.ascontiguousarray(np.indices(self.groups).reshape(len(self.groups), -1).T)

    @cached_property
    def index(self) -> Ints:
        """(cells, K): `theta[index]` is each cell's parameters."""
        own = np.column_stack([self.members, np.zeros(len(self.members), np.int64)])[:, self.dimensions]
        return np.ascontiguousarray(self.counts.cumsum() - self.counts + own)

    @cached_property
    def dummies(self) -> Floats:
        """(cells, all groups): which groups each cell belongs to."""
        return np.hstack([np.eye(count)[own] for count, own in zip(self.groups, self.members.T, strict=True)])

    def cells(self, memberships: Ints) -> Ints:
        return np.asarray(np.ravel_multi_index(tuple(memberships.T), self.groups))

    def places(self, parameter: int) -> Ints:
        return np.arange(self.counts[parameter]) + int(self.counts[:parameter].sum())

    def leader(self, dimension: int) -> int:
        """The parameter that names a dimension and orders its groups."""
        return self.dimensions.index(dimension)

    def spread(self, values: Floats) -> Floats:
        """The vector in which every group has these K values."""
        return np.repeat(values, self.counts)

    def order(self, theta: Floats, cells: Ints, dimensions: Sequence[int]) -> tuple[Ints, Ints]:
        """Number these dimensions' groups by their first parameter: how to index a vector, and the new cells."""
        members, order = self.members.copy(), np.arange(len(theta))
        for d in dimensions:
            ranks = np.argsort(np.argsort(theta[self.places(self.leader(d))], kind="stable"))
            members[:, d] = ranks[members[:, d]]
        relabel = self.cells(members)
        order[self.index[relabel]] = self.index
        return order, relabel[cells]
