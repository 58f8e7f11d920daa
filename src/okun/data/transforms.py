"""Expressions in a table's columns, such as `400 * diff(log(CPI))`."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, NoReturn

import numpy as np

from okun.data.expressions import OPERATORS, Evaluator
from okun.data.syntax import Call, Name, parse
from okun.data.table import Table
from okun.errors import DataError, count
from okun.numerics.arrays import Floats


class _Fault(NamedTuple):
    row: int
    message: str


class _Series(NamedTuple):
    """Values on all the table's dates. An undefined cell is an error only if the sample comes to need it."""

    values: Floats
    faults: Mapping[int, _Fault]  # by the row that each has spread to
    label: str


class _OnColumns(Evaluator[_Series]):
    unknown = "is not a column of the data"

    def __init__(self, text: str, parameters: Mapping[str, float], table: Table, aliases: Mapping[str, str]) -> None:
        super().__init__(text, parameters)
        self.table = table
        self.aliases = aliases

    def variables(self) -> Iterable[str]:
        return self.table.names

    def fail(self, at: int, problem: str) -> NoReturn:
        try:
            super().fail(at, problem)
        except ValueError as error:
            raise DataError(str(error)) from None

    def variable(self, name: str) -> _Series | None:
        if name not in self.aliases and not self.table.has(name):
            return None
        column = self.aliases.get(name, name)
        return _Series(self.table.column(column), {}, column)

    def shift(self, value: _Series, periods: int, at: int) -> _Series:
        if periods > 0:
            self.fail(at, "Data cannot take a lead, which would use the future. Put the lead in an equation.")
        lag = min(-periods, len(value.values))
        values = np.empty_like(value.values)
        values[:lag] = np.nan
        values[lag:] = value.values[: len(values) - lag]
        return _Series(values, {row + lag: fault for row, fault in value.faults.items()}, value.label)

    def combine(self, symbol: str, left: _Series | float, right: _Series | float, at: int) -> _Series:
        series = [side for side in (left, right) if isinstance(side, _Series)]
        values = OPERATORS[symbol](*(s.values if isinstance(s, _Series) else s for s in (left, right)))
        faults = {row: fault for side in series for row, fault in side.faults.items()}
        if symbol in "/^":
            for row in self._undefined(values, series):
                message = f"{self.text} is undefined in {self.table.label(row)}."
                faults[row] = _Fault(row, message)
        return _Series(values, faults, f"An expression in {series[0].label}")

    def apply(self, call: Call, value: _Series) -> _Series:
        logarithm = call.name in ("log", "ln")
        values = getattr(np, "log" if logarithm else call.name)(value.values)
        label = value.label if isinstance(call.arguments[0], Name) else f"The argument of {call.name}"
        faults = dict(value.faults)
        for row in self._undefined(values, [value]):
            faults[row] = _Fault(
                row,
                f"{label} is {value.values[row]:g} in {self.table.label(row)}, so its "
                f"{'logarithm' if logarithm else call.name} is undefined.",
            )
        return _Series(values, faults, value.label)

    @staticmethod
    def _undefined(values: Floats, operands: list[_Series]) -> list[int]:
        """Rows where known operands gave no number. They become NaN, so that each is found once."""
        bad = ~np.isfinite(values)
        if not bad.any():
            return []
        for operand in operands:
            bad &= np.isfinite(operand.values)
        values[bad] = np.nan
        return list(np.flatnonzero(bad))


def transform(
    expression: str,
    table: Table,
    rows: slice,
    parameters: Mapping[str, float] | None = None,
    aliases: Mapping[str, str] | None = None,
    strict: bool = True,
) -> Floats:
    """A column, or an expression in columns, on `rows`. Lags may reach back before the first of them.

    An undefined value is an error, or if not `strict` is missing.
    """
    aliases = aliases or {}
    if expression in aliases or table.has(expression):
        return table.column(aliases.get(expression, expression))[rows]
    with np.errstate(all="ignore"):
        value = _OnColumns(expression, parameters or {}, table, aliases).evaluate(parse(expression))
    start, stop, _ = rows.indices(len(table))
    if isinstance(value, float):
        return np.full(stop - start, value)
    if faults := sorted({fault for row, fault in value.faults.items() if strict and start <= row < stop}):
        others = f" The same holds on {count(len(faults) - 1, 'later date')}." if faults[1:] else ""
        raise DataError(
            f"{faults[0].message}{others} Correct the value, or leave the cell empty to treat it as missing."
        )
    if np.isinf(value.values[rows]).any():
        raise DataError(f"{expression} is too large to compute. Rescale the data.")
    return value.values[rows]


def log_level(table: Table, column: str, rows: slice) -> Floats:
    """100 x log of a column of levels."""
    table.column(column)  # a wrong name is reported as such, without an expression around it
    return transform("100 * log(x)", table, rows, aliases={"x": column})
