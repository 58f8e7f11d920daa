"""A user's frame, series or array, seen as numeric columns on consecutive dates."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from okun.data import dates as calendar
from okun.errors import DataError, count, listing, suggest
from okun.numerics.arrays import Floats, Ints

DATE_COLUMNS = (
    "date", "observation_date", "sasdate", "time_period", "time period", "dates", "datum", "fecha", "period", "quarter",
    "month", "time", "year", "yr", "jahr", "année", "annee", "año",
)  # fmt: skip
_EMPTY = "The data are empty. Give at least one series with some dates."
NOTES = "okun_notes"  # the key in DataFrame.attrs under which the reader's notes travel
ALIASES = "okun_aliases"  # and other names for columns, such as a publisher's titles for its codes


@dataclass(frozen=True)
class Table:
    """`dates` are consecutive periods, or row numbers. The caller's object is only ever read."""

    source: pd.DataFrame | Floats
    labels: list[Any]  # of the columns
    index: pd.Index | None  # the frame's own; None for an array
    dates: pd.Index
    positions: Ints | None = None  # where each of the frame's rows sits among `dates`, unless they coincide
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.dates)

    @property
    def is_array(self) -> bool:
        return self.index is None

    @cached_property
    def names(self) -> list[str]:
        return [str(label) for label in self.labels]

    @cached_property
    def periods_a_year(self) -> int | None:
        return calendar.periods_a_year(self.dates)

    def label(self, row: int) -> str:
        return str(self.dates[row]) if isinstance(self.dates, pd.PeriodIndex) else f"row {self.dates[row]}"

    def _find(self, name: str) -> str | None:
        if (found := matching_name(name, self.names)) is not None or isinstance(self.source, np.ndarray):
            return found
        aliases = self.source.attrs.get(ALIASES, {})
        found = aliases.get(matching_name(name, list(aliases)))
        return found if found in self.names else None

    def has(self, name: str) -> bool:
        return self._find(name) is not None

    def resolve(self, name: str) -> str:
        if (found := self._find(str(name))) is None:
            raise DataError(f"The data have no column {name}. {suggest(name, self.names)}")
        return found

    def column(self, name: str) -> Floats:
        name = self.resolve(name)
        if self.names.count(name) > 1:
            raise DataError(f"The data have several columns named {name}. Rename all but one.")
        if isinstance(self.source, np.ndarray):
            values = self.source[:, self.names.index(name)].copy()
        else:
            values = _numbers(self.source[self.labels[self.names.index(name)]], name)
        if self.positions is not None:
            given, values = values, np.full(len(self), np.nan)
            values[self.positions] = given
        if np.isinf(values).any():
            raise DataError(
                f"{name} is infinite in {self.label(int(np.isinf(values).argmax()))}. "
                "Correct the value, or leave the cell empty to treat it as missing."
            )
        return np.asarray(values)

    def matrix(self) -> Floats:
        """All the columns, (T, N)."""
        if isinstance(self.source, np.ndarray) and not np.isinf(self.source).any():
            return self.source.copy()
        return np.column_stack([self.column(name) for name in self.names])

    def rows(self, start: object = None, end: object = None) -> slice:
        """The rows from `start` to `end`, both included."""
        first = 0 if start is None else max(calendar.position(start, self.dates), 0)
        stop = len(self) if end is None else min(calendar.position(end, self.dates, last=True) + 1, len(self))
        if first >= stop:
            raise DataError(
                f"No date lies between {start or 'the start'} and {end or 'the end'}: the data run from "
                f"{self.label(0)} to {self.label(-1)}. Change the start or the end."
            )
        return slice(first, stop)

    def restore(self, values: Floats, rows: slice, names: Sequence[Any] | None = None) -> Any:
        """Put values computed on `rows` back on the caller's own index, or leave an array an array."""
        if self.index is None:
            return values.copy()
        if self.positions is None:
            index = self.index[rows]
        else:
            inside = (self.positions >= rows.start) & (self.positions < rows.stop)
            index, values = self.index[inside], values[self.positions[inside] - rows.start]
        if values.ndim == 1:
            return pd.Series(values, index=index, name=names[0] if names else None, copy=True)
        return pd.DataFrame(values, index=index, columns=names, copy=True)


def _numbers(column: pd.Series, name: str) -> Floats:
    if column.dtype == np.float64:
        return np.array(column.to_numpy())
    numbers = pd.to_numeric(column, errors="coerce") if column.dtype.kind not in "mMc" else column * np.nan
    wrong = numbers.isna() & column.notna()
    if wrong.any():
        raise DataError(
            f"{name} holds {str(column[wrong].iloc[0])[:40]!r} in {column.index[wrong][0]}, which is not a "
            "number. Correct the value, or leave the cell empty to treat it as missing."
        )
    return np.asarray(numbers.to_numpy(dtype=np.float64, na_value=np.nan, copy=True))


def matching_name(name: str, names: Sequence[str]) -> str | None:
    """The name itself, or the only one that differs from it in case and spaces alone."""
    if name in names:
        return name
    wanted = " ".join(name.casefold().split())
    near = [other for other in names if " ".join(other.casefold().split()) == wanted]
    return near[0] if len(near) == 1 else None


def from_polars(data: Any) -> Any:
    """Through numpy, so that neither polars nor pyarrow is imported."""
    if not type(data).__module__.startswith("polars"):
        return data
    data = data.collect() if hasattr(data, "collect") else data.to_frame() if hasattr(data, "to_frame") else data
    return pd.DataFrame({name: data[name].to_numpy() for name in data.columns})


def date_column(columns: Sequence[Any]) -> Any | None:
    by_folded = {str(label).strip().casefold(): label for label in columns}
    return next((by_folded[name] for name in DATE_COLUMNS if name in by_folded), None)


def as_table(data: Any) -> Table:
    if isinstance(data, Table):
        return data
    data = from_polars(data)
    if not isinstance(data, pd.DataFrame | pd.Series):
        array = _as_array(data)
        return Table(array, list(range(array.shape[1])), None, pd.RangeIndex(len(array)))
    frame = data.to_frame("series" if data.name is None else data.name) if data.ndim == 1 else data
    if frame.empty:
        raise DataError(_EMPTY)
    notes = tuple(frame.attrs.get(NOTES, ()))
    frame, periods = _find_dates(frame)
    dates, positions, skipped = (pd.RangeIndex(len(frame)), None, ()) if periods is None else lay_out(periods, frame)
    return Table(frame, frame.columns.tolist(), frame.index, dates, positions, notes + skipped)


def _as_array(data: Any) -> Floats:
    try:
        masked = isinstance(data, np.ma.MaskedArray)
        array = data.astype(np.float64).filled(np.nan) if masked else np.asarray(data, dtype=np.float64)
    except (TypeError, ValueError):
        hint = " To read a file, call okun.read first." if isinstance(data, str | Path) else ""
        raise DataError(f"The data must be a DataFrame, a Series or an array of numbers.{hint}") from None
    if array.ndim not in (1, 2):
        raise DataError(f"The array has {array.ndim} dimensions. Give a row a date and a column a series.")
    if not array.size:
        raise DataError(_EMPTY)
    return np.asarray(array.reshape(len(array), -1))


def _find_dates(frame: pd.DataFrame) -> tuple[pd.DataFrame, pd.PeriodIndex | None]:
    index = frame.index
    if isinstance(index, pd.PeriodIndex):
        return frame, index
    if isinstance(index, pd.MultiIndex):
        raise DataError("The data have several index levels. Select one unit, and index it by date alone.")
    year, quarter = (matching_name(name, list(map(str, frame.columns))) for name in ("year", "quarter"))
    if year and quarter and date_column(frame.columns) == quarter and frame[quarter].isin([1, 2, 3, 4]).all():
        texts = [f"{str(y).removesuffix('.0')}Q{q:.0f}" for y, q in zip(frame[year], frame[quarter], strict=True)]
        periods = calendar.to_periods(texts, f"{year} with {quarter}")
        return frame.drop(columns=[year, quarter]).set_axis(periods), periods
    if not isinstance(index, pd.DatetimeIndex) and (column := date_column(frame.columns)) is not None:
        frame = frame.set_index(column)
        index = frame.index
    elif not isinstance(index, pd.DatetimeIndex) and not _holds_dates(index):
        return frame, None
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans:
        return frame, calendar.to_periods(index, str(index.name or "The index"))
    periods = calendar.from_timestamps(index)
    if periods is None and not (index.is_monotonic_increasing and index.is_unique):
        raise DataError("The timestamps are out of order or repeated. Sort them, and keep one row for each.")
    return frame, periods


def _holds_dates(index: pd.Index) -> bool:
    if index.dtype.kind in "iuf":  # years, unless they could as well be row numbers
        return bool(index.min() >= 1200 and index.max() <= 2200 and (index % 1 == 0).all())
    return calendar.looks_like_date(str(index[0]).strip())


def lay_out(periods: pd.PeriodIndex, frame: pd.DataFrame) -> tuple[pd.PeriodIndex, Ints | None, tuple[str, ...]]:
    """Consecutive dates that cover `periods`, each row's place among them, and a note on skipped ones."""
    ordinals = periods.asi8
    if (ordinals[1:] - ordinals[:-1] == 1).all() and ordinals[0] != pd.NaT.value:
        return periods, None, ()
    if periods.hasnans:
        raise DataError("A row has no date. Give it one, or remove it.")
    if periods.has_duplicates:
        raise DataError(_repeated(periods, frame))
    dates = pd.period_range(periods.min(), periods.max(), name="date")
    positions = ordinals - ordinals.min()
    skipped = np.ones(len(dates), dtype=np.bool_)
    skipped[positions] = False
    if not skipped.any():
        return dates, positions, ()
    note = (
        f"The data skip {count(int(skipped.sum()), 'date')} ({calendar.describe(skipped, dates)}), which "
        "count as missing. Add the rows if you have them."
    )
    return dates, positions, (note,)


def _repeated(periods: pd.PeriodIndex, frame: pd.DataFrame) -> str:
    date = periods[periods.duplicated()][0]
    rows = frame[periods == date]
    keys = [
        label
        for label, column in frame.items()
        if column[periods == date].nunique() > 1 and column.nunique() <= len(frame) / 2
    ]
    keys = [key for key in keys if frame[key].dtype.kind != "f"] or keys
    if not keys:
        return f"{date} appears {len(rows)} times. Keep one row for each date."
    return (
        f"{date} appears {len(rows)} times, with different values of {listing(keys, 4)}. Choose one with "
        f"--where {keys[0]}={rows[keys[0]].iloc[0]}, or take each in turn with --by {keys[0]}."
    )


def fingerprint(values: Floats, dates: pd.Index) -> str:
    """A SHA-256 hash of the numbers that entered a fit, and of their dates."""
    digest = hashlib.sha256(f"{dates[0]}:{dates[-1]}".encode())
    digest.update(np.ascontiguousarray(np.where(np.isnan(values), np.nan, values), dtype="<f8").tobytes())
    return digest.hexdigest()
