"""Dates as economists write them, turned into pandas periods."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from okun.data.calendars import EXAMPLES, read_dates, step_of
from okun.data.spellings import stamp
from okun.errors import DataError
from okun.numerics.arrays import Bools, Ints

FREQUENCIES = {1: "annual", 4: "quarterly", 12: "monthly"}
PERIOD_NAMES = {1: "year", 4: "quarter", 12: "month"}
_CODES = {1: "Y", 4: "Q", 12: "M"}


def periods_a_year(dates: pd.Index) -> int | None:
    """1, 4 or 12; None for undated rows and other frequencies."""
    if not isinstance(dates, pd.PeriodIndex) or dates.freq.n != 1:
        return None
    return {"Y": 1, "Q": 4, "M": 12}.get(dates.freqstr.split("-")[0])


def looks_like_date(text: str) -> bool:
    return stamp(text) is not None


def from_ordinals(ordinals: Ints, frequency: int) -> pd.PeriodIndex:
    return pd.PeriodIndex.from_ordinals(ordinals, freq=_CODES[frequency])


def from_timestamps(stamps: pd.DatetimeIndex) -> pd.PeriodIndex | None:
    """The periods that timestamps stand for, or None if they are closer than a month."""
    months = np.asarray((stamps.year - 1970) * 12 + stamps.month - 1, dtype=np.int64)
    if len(np.unique(months)) < stamps.nunique():
        return None
    return from_ordinals(months // (12 // step_of(months)), step_of(months))


def to_periods(values: Iterable[object], name: str) -> pd.PeriodIndex:
    """Read a whole column of dates, which must share one frequency."""
    codes, distinct = pd.factorize(pd.Index(values), use_na_sentinel=False)
    texts = [str(value).strip() for value in distinct]
    frequencies, ordinals, _ = read_dates(texts, name)
    examples = dict(zip(frequencies.tolist(), texts, strict=True))
    if len(examples) != 1:
        mixed = " and ".join(examples.values())
        raise DataError(f"{name} mixes kinds of date, such as {mixed}. Keep the rows of one frequency.")
    return from_ordinals(ordinals[codes], int(frequencies[0]))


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
    found = stamp(text)
    if found and found.kind in ("year", "quarter", "month"):
        return to_periods([text], "The date")[0]
    if found and found.kind == "day":
        with suppress(ValueError):
            return pd.Period(datetime.date(found.year, found.part, found.day), "D")
    raise DataError(f"{text[:40]!r} is not a date. Write dates as {EXAMPLES}.")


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
