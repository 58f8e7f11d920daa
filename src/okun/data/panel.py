"""Tables of firms or industries, whose rows are a unit and a date."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from okun.data import dates as calendar
from okun.data.table import from_polars, matching_name
from okun.errors import DataError, count, suggest
from okun.numerics.arrays import Floats, Ints


def as_frame(data: Any) -> pd.DataFrame:
    """A pandas frame whose index levels, if they mean anything, are columns. The caller's object is not changed."""
    data = from_polars(data)
    if not isinstance(data, pd.DataFrame):
        raise DataError("The data must be a DataFrame. To read a file, call okun.read_panel first.")
    if data.empty:
        raise DataError("The data are empty. Give a row for each unit and date.")
    if data.columns.has_duplicates:
        raise DataError(
            f"The data have several columns named {data.columns[data.columns.duplicated()][0]}. Rename them."
        )
    if isinstance(data.index, pd.PeriodIndex | pd.DatetimeIndex) and data.index.name is None:
        data = data.rename_axis("date")
    levels = [name for name in data.index.names if name is not None and name not in data.columns]
    return data.reset_index(levels) if levels else data


def find_column(frame: pd.DataFrame, name: object) -> Any:
    """The column's label, despite case and stray spaces."""
    names = [str(label) for label in frame.columns]
    if (found := matching_name(str(name), names)) is None:
        raise DataError(f"The data have no column {name}. {suggest(name, names)}")
    return frame.columns[names.index(found)]


def labels(frame: pd.DataFrame, column: Any) -> pd.Categorical:
    """A column of identifiers as text, in an order that does not depend on the rows': numbers by value."""
    codes, distinct = pd.factorize(frame[column])
    if distinct.dtype.kind == "f" and (np.asarray(distinct) % 1 == 0).all():
        distinct = distinct.astype(np.int64)
    texts = np.asarray(distinct.astype(str).str.strip(), dtype=np.str_)
    if absent := int((codes < 0).sum() + np.isin(codes, np.flatnonzero(texts == "")).sum()):
        raise DataError(f"{column} is empty in {count(absent, 'row')}. Fill it in, or remove those rows.")
    texts, merged = np.unique(texts, return_inverse=True)
    order = np.argsort(np.where(np.strings.isdigit(texts), np.strings.str_len(texts), 10**6), kind="stable")
    return pd.Categorical.from_codes(np.argsort(order)[merged][codes], pd.Index(texts[order].tolist()))


def _units(frame: pd.DataFrame, column: Any) -> tuple[Ints, pd.Index]:
    """Each row's unit, numbered in an order that does not depend on the rows'. Numbers stay numbers."""
    if frame[column].dtype.kind not in "iuf" or frame[column].hasnans:
        found = labels(frame, column)
        return np.asarray(found.codes, dtype=np.int64), found.categories
    codes, distinct = pd.factorize(frame[column], sort=True)
    return codes, distinct.astype(np.int64) if (np.asarray(distinct) % 1 == 0).all() else distinct


def _times(frame: pd.DataFrame, column: Any) -> tuple[Ints, Any]:
    """Each row's count of periods, and their frequency; None for plain whole numbers."""
    codes, distinct = pd.factorize(frame[column])
    if (codes < 0).any():
        raise DataError(
            f"{column} is empty in {count(int((codes < 0).sum()), 'row')}. Fill it in, or remove those rows."
        )
    if isinstance(distinct, pd.PeriodIndex):
        return distinct.asi8[codes], distinct.freq
    numbers = np.asarray(pd.to_numeric(distinct, errors="coerce"), np.float64) if distinct.dtype.kind != "M" else None
    if numbers is not None and (numbers % 1 == 0).all() and np.abs(numbers).max() < 1e9:
        if numbers.min() > 9999:  # perhaps 20071, 200701 or 20071231
            with suppress(DataError):
                periods = calendar.to_periods(numbers.astype(np.int64), "")
                return periods.asi8[codes], periods.freq
        return numbers.astype(np.int64)[codes], None
    periods = calendar.to_periods(distinct, f"The column {column}")
    return periods.asi8[codes], periods.freq


@dataclass(frozen=True)
class Panel:
    """A frame's rows, by unit and then by time."""

    frame: pd.DataFrame
    order: Ints  # each row's place in the frame
    units: Ints  # each row's place in `names`
    names: pd.Index
    times: Ints
    frequency: Any

    @classmethod
    def of(cls, data: Any, unit: str, time: str, start: object = None, end: object = None) -> "Panel":
        frame = as_frame(data)
        units, names = _units(frame, find_column(frame, unit))
        times, frequency = _times(frame, find_column(frame, time))
        keys = units * (np.ptp(times) + 1) + (times - times.min())
        order = np.argsort(keys, kind="stable")
        whole = cls(frame, order, units[order], names, times[order], frequency)
        if len(repeats := np.flatnonzero(np.diff(keys[order]) == 0)):
            others = f", and so do {len(repeats) - 1:,} more" if len(repeats) > 1 else ""
            raise DataError(
                f"{whole.place(repeats[0])} appears twice{others}. Keep one row for each unit and date, or tell the "
                "rows apart with --where or --by."
            )
        if frequency is not None or times.min() > 9999:
            whole._require_regular(time)
        return whole if start is None and end is None else whole._between(start, end)

    def _require_regular(self, time: str) -> None:
        steps = np.diff(self.times)[np.diff(self.units) == 0]
        if len(steps) and np.median(steps) > 2:
            raise DataError(
                f"A unit's dates in {time} are mostly {np.median(steps):g} periods apart, as when fiscal years end in "
                "different months. Give --time a column of years, or of other consecutive periods."
            )

    def _between(self, start: object, end: object) -> "Panel":
        first, ends = self.times.min(), [-np.inf, np.inf]
        for side, date in enumerate((start, end)):
            if date is not None and self.frequency is not None:
                ends[side] = first + calendar.position(date, self.dates(np.array([first])), last=bool(side))
            elif date is not None:
                ends[side] = float(pd.to_numeric(date, errors="coerce"))
        kept = (self.times >= ends[0]) & (self.times <= ends[1])
        if not kept.any():
            span = self.dates(np.array([first, self.times.max()]))
            raise DataError(f"No row lies between the start and the end. The data run from {span[0]} to {span[1]}.")
        present, units = np.unique(self.units[kept], return_inverse=True)
        return Panel(self.frame, self.order[kept], units, self.names[present], self.times[kept], self.frequency)

    def __len__(self) -> int:
        return len(self.order)

    def dates(self, times: Ints) -> pd.Index:
        return pd.Index(times) if self.frequency is None else pd.PeriodIndex.from_ordinals(times, freq=self.frequency)

    def place(self, row: Any) -> str:
        return f"Unit {self.names[self.units[row]]} in {self.dates(self.times[[row]])[0]}"

    def column(self, name: str) -> Floats:
        given = self.frame[find_column(self.frame, name)]
        numbers = given if given.dtype.kind in "fiub" else pd.to_numeric(given.astype(object), errors="coerce")
        values = np.asarray(numbers.to_numpy(dtype=np.float64, na_value=np.nan)[self.order])
        if (wrong := ~np.isfinite(values) & given.notna().to_numpy()[self.order]).any():
            row = wrong.argmax()
            raise DataError(
                f"{self.place(row)}: {name} holds {str(given.iloc[self.order[row]])[:40]!r}, which is not a finite "
                "number. Correct it, or leave the cell empty to treat it as missing."
            )
        return values

    def attribute(self, name: str) -> tuple[Ints, pd.Index]:
        """Each unit's one value of a column, as its rank among the column's values; and those values."""
        given = self.frame[find_column(self.frame, name)]
        numbers = pd.to_numeric(given, errors="coerce")
        codes, values = _units((given if numbers.hasnans else numbers).to_frame(name), name)
        codes, found = codes[self.order], np.zeros(len(self.names), np.int64)
        found[self.units] = codes
        if (changed := found[self.units] != codes).any():
            raise DataError(f"{self.place(changed.argmax())} has another {name} than later. Give each unit one.")
        return found, values

    def earlier(self, lag: int) -> Ints:
        """The row of the same unit `lag` periods before, by the calendar; -1 where there is none."""
        found = np.full(len(self), -1)
        for back in range(1, min(lag, len(self) - 1) + 1):
            match = (self.units[back:] == self.units[:-back]) & (self.times[back:] - self.times[:-back] == lag)
            rows = np.flatnonzero(match)
            found[rows + back] = rows
        return found
