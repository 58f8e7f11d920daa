"""The filter as a least-squares problem on arrays: its solution, errors and likelihood."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from okun.errors import ModelError
from okun.filters import kernels
from okun.numerics import banded
from okun.numerics.arrays import Bools, Floats, Ints

# An exact equation outweighs every other by this factor. True elimination would run a recursion such as
# gap = 0.5 * gap(-1) backwards over the whole sample, doubling the rounding error at each date.
_EXACT = 1e20
_STIFF = 1e12  # beyond this range of weights, the solution is refined
_MAX_PASSES = 4
MAX_BYTES = 4 * 1024**3
MAX_OPERATIONS = 1e11
_NO_OUTPUT = np.empty(0)


class Factor(NamedTuple):
    upper: Floats
    variance: Floats
    columns: Ints

    @property
    def rank(self) -> int:
        return int((self.variance < np.inf).sum())

    @property
    def is_full_rank(self) -> bool:
        return bool(self.variance.max() < np.inf)

    @property
    def log_determinant(self) -> float:
        return -float(np.log(self.variance[self.variance < np.inf]).sum())


class Solution(NamedTuple):
    state: Floats  # (T, N, 2); what nothing determines holds one of its many solutions
    factor: Factor

    def undetermined(self) -> Bools:
        free = banded.undetermined(self.factor.upper, self.factor.variance)
        if not free.any():
            return np.zeros(self.state.shape, dtype=np.bool_)
        return np.asarray(self._by_cell(free.astype(np.float64)) > 0)

    def variances(self) -> Floats:
        """Of each trend and gap, if the weights are inverse variances."""
        return self._by_cell(banded.inverse_diagonal(self.factor.upper, self.factor.variance, np.empty((0, 0))))

    def _by_cell(self, unknowns: Floats) -> Floats:
        return kernels.by_cell(unknowns, self.factor.columns, self.state.shape[1], 1.0)


@dataclass(frozen=True)
class System:
    """Equations as arrays, shaped as in `okun.filters.kernels`. A weight of inf is exact."""

    terms: Ints
    coefficients: Floats
    equations: Ints
    constants: Floats
    weights: Floats

    @property
    def _arrays(self) -> tuple[Ints, Floats, Ints, Floats]:
        return self.terms, self.coefficients, self.equations, self.constants

    @cached_property
    def span(self) -> int:
        return int((self.equations[:, 2] + self.equations[:, 3]).max()) + 1

    @cached_property
    def _noise(self) -> tuple[Floats, bool]:
        """1 / weight, and whether the problem is stiff."""
        size = np.maximum.reduceat(self.coefficients**2, self.equations[:, 0])[:, None]
        exact = np.isinf(self.weights)
        strength = np.where(exact, 0.0, self.weights) * size
        strongest = strength.max() or 1.0
        with np.errstate(divide="ignore"):
            noise = np.where(exact, np.where(size > 0, size, 1) / (_EXACT * strongest), 1 / self.weights)
        return noise, bool(exact.any() or strongest > _STIFF * strength.min(where=strength > 0, initial=np.inf))

    @property
    def is_stiff(self) -> bool:
        return self._noise[1]

    def _factorise(self, state: Floats, columns: Ints, width: int, latest: Floats | None = None) -> Factor:
        """Given `latest`, even an empty one, only the pivots are wanted and the band is not kept."""
        rows = int(columns[-1]) if latest is None else 8 * width
        operations = len(state) * len(self.equations) * width**2 / 2
        if 8 * rows * width > MAX_BYTES or operations > MAX_OPERATIONS:
            raise ModelError(
                f"{state.shape[1]} series over {len(state):,} dates, with equations that span {self.span} "
                "dates, are beyond the limit on a problem's size. Use fewer series, dates or lags."
            )
        upper = np.zeros((rows, width))  # made here, since numpy asks for huge pages and numba does not
        latest = _NO_OUTPUT if latest is None else latest
        return Factor(upper, kernels.factorise(state, columns, upper, *self._arrays, self._noise[0], latest), columns)

    def solve(self, values: Floats) -> Solution:
        """The trends and gaps that minimise the objective, for `values` (T, N) with NaN where missing."""
        state, missing = kernels.first_guess(values)
        columns, width = kernels.number_unknowns(missing, self.span)
        stiff = self.is_stiff
        for _ in range(_MAX_PASSES):
            factor = self._factorise(state, columns, width)
            correction = banded.solve(factor.upper)
            state += kernels.by_cell(correction, columns, values.shape[1], -1.0)
            if not stiff or np.abs(correction).max() <= 1e-12 * np.abs(state).max():
                break
        return Solution(state, factor)

    def one_sided(self, values: Floats) -> Floats:
        """Each date's state from the data up to that date; NaN where they do not determine it."""
        state, missing = kernels.first_guess(values)
        columns, width = kernels.number_unknowns(missing, self.span)
        latest = np.empty(columns[-1])
        self._factorise(state, columns, width, latest)
        return state + kernels.by_cell(latest, columns, values.shape[1], -1.0)

    def backwards(self, count: int) -> "System":
        """Reversed in time and series, so that what stays free is initial values, as in a diffuse start."""
        terms = np.column_stack([-self.terms[:, 0], count - 1 - self.terms[:, 1], self.terms[:, 2]])
        equations = np.ascontiguousarray(self.equations[:, [0, 1, 3, 2]])
        return replace(self, terms=terms, equations=equations, weights=self.weights[:, ::-1].copy())

    def _prior(self, length: int, count: int) -> tuple["System", Solution]:
        """The model without data. Only its pivots and its least objective are right."""
        backwards = self.backwards(count)
        if self.constants.any():
            return backwards, backwards.solve(np.full((length, count), np.nan))
        columns, width = kernels.number_unknowns(np.ones((length, count), dtype=np.bool_), self.span)
        state = np.zeros((length, count, 2))
        return backwards, Solution(state, backwards._factorise(state, columns, width, _NO_OUTPUT))

    def draw(self, length: int, count: int, random: np.random.Generator, scale: float) -> Floats:
        """A state drawn from the model, with its free initial values at zero."""
        mean, (upper, variance, columns) = self.backwards(count).solve(np.full((length, count), np.nan))
        upper[:, 0] = np.sqrt(scale * np.where(variance < np.inf, variance, 0)) * random.normal(size=len(upper))
        return (mean + kernels.by_cell(banded.solve(upper), columns, count, -1.0))[::-1, ::-1]

    def residuals(self, state: Floats) -> Floats:
        """Left side minus right side, (T, E); NaN where an equation does not apply."""
        residuals = np.empty((len(state), len(self.equations)))
        kernels.evaluate(np.ascontiguousarray(state), *self._arrays, self.weights, residuals)
        return residuals

    def objective(self, state: Floats) -> float:
        return kernels.evaluate(np.ascontiguousarray(state), *self._arrays, self.weights, np.empty((0, 0)))

    def violations(self, state: Floats) -> Bools:
        """Where exact equations fail, (T, E). That happens only if they contradict each other or the data."""
        level = np.abs(state).max(axis=0)[self.terms[:, 1], self.terms[:, 2]]
        sizes = np.add.reduceat(np.abs(self.coefficients) * level, self.equations[:, 0]) + np.abs(self.constants)
        tolerance = 1e-10 * sizes + 1e-13 * np.abs(state).max()
        return np.asarray(np.isinf(self.weights).T & (np.abs(self.residuals(state)) > tolerance))

    def likelihood(self, solution: Solution, scale: float | None) -> "Likelihood":
        """The density of the observed cells, at the given scale or the best one.

        The objective is a Gaussian log posterior. Dividing its integral by that of the model without data
        supplies the normalising determinant, which depends on the coefficients.
        """
        (length, count, _), factor = solution.state.shape, solution.factor
        backwards, unseen = self._prior(length, count)
        floor = backwards.objective(unseen.state) if self.constants.any() else 0.0
        return Likelihood.of(
            2 * length * count - len(factor.variance),
            unseen.factor.rank - factor.rank,
            factor.log_determinant - unseen.factor.log_determinant,
            self.objective(solution.state) - floor,
            scale,
        )


class Likelihood(NamedTuple):
    loglike: float
    scale: float
    degrees_of_freedom: int  # observed cells less the directions that nothing penalises

    @classmethod
    def of(cls, observed: int, freedom: int, determinants: float, surprise: float, scale: float | None) -> "Likelihood":
        """The last two are what the data add to the log determinant and to the least objective."""
        surprise = max(surprise, 0.0)
        if scale is None:
            scale = surprise / freedom if freedom > 0 else math.nan
        if not scale > 0:
            return cls(math.nan, scale, freedom)
        deviance = observed * math.log(2 * math.pi) + freedom * math.log(scale) + determinants + surprise / scale
        return cls(-0.5 * float(deviance), scale, freedom)
