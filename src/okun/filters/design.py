"""A model's series and equations, compiled to the rows of one least-squares system."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from okun.data import dates as calendar
from okun.data.expressions import number
from okun.data.syntax import names, parse
from okun.data.table import Table
from okun.data.transforms import transform
from okun.errors import DataError, ModelError
from okun.filters import smoothing
from okun.filters.equations import GAP, Linear, Term, difference, linearise, variables
from okun.filters.parameters import located
from okun.filters.specification import Equation, Series, Weight
from okun.filters.system import System
from okun.numerics.arrays import Floats

_WEIGHTS = "A weight is 0, inf, or between 1e-50 and 1e50."


class Row(NamedTuple):
    """One penalised equation, with the dates that it loses at each end of the sample."""

    name: str
    form: Linear
    weight: Weight
    reach: tuple[int, int]
    at: str | None = None
    is_restriction: bool = False  # on gaps alone or trends alone, at all dates: what the paper covers


@dataclass(frozen=True)
class Design:
    rows: tuple[Row, ...]
    parameters: Mapping[str, float]
    rules: Mapping[str, str]  # each series' smoothing, in words

    @cached_property
    def span(self) -> int:
        return max(sum(row.reach) for row in self.rows) + 1

    @cached_property
    def has_exact_rows(self) -> bool:
        return any(not isinstance(row.weight, float) or row.weight == math.inf for row in self.rows)

    @cached_property
    def _system(self) -> System:
        """With NaN for the weights that need the data."""
        forms = [row.form for row in self.rows]
        stops = np.cumsum([len(form.coefficients) for form in forms])
        fixed = [r.weight if isinstance(r.weight, float) and r.at is None else np.nan for r in self.rows]
        return System(
            terms=np.array([term for form in forms for term in form.coefficients], dtype=np.int64),
            coefficients=np.array([c for form in forms for c in form.coefficients.values()]),
            equations=np.column_stack([[0, *stops[:-1]], stops, [row.reach for row in self.rows]]),
            constants=np.array([-form.constant for form in forms]),
            weights=np.array(fixed)[:, None],
        )

    @cached_property
    def _varying(self) -> list[int]:
        return list(np.flatnonzero(np.isnan(self._system.weights)))

    def system(self, table: Table, sample: slice) -> System:
        if not self._varying:
            return self._system
        weights = np.repeat(self._system.weights, sample.stop - sample.start, axis=1)
        for e in self._varying:
            with located(self.rows[e].name):
                weights[e] = self._weights(self.rows[e], table, sample)
        return replace(self._system, weights=weights)

    def _weights(self, row: Row, table: Table, sample: slice) -> Floats:
        dates = table.dates[sample]
        weights = np.ones(len(dates))
        spans = row.weight if isinstance(row.weight, Mapping) else {"default": row.weight}
        for span, weight in sorted(spans.items(), key=lambda item: item[0] != "default"):
            chosen = slice(None) if span == "default" else calendar.select(span, dates)
            is_number = isinstance(weight, float)
            weights[chosen] = weight if is_number else transform(str(weight), table, sample, self.parameters)[chosen]
        lag, lead = row.reach
        if row.at == "first":
            weights[lag + 1 :] = 0.0
        elif row.at is not None:
            weights[~calendar.select(row.at, dates)] = 0.0
        weights[:lag] = weights[len(weights) - lead :] = 0.0
        if (wrong := np.flatnonzero(~_allowed(weights))).size:
            found = "missing" if np.isnan(weights[wrong[0]]) else f"{weights[wrong[0]]:g}"
            raise DataError(f"The weight is {found} in {dates[wrong[0]]}. {_WEIGHTS} Give it one.")
        return weights

    @cached_property
    def as_published(self) -> "Design":
        """The paper's closed form (6) drops the products of different lags, so each lag is its own row."""
        rows = []
        for row in self.rows:
            if not row.is_restriction:
                rows.append(row)
                continue
            for lead in sorted({term.lead for term in row.form.coefficients}):
                form = Linear({term: c for term, c in row.form.coefficients.items() if term.lead == lead})
                rows.append(row._replace(form=form))
        return replace(self, rows=tuple(rows))


def _allowed(weights: Floats | float) -> np.ndarray:
    return np.asarray((weights == 0) | (weights == math.inf) | ((weights >= 1e-50) & (weights <= 1e50)))


def _weight(weight: Any, parameters: Mapping[str, float]) -> Weight:
    """Numbers wherever the parameters suffice. What is left as text names columns."""
    if isinstance(weight, Mapping):
        if "default" not in weight:
            raise ModelError("Weights by date need one for the other dates. Add default = 1, or another value.")
        return {span: _weight(item, parameters) for span, item in weight.items()}  # type: ignore[misc]
    if isinstance(weight, str):
        if weight.strip() in parameters:
            weight = parameters[weight.strip()]
        elif set(names(parse(weight))) - {*parameters, "log", "ln", "exp", "sqrt", "abs", "inf"}:
            return weight
    value = number(weight, parameters)
    if not _allowed(value):
        raise ModelError(f"A weight or smoothing of {value:g} is not possible. {_WEIGHTS}")
    return value


def _smoothing(series: Series, parameters: Mapping[str, float], periods_a_year: int | None) -> tuple[Weight, str]:
    if series.smoothing is not None:
        weight = _weight(series.smoothing, parameters)
        return weight, f"{weight:g}" if isinstance(weight, float) else "that varies by date"
    if series.cutoff is None:
        value, rule = smoothing.default(series.order, periods_a_year)
    else:
        cutoff = number(series.cutoff, parameters)
        value, rule = smoothing.from_cutoff(cutoff, series.order), f"a cut-off of {cutoff:g} periods"
    return _weight(value, parameters), f"{value:g} ({rule})"


def _share_windows(rows: Sequence[Row]) -> list[Row]:
    """As in objective (4): restrictions on gaps share one window of dates, and those on trends another."""

    def window(row: Row) -> tuple[int, int]:
        alike = [other.reach for other in rows if other.at is None and other.form.parts == row.form.parts]
        return max(lag for lag, _ in alike), max(lead for _, lead in alike)

    return [row._replace(reach=window(row)) if row.at is None else row for row in rows]


def compile_design(
    series: Mapping[str, Series],
    equations: Mapping[str, Equation],
    parameters: Mapping[str, float],
    shared_window: bool,
    periods_a_year: int | None,
) -> Design:
    known = variables(list(series))
    if clash := next((name for name in parameters if name in known), None):
        raise ModelError(f"{clash} names both a parameter and a series, trend or gap. Rename the parameter.")
    own, stated, rules = [], [], {}
    for i, (name, one) in enumerate(series.items()):
        with located(f"series.{name}"):
            weight, rules[name] = _smoothing(one, parameters, periods_a_year)
            own.append(Row(f"{name}.gap", Linear({Term(0, i, GAP): 1.0}), _weight(one.gap_weight, parameters), (0, 0)))
            own.append(Row(f"{name}.smoothing", difference(i, one.order), weight, (one.order, 0)))
    for name, equation in equations.items():
        with located(f"equations.{name}"):
            form = linearise(equation.equation, parameters, known)
            covered = len(form.parts) == 1 and not form.constant and equation.at is None
            stated.append(Row(name, form, _weight(equation.weight, parameters), form.reach, equation.at, covered))
    return Design((*own, *(_share_windows(stated) if shared_window else stated)), parameters, rules)
