"""Find the table in rows of text: its header under any titles, and its last row above any footnotes."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from okun.data.reading.numbers import is_missing, is_number
from okun.data.spellings import month_number, stamp
from okun.data.table import date_column
from okun.errors import DataError, count, listing

MAX_COLUMNS = 20_000
_HEAD = 400  # rows, within which the header must be
_SUMMARY = re.compile(r"(grand )?(total|sum|average|mean|median)s?:?", re.IGNORECASE)

Row = tuple[int, list[str]]  # with its number in the file


class NoTableError(DataError):
    """These rows are no table. Another sheet of the same file may be."""


class Grid(NamedTuple):
    cells: pd.DataFrame
    titles: list[list[str]]  # the rows above the header
    skipped: list[Row]  # those below it that hold no data


def is_value(text: str) -> bool:
    return is_number(text) or stamp(text) is not None


def is_summary(text: str) -> bool:
    return bool(_SUMMARY.fullmatch(text))


def _cell(row: Sequence[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def _value_columns(rows: Sequence[list[str]]) -> list[int]:
    """Those that hold mostly numbers or dates."""
    votes: Counter[int] = Counter()
    for row in rows[max(len(rows) // 3, len(rows) > 1) :][:: 1 + len(rows) // 60]:
        if sum(map(bool, row)) > 1:
            votes.update(
                {
                    at: 1 if is_value(cell.split(" ")[0]) or is_value(cell) else -1
                    for at, cell in enumerate(row)
                    if not is_missing(cell)
                }
            )
    return sorted(column for column, balance in votes.items() if balance > 0)


def dates_across(row: Sequence[str]) -> list[int]:
    """The places of a header's dates, if it has a run of them."""
    places = [at for at, cell in enumerate(row) if stamp(cell)]
    others = any(is_number(cell) and not stamp(cell) for cell in row)
    return (
        places
        if len(places) > 1 and places[0] > 0 and not others and len({row[at] for at in places}) == len(places)
        else []
    )


def find_header(rows: Sequence[list[str]], name: str) -> int:
    rows = rows[:_HEAD]
    if ons := [at for at, row in enumerate(rows[:3]) if row[0] == "CDID"]:
        return ons[0]
    columns, is_wide = (
        _value_columns(rows),
        2 * sum(sum(map(bool, row)) > 2 for row in rows[len(rows) // 2 :]) >= len(rows) - len(rows) // 2,
    )

    def is_data(row: list[str]) -> bool:
        filled = [cell for cell in row if cell]
        if is_wide and len(filled) == 2 and not is_value(filled[0]) and row.index(filled[1]) < 3:  # Updated: 2024-05-01
            return False
        cells = [cell for column in columns if not is_missing(cell := _cell(row, column))]
        values = [is_value(cell) for cell in cells]
        return sum(map(bool, row)) > 1 and any(values) and (all(values) or (values[0] and bool(_cell(row, columns[0]))))

    def merit(at: int) -> tuple[bool, bool, bool, bool, int]:
        names, wanted = [cell for cell in rows[at] if cell], sum(map(bool, rows[first or 0]))
        wordy = not all(is_value(cell) for cell in names[1:]) or bool(dates_across(rows[at]))
        dated = date_column(names) is not None and (wordy or len(names) > 2)
        return len(names) >= wanted - 1, dated, len(set(names)) == len(names), bool(_cell(rows[at], columns[0])), at

    first = next((at for at, row in enumerate(rows) if is_data(row)), None)
    if first is None:
        named = next((at for at, row in enumerate(rows[:-1]) if len(row) > 1 and date_column(row)), None)
        if named is None:
            raise NoTableError(f"{name} holds no data. It needs a header, and rows with dates and numbers.")
        return named
    above = [at for at in range(max(first - 12, 0), first) if sum(map(bool, rows[at])) > 1 or at == first - 1]
    best = max(above, key=merit, default=None)
    if dates_across(rows[first]) and (
        best is None
        or len({*rows[best]} - {""}) < len({*rows[first]} - {""}) - 1
        or not any(_cell(rows[best], c) for c in dates_across(rows[first])[1:])
    ):
        return first
    if best is None:
        raise NoTableError(f"{name} has no header. Add a first row that names the columns.")
    return best


def column_names(header: list[str], width: int, name: str) -> list[str]:
    names = [" ".join(_cell(header, at).split()) or f"column {at + 1}" for at in range(width)]
    if twice := [label for label, times in Counter(names).items() if times > 1]:
        raise DataError(f"{name} has several columns named {twice[0]!r}. Rename all but one.")
    return names


def _split_body(header: list[str], body: Sequence[Row]) -> tuple[list[Row], list[Row]]:
    """A row is no data if it has no number, or if it is above or below the data and has a word for its date."""
    sample = [row for _, row in body[:_HEAD]]
    columns, named = _value_columns(sample), date_column(header)
    across = [] if named else dates_across(header)
    key = header.index(named) if named else None if across or not columns else columns[0]

    def holds_values(row: list[str]) -> bool:
        if across:  # a row of labels alone may be a unit without data
            return row != header and (
                (sum(map(bool, row)) > 1 and len(row) > across[-1]) or any(is_number(_cell(row, at)) for at in across)
            )
        return row != header and any(is_value(_cell(row, at)) for at in columns or range(len(row)))

    def is_extra(row: list[str]) -> bool:
        date, first = "" if key is None else _cell(row, key), next(cell for cell in row if cell)
        if is_value(date):
            return False
        worded = date[:1].isalpha() and not is_missing(date) and (len(date) > 12 or not any(map(str.isdigit, date)))
        return not holds_values(row) or is_summary(first) or (key == 0 and worded and not month_number(date))

    start, stop = 0, len(body)
    while start < stop and is_extra(body[start][1]):
        start += 1
    while start < stop and is_extra(body[stop - 1][1]):
        stop -= 1
    inside = [(holds_values(row[1]), row) for row in body[start:stop]]
    return [row for kept, row in inside if kept], [
        *body[:start],
        *(row for kept, row in inside if not kept),
        *body[stop:],
    ]


def tabulate(lines: Sequence[list[str]], name: str) -> Grid:
    """`lines` have trimmed cells."""
    rows = [(number, line) for number, line in enumerate(lines, 1) if any(line)]
    if max((len(line) for _, line in rows), default=0) > MAX_COLUMNS:
        raise DataError(f"{name} has more than {MAX_COLUMNS:,} columns, the limit. Drop some, or turn it to long form.")
    margin = min(
        (next(at for at, cell in enumerate(line) if cell) for _, line in rows if sum(map(bool, line)) > 1), default=0
    )
    rows = [(number, line[margin:] if any(line[margin:]) else line) for number, line in rows] if margin else rows
    at = find_header([line for _, line in rows[:_HEAD]], name)
    header, (body, skipped) = rows[at][1], _split_body(rows[at][1], rows[at + 1 :])
    if not body:
        raise NoTableError(f"{name} holds no data. It needs a header, and rows with dates and numbers.")
    width = max(place for place, cell in enumerate(header) if cell) + 1
    for number, line in body:
        if len(line) < width or any(line[len(header) :]):
            raise DataError(
                f"Row {number} of {name} has {count(len(line), 'cell')} and the header has {len(header)}. If the file "
                "is truncated, get it again. Otherwise give each row one cell a column, and quote any cell with a "
                "separator in it."
            )
    cells = pd.DataFrame([line[: len(header)] for _, line in body], dtype=object).fillna("")
    cells = cells.set_axis(column_names(header, cells.shape[1], name), axis=1)
    used = [bool(_cell(header, place)) or (column != "").any() for place, (_, column) in enumerate(cells.items())]
    return Grid(cells.loc[:, used], [line for _, line in rows[:at]], skipped)


def skipped_note(skipped: Sequence[Row], name: str) -> tuple[str, ...]:
    shown = (f"{number} ({next(cell for cell in line if cell)[:30]!r})" for number, line in skipped)
    return (
        f"In {name}, these rows hold no dated data and were left out: {listing(shown, 4)}. Check that they are notes "
        "or totals.",
    ) * bool(skipped)
