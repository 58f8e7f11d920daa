"""Moments that are linear given one parameter. Each unit is reduced to a few sums, and the rest is compiled."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.linalg import eigvals

from okun.clustering import kernels
from okun.clustering.layout import Layout
from okun.clustering.problem import Minimum, Problem, Restriction, stacked, whitening
from okun.clustering.rows import CHUNK, Rows
from okun.errors import ModelError
from okun.numerics.arrays import Bools, Floats, Ints
from okun.numerics.threads import threaded

RHO = "rho"
RHO_LIMIT = 0.999
_FINE, _COARSE = np.linspace(-RHO_LIMIT, RHO_LIMIT, 1000), np.linspace(-RHO_LIMIT, RHO_LIMIT, 80)


@dataclass(frozen=True)
class Linear:
    """The conditions E[z (y - rho y_lag - theta' (x - rho x_lag))] = 0, for the model's instruments z.

    Each term is a column, a lag such as `v(-1)`, or `1`. `regressors` gives each parameter's x. Without a
    `lagged_response` there is no rho. A parameter that is not in `lagged_regressors` has an x_lag of zero.
    """

    response: str
    regressors: Mapping[str, str] = field(hash=False)
    _: KW_ONLY
    lagged_response: str | None = None
    lagged_regressors: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if not self.regressors or not set(self.lagged_regressors) <= set(self.regressors):
            raise ModelError("Give at least one regressor, and lagged regressors only for those parameters.")
        if self.lagged_regressors and self.lagged_response is None:
            raise ModelError("Lagged regressors are multiplied by rho. Give the lagged response too, or 0.")
        if self.lagged_response is not None and RHO in self.regressors:
            raise ModelError(f"{RHO} is the lagged response's parameter. Call the regressor's something else.")

    @property
    def _names(self) -> tuple[str, ...]:
        return (*self.regressors, *[RHO] * (self.lagged_response is not None))

    @property
    def _terms(self) -> list[str]:
        """x and y, and then their lags."""
        lagged = [*(self.lagged_regressors.get(name, "0") for name in self.regressors), self.lagged_response]
        return [str(t) for t in (*self.regressors.values(), self.response, *lagged * (lagged[-1] is not None))]


@dataclass(frozen=True)
class LinearProblem(Problem):
    moments: Linear
    instruments: Sequence[str]
    sums: Floats  # (N, L, terms): each unit's Z' (x, y, x_lag, y_lag)

    @classmethod
    def of(
        cls, moments: Linear, instruments: Sequence[str], rows: Rows, held: Mapping[int, float], basis: Floats | None
    ) -> Self:
        if basis is None:
            basis = whitening((part.matrix(instruments) for _, part in rows.chunks()), instruments, "instrument")
        squares, sums = (np.empty((len(rows), len(basis), width)) for width in (len(basis), len(moments._terms)))

        def reduce(chunk: tuple[slice, Rows]) -> None:
            part, own = chunk
            z = own.matrix(instruments) @ basis
            squares[part] = kernels.cross_products(z, z, own.starts)
            sums[part] = kernels.cross_products(z, own.matrix(moments._terms), own.starts)

        threaded(reduce, rows.chunks())
        return cls(rows, basis, squares, None, held, moments, instruments, sums)

    def on(self, rows: Rows, units: Bools | slice) -> Self:
        return replace(
            self.of(self.moments, self.instruments, rows, self.held, self.basis), metric=self._metric_of(units)
        )

    @cached_property
    def _width(self) -> int:
        return len(self.moments.regressors) + 1

    @cached_property
    def _has_rho(self) -> bool:
        return self.moments.lagged_response is not None

    @cached_property
    def _rho_is_free(self) -> bool:
        return self._has_rho and self._width - 1 not in self.held

    @cached_property
    def _parts(self) -> list[slice]:
        return [slice(first, first + CHUNK) for first in range(0, len(self.rows), CHUNK)]

    @cached_property
    def _forms(self) -> Floats:
        """A rho that is held is folded in, which leaves a third of the numbers."""
        width = self._width * (1 + self._rho_is_free)
        forms = np.empty((len(self.rows), width * (width + 1) // 2))

        def fill(part: slice) -> None:
            sums = self.sums[part]
            if self._has_rho and not self._rho_is_free:
                sums = sums[:, :, :width] - self.held[width - 1] * sums[:, :, width:]
            forms[part] = kernels.quadratic_forms(self.roots(part), sums)

        threaded(fill, self._parts)
        return forms

    def _vectors(self, values: Floats, lagged: bool) -> Floats:
        """What multiplies the terms to give a residual."""
        vectors = np.ones((len(values), self._width))
        vectors[:, :-1] = -values[:, : self._width - 1]
        return np.hstack([vectors, -values[:, -1:] * vectors]) if lagged else vectors

    def assign(self, values: Floats, restriction: Restriction, cells: Ints, losses: Floats) -> int:
        vectors, (barred, patterns), forms = self._vectors(values, self._rho_is_free), restriction, self._forms
        return sum(
            threaded(lambda p: kernels.assign(forms[p], vectors, barred, patterns[p], cells[p], losses[p]), self._parts)
        )

    def _places(self, layout: Layout) -> tuple[Ints, int]:
        """Where each cell's x and y go among the pooled columns, and how many of those there are."""
        if self._has_rho:  # y takes rho's place
            return layout.index, int(layout.index[-1, -1]) + 1
        size = int(layout.index[-1, -1]) + 2
        return np.column_stack([layout.index, np.full(len(layout.index), size - 1)]), size

    def fit(self, layout: Layout, theta: Floats, cells: Ints, weights: Floats) -> Floats:
        (places, size), forms = self._places(layout), kernels.cell_sums(self._forms, cells, weights, len(layout.index))
        if not self._rho_is_free:
            total, theta = kernels.pooled_form(forms, places, size), theta.copy()
            gradient = total[:-1, -1] - total[:-1, :-1] @ theta[: size - 1]
            theta[: size - 1] += kernels.newton_step(total[:-1, :-1], gradient, np.ones(size - 1, np.bool_))
            return theta
        total = kernels.pooled_form(forms, np.hstack([places, places + size]), 2 * size)
        factor = total @ kernels.inverse_roots(total[None])[0].T
        found = kernels.local_minima(factor[:size], factor[size:], _COARSE)
        return np.asarray(found[found[:, -1].argmin(), :-1])

    def pooled(self, layout: Layout, theta: Floats, cells: Ints, weights: Floats, thorough: bool) -> list[Minimum]:
        (places, size), maps = self._places(layout), self.interacted(layout, cells, weights)
        sums = kernels.cell_sums(self.sums.reshape(len(cells), -1), cells, weights, len(places))
        places = np.hstack([places, places + size]) if self._has_rho else places
        columns = np.ascontiguousarray(stacked(layout, maps, sums.reshape(len(places), len(self.basis), -1), places).T)
        if not self._has_rho:
            (found,) = kernels.local_minima(columns, np.zeros_like(columns), np.zeros(1))
            return [Minimum(found[:-2], found[-1])]
        now, lagged, grid = columns[:size], columns[size:], _FINE if thorough else _COARSE
        if thorough and now.shape[0] == now.shape[1]:  # exact roots are generalised eigenvalues, however close they lie
            roots = eigvals(now, lagged)
            roots = roots.real[(roots.imag == 0) & (np.abs(roots) < RHO_LIMIT)]
            grid = np.unique(np.r_[grid, roots - 1e-6, roots + 1e-6])
        return [Minimum(row[:-1], row[-1]) for row in kernels.local_minima(now, lagged, grid)]

    def linearised(self, values: Floats, cells: Ints) -> tuple[Floats, Floats]:
        vectors, width = self._vectors(values, self._has_rho), self._width
        moments = np.concatenate([(self.sums[p] @ vectors[cells[p], :, None])[:, :, 0] for p in self._parts])
        sums = kernels.cell_sums(self.sums.reshape(len(cells), -1), cells, np.ones(len(cells)), len(values))
        sums = sums.reshape(len(values), len(self.basis), -1)
        if not self._has_rho:
            return moments, -sums[:, :, :-1]
        slopes = values[:, -1:, None] * sums[:, :, width:-1] - sums[:, :, : width - 1]
        return moments, np.concatenate([slopes, -sums[:, :, width:] @ vectors[:, :width, None]], axis=2)

    def row_moments(self, rows: Rows, values: Floats) -> tuple[Floats, Floats | None]:
        vectors = np.repeat(self._vectors(values, self._has_rho), rows.sizes, axis=0)
        residuals = np.einsum("rc,rc->r", rows.matrix(self.moments._terms), vectors)
        return rows.matrix(self.instruments) @ self.basis * residuals[:, None], residuals
