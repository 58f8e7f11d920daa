"""Dates as economists write them, turned into pandas periods."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from okun.errors import DataError
from okun.numerics.arrays import Bools

FREQUENCIES = {1: "annual", 4: "quarterly", 12: "monthly"}
PERIOD_NAMES = {1: "year", 4: "quarter", 12: "month"}
_CODES = {1: "Y", 4: "Q", 12: "M"}

_YEAR = r"(?P<year>[12][0-9]{3})"
_SPELLINGS = (
    (1, re.compile(rf"{_YEAR}(?:\.0+)?")),
    (4, re.compile(rf"{_YEAR}[-:_ ]?Q(?P<part>[1-4])", re.IGNORECASE)),
    (4, re.compile(rf"Q(?P<part>[1-4])[-:_ ]?{_YEAR}", re.IGNORECASE)),
    (12, re.compile(rf"{_YEAR}(?:-|[-: ]?M)(?P<part>0[1-9]|1[0-2])", re.IGNORECASE)),
)
_ISO_DAY = re.compile(rf"{_YEAR}-[0-9]{{2}}-[0-9]{{2}}(?:[T ]00:00(?::00)?Z?)?")
_EXAMPLES = "2007, 2007Q1, 2007-01 or 2007-01-01"


def periods_a_year(dates: pd.Index) -> int | None:
    """1, 4 or 12; None for undated rows and other frequencies."""
    if not isinstance(dates, pd.PeriodIndex) or dates.freq.n != 1:
        return None
    return {"Y": 1, "Q": 4, "M": 12}.get(dates.freqstr.split("-")[0])


def _ordinal(text: str) -> tuple[int, int] | None:
    """Periods a year, and pandas' count of periods since 1970."""
    for frequency, spelling in _SPELLINGS:
        if match := spelling.fullmatch(text):
            part = int(match.groupdict().get("part", 1))
            return frequency, (int(match["year"]) - 1970) * frequency + part - 1
    return None


def looks_like_date(text: str) -> bool:
    return bool(_ordinal(text) or _ISO_DAY.fullmatch(text))


def from_timestamps(stamps: pd.DatetimeIndex) -> pd.PeriodIndex | None:
    """The periods that timestamps stand for, or None if they are closer than a month."""
    months = np.asarray((stamps.year - 1970) * 12 + stamps.month - 1, dtype=np.int64)
    distinct = np.unique(months)
    if len(distinct) < stamps.nunique():
        return None
    step = int(np.gcd.reduce(np.diff(distinct))) if len(distinct) > 1 else 1
    frequency = 1 if step % 12 == 0 else 4 if step % 3 == 0 else 12
    return pd.PeriodIndex.from_ordinals(months // (12 // frequency), freq=_CODES[frequency])


def to_periods(values: Iterable[object], name: str) -> pd.PeriodIndex:
    """Read a whole column of dates, which must share one frequency."""
    codes, distinct = pd.factorize(pd.Index(values), use_na_sentinel=False)
    texts = [str(value).strip() for value in distinct]
    for text in texts:
        if not looks_like_date(text):
            found = "an empty cell" if text in ("", "nan", "NaT", "None", "<NA>") else repr(text[:40])
            raise DataError(f"{name} holds {found}, which is not a date. Write dates as {_EXAMPLES}.")
    if texts and all(_ISO_DAY.fullmatch(text) for text in texts):
        stamps = pd.to_datetime([text[:10] for text in texts], format="%Y-%m-%d", errors="coerce")
        if stamps.hasnans:
            raise DataError(f"{name} holds {texts[stamps.isna().argmax()]}, a day that does not exist. Correct it.")
        periods = from_timestamps(stamps)
        if periods is None:
            raise DataError(f"{name} has several dates in one month. Average the data to months or quarters.")
        return periods[codes]
    parsed = [_ordinal(text) or (0, 0) for text in texts]
    examples = {frequency: text for text, (frequency, _) in zip(texts, parsed, strict=True)}
    if len(examples) != 1:
        mixed = " and ".join(examples.values())
        raise DataError(f"{name} mixes kinds of date, such as {mixed}. Keep the rows of one frequency.")
    ordinals = np.array([ordinal for _, ordinal in parsed])
    return pd.PeriodIndex.from_ordinals(ordinals[codes], freq=_CODES[parsed[0][0]])


def position(date: object, dates: pd.Index, *, last: bool = False) -> int:
    """The row of `date` among consecutive `dates`; it may lie outside them.

    A year among quarters means its first quarter, or its last. Undated rows are numbered from zero.
    """
    text = str(date).strip()
    if not isinstance(dates, pd.PeriodIndex):
        if not re.fullmatch(r"[0-9]{1,12}", text):
            raise DataError(f"The data have no dates, so {text[:40]} means nothing. Give a row number, from 0.")
        return int(text) - int(dates[0])
    period = date if isinstance(date, pd.Period) else _period(text)
    given, wanted = periods_a_year(pd.PeriodIndex([period])), periods_a_year(dates)
    if given and wanted and given > wanted:
        raise DataError(f"{text} is finer than the data's dates. Write it like {dates[0]}.")
    if given != wanted or not given:  # equal frequencies go by their labels, fiscal years included
        period = period.asfreq(dates.freq, how="end" if last else "start")
    return int(period.ordinal - dates[0].ordinal)


def _period(text: str) -> pd.Period:
    if parsed := _ordinal(text):
        return pd.Period(ordinal=parsed[1], freq=_CODES[parsed[0]])
    if _ISO_DAY.fullmatch(text):
        stamp = pd.to_datetime(text[:10], format="%Y-%m-%d", errors="coerce")
        if not pd.isna(stamp):
            return stamp.to_period("D")
    raise DataError(f"{text[:40]!r} is not a date. Write dates as {_EXAMPLES}.")


def select(spans: str, dates: pd.Index) -> Bools:
    """Mark the dates in `spans`, such as `2018Q1:2018Q2, 2020`. Either end of a span may be left open."""
    chosen = np.zeros(len(dates), dtype=np.bool_)
    for span in str(spans).split(","):
        first, colon, final = (part.strip() for part in span.partition(":"))
        if not colon:
            final = first = span.strip()
        start = position(first, dates) if first or not colon else 0
        stop = position(final, dates, last=True) + 1 if final else len(dates)
        if first and final and stop <= start:
            raise DataError(f"The span {span.strip()} ends before it starts. Put the earlier date first.")
        chosen[max(start, 0) : max(stop, 0)] = True
    return chosen


def describe(chosen: Bools, dates: pd.Index, most: int = 4) -> str:
    """The reverse of `select`, cut short after `most` spans."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    spans = [str(dates[a]) if b - a == 1 else f"{dates[a]}:{dates[b - 1]}" for a, b in edges[:most]]
    return ", ".join(spans) + (", ..." if len(edges) > most else "")
