"""A whole column of dates, from which their order and their frequency are settled."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from okun.data.spellings import PIVOT, Stamp, stamp
from okun.errors import DataError
from okun.numerics.arrays import Ints

EXAMPLES = "2007, 2007Q1, 2007-01 or 2007-01-31"
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


class Dates(NamedTuple):
    """For each text, its periods a year, and pandas' count of such periods since 1970."""

    frequencies: Ints
    ordinals: Ints
    notes: tuple[str, ...]


def step_of(months: Ints) -> int:
    """The periods a year that these months, counted from any start, stand for."""
    distinct = np.unique(months)
    step = int(np.gcd.reduce(np.diff(distinct))) if len(distinct) > 1 else 1
    return 1 if step % 12 == 0 else 4 if step % 3 == 0 else 12


def _from_numbers(texts: Sequence[str]) -> list[str] | None:
    """Columns that a spreadsheet or a database has turned into plain numbers: 39083, 20070131, 200701 or 20071."""
    digits = [text.removesuffix(".0") for text in texts]
    if not all(text.isascii() and text.isdigit() and len(text) <= 8 for text in digits):
        return None
    if max(map(int, digits)) < 80_000:
        days = [_EXCEL_EPOCH + datetime.timedelta(int(text)) for text in digits]
        if len(days) > 2 and (all(d.day == 1 for d in days) or all((d + datetime.timedelta(1)).day == 1 for d in days)):
            return [day.isoformat() for day in days]
    lengths = {len(text) for text in digits}
    if lengths == {8}:
        return [f"{text[:4]}-{text[4:6]}-{text[6:]}" for text in digits]
    return [f"{text[:4]}:{text[4:]}" for text in digits] if lengths in ({5}, {6}) else None


def _stamps(texts: Sequence[str], name: str) -> list[Stamp]:
    found = [stamp(text) for text in texts]
    if None in found:
        found = [stamp(text) for text in _from_numbers(texts) or texts]
    if None in found:
        text = texts[found.index(None)]
        cell = "an empty cell" if text in ("", "nan", "NaT", "None", "<NA>") else repr(text[:40])
        raise DataError(f"{name} holds {cell}, which is not a date. Write dates as {EXAMPLES}.")
    return [one for one in found if one]


def _months(stamps: Sequence[Stamp], day_first: bool) -> Ints | str:
    """Each day's month, or what is wrong with this reading."""
    days = []
    for one in stamps:
        month, day = (one.day, one.part) if one.kind == "either" and day_first else (one.part, one.day)
        try:
            days.append(datetime.date(one.year, month, day))
        except ValueError:
            return f"holds {one.year}-{month:02d}-{day:02d}, a day that does not exist. Correct it."
    months = np.array([(day.year - 1970) * 12 + day.month - 1 for day in days])
    if len(np.unique(months)) < len(set(days)):
        return "has several dates in one month. Average the data to months or quarters."
    return months


def _days(stamps: Sequence[Stamp], name: str, order: str | None, frequency: int | None) -> tuple[int, Ints]:
    orders = [order == "day-first"] if order else [False, True]
    readings = [_months(stamps, day_first) for day_first in orders]
    valid = [(step_of(months), months) for months in readings if not isinstance(months, str)]
    if not valid:
        raise DataError(f"{name} {max(map(str, readings))}")
    if len(stamps) == 1 and frequency:
        valid = [(frequency, months) for _, months in valid]
    periods = [(step, months // (12 // step)) for step, months in valid]
    if periods[0][0] != periods[-1][0] or (periods[0][1] != periods[-1][1]).any():
        raise DataError(
            f"{name} can be read day first or month first. Say which, with --date-order day-first or month-first."
        )
    return periods[0]


def _parts(stamps: Sequence[Stamp], name: str, frequency: int | None) -> tuple[int, Ints]:
    """`2007:1` is a quarter or a month."""
    years, parts = np.array([(one.year - 1970, one.part - 1) for one in stamps]).T
    if parts.max() > 3:
        months = 12 * years + parts
        return step_of(months), months // (12 // step_of(months))
    if frequency not in (4, 12) and not (parts.max() == 3 and years.min() < years.max()):
        raise DataError(f"{name} may count quarters or months. Say which, with --frequency quarterly or monthly.")
    frequency = frequency if frequency in (4, 12) and years.min() == years.max() else 4
    return frequency, frequency * years + parts


def _decimal_years(stamps: Sequence[Stamp], texts: Sequence[str]) -> list[Stamp]:
    """2007, 2007.25, 2007.5 and 2007.75."""
    halves = [one._replace(part=50) if text.endswith(".5") else one for one, text in zip(stamps, texts, strict=True)]
    if any(one.kind != "year" and one.part % 25 for one in halves):
        return list(stamps)
    return [one._replace(kind="quarter", part=1 + one.part // 25) for one in halves]


def read_dates(texts: Sequence[str], name: str, order: str | None = None, frequency: int | None = None) -> Dates:
    """`texts` are distinct, and may mix frequencies. `order` and `frequency` settle what is in doubt."""
    stamps = _stamps(texts, name)
    if any(one.kind == "fraction" for one in stamps):
        stamps = _decimal_years(stamps, texts)
    kinds = np.array([one.kind for one in stamps])
    if "part" in kinds:  # 2007-9 and 2007-10
        kinds[kinds == "month"] = "part"
    if "fraction" in kinds:
        raise DataError(
            f"{name} holds {texts[list(kinds).index('fraction')]!r}, which is not a date. Write dates as {EXAMPLES}."
        )
    frequencies, ordinals = np.zeros((2, len(stamps)), dtype=np.int64)
    for family in (["year"], ["quarter"], ["month"], ["part"], ["day", "either"]):
        rows = np.flatnonzero(np.isin(kinds, family))
        own = [stamps[row] for row in rows]
        if own and family[0] == "day":
            frequencies[rows], ordinals[rows] = _days(own, name, order, frequency)
        elif own and family[0] == "part":
            frequencies[rows], ordinals[rows] = _parts(own, name, frequency)
        elif own:
            step = {"year": 1, "quarter": 4, "month": 12}[family[0]]
            counted = np.array([(one.year - 1970) * step + one.part - 1 for one in own])
            coarser = step_of(counted) if step == 12 and len(own) > 2 and len(own) == len(stamps) else step
            frequencies[rows], ordinals[rows] = coarser, counted // (step // coarser)
    notes = []
    if any(one.short_year for one in stamps):
        notes.append(
            f"{name} has two-digit years, taken to lie from 19{PIVOT} to 20{PIVOT - 1}. Write four digits if not."
        )
    if marked := [text for text, one in zip(texts, stamps, strict=True) if one.marked]:
        notes.append(
            f"The dates from {marked[0]} are marked as provisional or as projections. Leave them out with --end."
        )
    return Dates(frequencies, ordinals, tuple(notes))
