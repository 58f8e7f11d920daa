"""Any moment function, by Gauss-Newton steps on the raw rows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np

from okun.clustering import kernels
from okun.clustering.layout import Layout
from okun.clustering.problem import Minimum, Problem, Restriction, stacked, whitening
from okun.clustering.rows import Rows
from okun.errors import ModelError, count
from okun.numerics.arrays import Bools, Floats, Ints

Function: TypeAlias = Callable[[Mapping[str, Floats], Mapping[str, Floats]], Any]

_MOST_STEPS = 60


@dataclass(frozen=True)
class Conditions:
    """The user's function, with the names of what it takes."""

    function: Function
    columns: Sequence[str]
    instruments: Sequence[str]
    names: Sequence[str]

    def inputs(self, rows: Rows) -> tuple[dict[str, Floats], Floats]:
        data = np.ascontiguousarray(rows.matrix(self.columns).T)
        data.flags.writeable = False
        return dict(zip(self.columns, data, strict=True)), rows.matrix(self.instruments)

    def __call__(self, data: Mapping[str, Floats], rows: Rows, values: Floats) -> Floats:
        """(rows, J), given each unit's values (N, K)."""
        parameters = dict(zip(self.names, np.repeat(values.T, rows.sizes, axis=1), strict=True))
        try:
            with np.errstate(all="ignore"):
                returned = self.function(data, parameters)
        except KeyError as error:
            raise ModelError(
                f"The moment function asks for {error.args[0]}. List it among the model's columns or parameters."
            ) from error
        length, found = int(rows.starts[-1]), np.asarray(returned)
        if found.ndim not in (1, 2) or len(found) != length or not found.size or found.dtype.kind not in "fiub":
            raise ModelError(
                f"The moment function returned {found.dtype} values of shape {found.shape}. Return numbers of shape "
                f"({length},) or ({length}, moments): a row for each row of the data."
            )
        return found.reshape(length, -1).astype(np.float64)


def _interact(z: Floats, found: Floats) -> Floats:
    return (found[:, :, None] * z[:, None]).reshape(len(z), -1) if z.shape[1] else found


def _least_squares(
    value: Callable[[Floats], float], step: Callable[[Floats], Floats], theta: Floats, tolerance: float
) -> Minimum:
    """Each step is halved until it gains. A point where the moments are undefined is a loss."""
    height = value(theta)
    for _ in range(_MOST_STEPS):
        direction = step(theta)
        for size in 0.5 ** np.arange(25):
            if (reached := value(theta + size * direction)) <= height:
                break
        else:
            break
        theta, gain, height = theta + size * direction, height - reached, reached
        if gain <= tolerance * height:
            break
    return Minimum(theta, height)


@dataclass(frozen=True)
class GeneralProblem(Problem):
    conditions: Conditions

    @classmethod
    def of(cls, conditions: Conditions, rows: Rows, held: Mapping[int, float], start: Floats) -> Self:
        """Without instruments, the basis is the one in which the moments are orthonormal at `start`."""
        data, z = conditions.inputs(rows)
        found = conditions(data, rows, np.tile(start, (len(rows), 1)))
        if wrong := int((~np.isfinite(found)).any(axis=1).sum()):
            raise ModelError(
                f"The moment function is NaN or infinite on {count(wrong, 'row')} at the starting values. Give other "
                "starting values, or remove the rows on which it is undefined."
            )
        if conditions.instruments:
            own = whitening([z], conditions.instruments, "instrument")
            basis = np.kron(np.eye(found.shape[1]), own).astype(np.float64)
        else:
            basis = whitening([found], [f"moment {j + 1}" for j in range(found.shape[1])], "moment")
        return cls(rows, basis, np.empty(0), None, held, conditions).on(rows, slice(None))

    def on(self, rows: Rows, units: Bools | slice) -> Self:
        z, size = rows.matrix(self.conditions.instruments), len(self.basis)
        squares = rows.sizes[:, None, None] * np.eye(size)
        if z.shape[1]:
            z = z @ self.basis[: z.shape[1], : z.shape[1]]
            squares = np.kron(np.eye(size // z.shape[1]), kernels.cross_products(z, z, rows.starts)).astype(float)
        return replace(self, rows=rows, squares=squares, metric=self._metric_of(units))

    @cached_property
    def _inputs(self) -> tuple[dict[str, Floats], Floats]:
        return self.conditions.inputs(self.rows)

    @cached_property
    def _roots(self) -> Floats:
        return self.roots(slice(None))

    def _sums(self, values: Floats) -> Floats:
        """(N, L), given each unit's values."""
        (data, z), rows = self._inputs, self.rows
        with np.errstate(all="ignore"):
            return np.asarray(
                np.add.reduceat(_interact(z, self.conditions(data, rows, values)), rows.starts[:-1]) @ self.basis
            )

    def _expanded(self, values: Floats, central: bool) -> Floats:
        """(N, L, K + 1): the sums' derivatives, and then the sums. A unit's own K values are all that it depends on."""
        sums, slopes = self._sums(values), []
        for step in np.diag((1e-5 if central else 1e-7) * np.maximum(np.abs(values).max(axis=0), 1e-2)):
            behind = self._sums(values - step) if central else sums
            slopes.append((self._sums(values + step) - behind) / step.sum() / (1 + central))
        return np.nan_to_num(np.stack([*slopes, sums], axis=2), posinf=0, neginf=0)

    def _losses(self, values: Floats) -> Floats:
        with np.errstate(all="ignore"):
            losses = ((self._roots @ self._sums(values)[:, :, None]) ** 2).sum(axis=(1, 2))
        return np.asarray(np.fmin(losses, 1e150))

    def assign(self, values: Floats, restriction: Restriction, cells: Ints, losses: Floats) -> int:
        trials = np.column_stack([self._losses(np.tile(own, (len(cells), 1))) for own in values])
        trials += restriction.barred[restriction.patterns]
        losses[:] = trials.min(axis=1)
        moved = trials[np.arange(len(cells)), cells] > losses
        cells[moved] = trials.argmin(axis=1)[moved]
        return int(moved.sum())

    def fit(self, layout: Layout, theta: Floats, cells: Ints, weights: Floats) -> Floats:
        places, free = np.column_stack([layout.index, np.full(len(layout.index), len(theta))]), self.free(layout)

        def step(at: Floats) -> Floats:
            forms = kernels.quadratic_forms(self._roots, self._expanded(at[layout.index][cells], False))
            total = kernels.pooled_form(kernels.cell_sums(forms, cells, weights, len(places)), places, len(theta) + 1)
            return kernels.newton_step(total[:-1, :-1], -total[:-1, -1], free)

        return _least_squares(
            lambda at: float(weights @ self._losses(at[layout.index][cells])), step, theta, 1e-9
        ).theta

    def _by_cell(self, sums: Floats, cells: Ints, weights: Floats, size: int) -> Floats:
        return kernels.cell_sums(sums.reshape(len(cells), -1), cells, weights, size).reshape(size, len(self.basis), -1)

    def pooled(self, layout: Layout, theta: Floats, cells: Ints, weights: Floats, thorough: bool) -> list[Minimum]:
        maps, size = self.interacted(layout, cells, weights), len(layout.index)
        places = np.column_stack([layout.index, np.full(size, len(theta))])

        def value(at: Floats) -> float:
            sums = self._by_cell(self._sums(at[layout.index][cells]), cells, weights, size)
            return float(((maps @ sums).sum(axis=0) ** 2).sum())

        def step(at: Floats) -> Floats:
            sums = self._by_cell(self._expanded(at[layout.index][cells], thorough), cells, weights, size)
            columns = stacked(layout, maps, sums, places)
            total = columns.T @ columns
            return kernels.newton_step(total[:-1, :-1], -total[:-1, -1], np.ones(len(at), np.bool_))

        with np.errstate(all="ignore"):
            return [_least_squares(value, step, theta, 1e-15 if thorough else 1e-7)]

    def linearised(self, values: Floats, cells: Ints) -> tuple[Floats, Floats]:
        expanded = self._expanded(values[cells], True)
        return expanded[:, :, -1], self._by_cell(expanded, cells, np.ones(len(cells)), len(values))[:, :, :-1]

    def row_moments(self, rows: Rows, values: Floats) -> tuple[Floats, Floats | None]:
        data, z = self.conditions.inputs(rows)
        found = self.conditions(data, rows, values)
        return _interact(z, found) @ self.basis, found[:, 0] if z.shape[1] and found.shape[1] == 1 else None
