"""Some rows of a sheet, as numeric series on consecutive dates."""

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from okun.data import dates as calendar
from okun.data.calendars import read_dates
from okun.data.reading.hints import Hints
from okun.data.reading.layouts import FLAG, LAST_ACTUAL
from okun.data.reading.sheet import Sheet
from okun.data.spellings import month_number, stamp
from okun.data.table import date_column, lay_out
from okun.errors import DataError, listing
from okun.numerics.arrays import Floats, Ints

_PARTS = {
    "quarter": "Q",
    "qtr": "Q",
    "q": "Q",
    "quartal": "Q",
    "trimestre": "Q",
    "month": "M",
    "m": "M",
    "monat": "M",
    "mois": "M",
    "period": ":",
}
_MAX_SERIES = 20_000


class Series(NamedTuple):
    frame: pd.DataFrame
    notes: list[str]
    aliases: dict[str, str]


def matching(sheet: Sheet, where: Mapping[str, object]) -> Ints:
    found = [sheet.rows_with(column, value) for name, value in where.items() if (column := sheet.column(name))]
    rows = min(found, key=len) if found else np.arange(len(sheet.cells))
    for others in found:
        rows = rows if others is rows else rows[others[np.searchsorted(others, rows).clip(max=len(others) - 1)] == rows]
    if not len(rows):
        raise DataError(
            f"No row of {sheet.name} has {listing(f'{k} = {v}' for k, v in where.items())} together. Change one."
        )
    return rows


def _with_part(year: str, part: str, letter: str) -> str:
    number = str(month_number(part) or part).removesuffix(".0")
    letter = "M" if month_number(part) else letter if number.isdigit() else "-"
    return f"{year.removesuffix('.0')}{letter}{number}"


@lru_cache(maxsize=8)
def _date_columns(sheet: Sheet) -> tuple[str, ...]:
    """One column, or a year's and its quarter's or month's."""
    names = list(sheet.cells.columns)
    name, year = (
        date_column(names),
        next(filter(None, map(sheet.column, ("year", "yr", "jahr", "année", "annee", "año"))), None),
    )
    parts = [column for part in _PARTS if (column := sheet.column(part))]
    for part in parts if year and (name == year or name in parts) else ():
        texts = sheet.coded(part).texts
        if (
            len(texts) <= 13
            and not any(map(stamp, texts))
            and (len(part) > 1 or set(texts) <= set(map(str, range(1, 13))))
        ):
            return str(year), part
    if name is None:
        dated = [n for n in names if all(stamp(text) for text in sheet.coded(n).texts)]
        dated = [n for n in dated if not sheet.coded(n).texts[0].replace(".", "").isdigit()] or [
            n for n in dated if n == names[0] or sheet.numbers_absent(names[0])
        ]
        name = dated[0] if dated else names[0] if any(map(stamp, sheet.coded(names[0]).texts[:3])) else None
    if name is None:
        raise DataError(f"{sheet.name} has no column of dates. Name one date or year, or put it first.")
    return (name,)


def _date_texts(sheet: Sheet, rows: Ints) -> pd.Series:
    first, *part = _date_columns(sheet)
    texts = pd.Series(sheet.texts(first, rows), dtype=object)
    if not part:
        return texts
    years = texts.mask(texts == "").ffill().fillna("")  # a year is often written once, beside its first quarter
    letter = _PARTS[part[0].casefold()]
    return pd.Series(
        [_with_part(y, p, letter) for y, p in zip(years, sheet.texts(part[0], rows), strict=True)], dtype=object
    )


def _dated(sheet: Sheet, rows: Ints, hints: Hints, finest: int) -> tuple[Ints, pd.PeriodIndex, list[str]]:
    """Of several frequencies, the rows of the finest that is wanted."""
    name, (codes, texts) = (
        f"The column {' with '.join(_date_columns(sheet))} of {sheet.name}",
        pd.factorize(_date_texts(sheet, rows)),
    )
    order = hints.date_order or ("month-first" if sheet.layout.startswith("FRED-") else None)
    frequencies, ordinals, notes = read_dates(list(texts), name, order, hints.periods_a_year)
    kinds, sizes = np.unique(frequencies, return_counts=True)
    chosen, remarks = int(max(kinds[kinds <= finest], default=kinds[0])), list(notes)
    if len(kinds) > 1:
        if sizes.min() < 2 and not sheet.layout:
            examples = " and ".join(texts[list(frequencies).index(kind)] for kind in kinds)
            raise DataError(f"{name} mixes kinds of date, such as {examples}. Keep the rows of one frequency.")
        words = [calendar.FREQUENCIES[kind] for kind in kinds]
        remarks.append(
            f"{sheet.name} has {listing(words)} data, of which the {calendar.FREQUENCIES[chosen]} are used. Choose "
            "others with --frequency."
        )
    kept = frequencies[codes] == chosen
    return rows[kept], calendar.from_ordinals(ordinals[codes][kept], chosen), remarks


def _values(sheet: Sheet, name: str, rows: Ints, periods: pd.PeriodIndex) -> Floats | None:
    found = sheet.numbers(name)
    if found is not None and (wrong := found.wrong[rows]).any():
        raise DataError(
            f"{name} holds {sheet.texts(name, rows[wrong])[0][:40]!r} in {periods[wrong][0]}, which is not a number "
            "like the others. Correct it, or leave the cell empty to treat it as missing."
        )
    return None if found is None else found.values[rows]


def _check_repeats(sheet: Sheet, rows: Ints, periods: pd.PeriodIndex, columns: list[str]) -> None:
    if not periods.has_duplicates:
        return
    date = periods[periods.duplicated()][0]
    same, keys = rows[periods == date], []
    for name in columns:
        codes = sheet.coded(name).codes if not sheet.typed(name) or sheet.cells[name].dtype.kind != "f" else None
        if (
            codes is not None
            and len(np.unique(codes[same])) > 1
            and len(np.unique(codes[rows])) <= max(len(rows) / 2, len(same) * (len(same) < len(rows)))
        ):
            keys.append(name)
    keys = sorted(
        [name for name in keys if sheet.numbers_absent(name)] or keys,
        key=lambda name: " " in sheet.texts(name, same[:1])[0] or " " in name,
    )
    if not keys:
        raise DataError(f"{date} appears {len(same)} times in {sheet.name}. Keep one row for each date.")
    choice = f"{keys[0]}={sheet.texts(keys[0], same[:1])[0]}"
    where, by = (f'"{text}"' if " " in text else text for text in (choice, keys[0]))
    raise DataError(
        f"{date} appears {len(same)} times in {sheet.name}, with different values of {listing(keys, 6)}. Choose one "
        f"with --where {where}, or take each in turn with --by {by}."
    )


def _flags(sheet: Sheet, name: str, rows: Ints, periods: pd.PeriodIndex) -> Iterator[str]:
    """What the publisher says of a series' values."""
    projected = np.zeros(len(rows), dtype=np.bool_)
    if LAST_ACTUAL in sheet.attributes:
        last = pd.to_numeric(sheet.texts(LAST_ACTUAL, rows), errors="coerce")
        projected = np.asarray((last > 0) & (periods.year > last))
    for column in (c for c in sheet.attributes if c in (FLAG, "OBS_FLAG", "OBS_STATUS")):
        flags = [text.casefold() if re.fullmatch(r"[a-zA-Z]{1,3}", text) else "" for text in sheet.texts(column, rows)]
        projected |= np.array(["f" in flag for flag in flags], dtype=np.bool_)
        if breaks := sorted(date for date, flag in zip(periods, flags, strict=True) if "b" in flag):
            yield (
                f"The publisher marks a break in {name} in {listing(breaks, 4)}. Check for a shift there, or use "
                "--start."
            )
    if projected.any():
        first = periods[projected].min()
        yield f"{name} is a projection from {first} on. Leave that out with --end {first - 1}."


def _from_long(sheet: Sheet, rows: Ints, periods: pd.PeriodIndex, others: list[str]) -> Series:
    value, keys = (
        str(sheet.value),
        [name for name in others if name not in (sheet.value, sheet.series, *sheet.attributes)],
    )
    values = _values(sheet, value, rows, periods)
    if values is None:
        raise DataError(
            f"{value} in {sheet.name} holds text, such as {sheet.texts(value, rows[:1])[0][:40]!r}. Give numbers."
        )
    names = sheet.texts(sheet.series, rows) if sheet.series else np.full(len(rows), value, dtype=object)
    places, columns, notes, aliases = (
        pd.Series(names).groupby(names, sort=False).indices,
        {},
        list[str](),
        dict[str, str](),
    )
    if len(places) > _MAX_SERIES or "" in places:
        raise DataError(
            f"{sheet.series} in {sheet.name} has empty cells, or names over {_MAX_SERIES:,} series. Choose some with "
            "--where."
        )
    for name in dict.fromkeys(names):
        at = places[name]
        _check_repeats(sheet, rows[at], periods[at], keys)
        columns[name], known = pd.Series(values[at], periods[at]), at[np.isfinite(values[at])]
        notes += _flags(sheet, name, rows[known], periods[known])
        for key in keys:
            texts = set(sheet.texts(key, rows[at]))
            if (
                len(texts) > 1
                and len(texts) * 2 < len(at)
                and sheet.layout != "long form"
                and sheet.numbers_absent(key)
            ):
                notes.append(
                    f"{name} joins rows that differ in {key}. Keep one kind with --where if they do not belong "
                    "together."
                )
            for text in texts if len(texts) == 1 else ():
                aliases[text] = "" if text in aliases and aliases[text] != name else name
    aliases |= dict.fromkeys([value, "value", "OBS_VALUE"], names[0]) if len(columns) == 1 else {}
    frame = pd.DataFrame(columns).sort_index()
    return Series(frame, list(dict.fromkeys(notes)), {alias: name for alias, name in aliases.items() if alias and name})


def _from_wide(sheet: Sheet, rows: Ints, periods: pd.PeriodIndex, others: list[str]) -> Series:
    _check_repeats(sheet, rows, periods, others)
    columns = {name: _values(sheet, name, rows, periods) for name in others}
    notes, labels = [], [name for name, values in columns.items() if values is None]
    if len(labels) == len(columns):
        raise DataError(f"{sheet.name} has no column of numbers. Write numbers plainly, like 1234.5.")
    if varying := [name for name in labels if len(set(sheet.texts(name, rows))) > 1]:
        notes.append(
            f"Columns of text are not series, and were left out: {listing(varying)}. Use one with --where or --by if "
            "it tells units apart."
        )
    return Series(
        pd.DataFrame({k: v for k, v in columns.items() if v is not None}, periods), notes, dict(sheet.aliases)
    )


def read_series(sheet: Sheet, where: Mapping[str, object], hints: Hints, finest: int) -> Series:
    rows, periods, notes = _dated(sheet, matching(sheet, where), hints, finest)
    used = [*_date_columns(sheet), *(sheet.column(name) for name in where if not sheet.value)]
    others = [name for name in sheet.cells if name not in used]
    frame, remarks, aliases = (_from_long if sheet.value else _from_wide)(sheet, rows, periods, others)
    dates, _, skipped = lay_out(frame.index, frame)
    return Series(frame.reindex(dates).rename_axis("date"), [*sheet.notes, *notes, *remarks, *skipped], aliases)
