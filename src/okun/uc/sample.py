"""The data that a comparison sees: 100 x log GDP and perhaps a second series, checked and on one span."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from okun.data import dates as calendar
from okun.data.checks import check
from okun.data.table import Table, as_table
from okun.data.transforms import log_level, transform
from okun.errors import DataError, count, listing
from okun.numerics.arrays import Bools, Floats

FEWEST, MOST, MOST_HOLES = 12, 5000, 100
_RAGGED = 4  # the second series may end this many dates before GDP


@dataclass(frozen=True)
class Sample:
    table: Table
    rows: slice
    names: tuple[str, ...]
    observed: Floats  # (T, n)
    excluded: Bools
    notes: tuple[str, ...]

    @property
    def dates(self) -> pd.Index:
        return self.table.dates[self.rows]

    @property
    def values(self) -> Floats:
        return np.where(self.excluded[:, None], np.nan, self.observed)

    @property
    def a_year(self) -> int:
        """Undated growth stays growth a period."""
        return self.table.periods_a_year or 1

    @property
    def growth_unit(self) -> str:
        return "a year" if self.table.periods_a_year else "a period"

    def future(self, horizon: int) -> pd.Index:
        last = self.dates[-1]
        return pd.Index([last + step for step in range(1, horizon + 1)], dtype=self.dates.dtype)


def _series(table: Table, gdp: str | None, second: str | None, rows: slice) -> dict[str, Floats]:
    if gdp is not None:
        series = {str(gdp): log_level(table, gdp, rows)}
    elif len(table.names) == 1:
        series = {"The series" if table.is_array else table.names[0]: table.column(table.names[0])[rows]}
    else:
        raise DataError(f"The data have the columns {listing(table.names)}. Name the one with real GDP as gdp.")
    if second in series:
        raise DataError(f"The second series is {second} again. Give another, such as unemployment.")
    return series if second is None else series | {second: transform(second, table, rows)}


def _check(name: str, values: Floats) -> None:
    growth = np.diff(values)
    if np.isfinite(growth).sum() < FEWEST - 1:
        raise DataError(
            f"{name} has {count(int(np.isfinite(values).sum()), 'observation')} in the sample, too few to tell "
            f"trend from cycle. Give at least {FEWEST} on neighbouring dates."
        )
    if not np.nanstd(growth) > 1e-9 * np.nanmax(np.abs(values)):
        raise DataError(f"{name} is constant, or grows at a constant rate, so it has no cycle. Check the column.")


def prepare(data: Any, gdp: str | None, second: str | None, start: object, end: object, exclude: str | None) -> Sample:
    table = as_table(data)
    asked = table.rows(start, end)
    warnings = check(table, {} if gdp is None else {"gdp": gdp}, asked)
    series = _series(table, gdp, second, asked)
    for name, values in series.items():
        _check(name, values)
    known = [np.flatnonzero(np.isfinite(values)) for values in series.values()]
    first, stop = int(max(k[0] for k in known)), int(known[0][-1]) + 1
    if known[-1][-1] + 1 < stop - _RAGGED:
        stop = int(known[-1][-1]) + 1
    rows = slice(asked.start + first, asked.start + stop)
    observed, dates = np.column_stack(list(series.values()))[first:stop], table.dates[rows]
    excluded = calendar.select(exclude, dates) if exclude and len(dates) else np.zeros(len(dates), dtype=np.bool_)
    for name, values in zip(series, observed.T, strict=True):
        _check(name, np.where(excluded, np.nan, values))
    if len(dates) > MOST:
        raise DataError(f"The sample has {len(dates):,} dates, and the limit is {MOST:,}. Shorten it with --start.")
    if (holes := int((np.isnan(observed) | excluded[:, None]).sum())) > MOST_HOLES:
        raise DataError(
            f"{holes} values in the sample are missing or excluded, and the limit is {MOST_HOLES}. "
            "Shorten the sample with --start or --end."
        )
    notes = [*warnings, *table.notes]
    if rows != asked:
        notes.append(
            f"The estimates run from {dates[0]} to {dates[-1]}: the other dates in the data lack "
            f"{' or '.join(series)}. Add the data to extend them."
        )
    if exclude and not excluded.any():
        notes.append(f"{exclude} lies outside the sample, so nothing was excluded. Check the dates.")
    return Sample(table, rows, tuple(series), observed, excluded, tuple(notes))
