"""`okun.read`: files to a table of numbers on consecutive dates."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from okun.data import dates as calendar
from okun.data.files import Sheet, read_sheet
from okun.data.table import NOTES, as_table, date_column, lay_out
from okun.errors import DataError, listing, suggest

MISSING = frozenset({"", ".", "..", ":", "-", "--", "na", "n/a", "n.a.", "#n/a", "nan", "null"})


def read(
    *paths: str | Path,
    where: Mapping[str, object] | None = None,
    start: object = None,
    end: object = None,
) -> pd.DataFrame:
    """Read CSV files, plain or gzipped, into one DataFrame on a PeriodIndex.

    Several files are joined on their dates. `where` picks rows of a long panel, as in
    `where={"country": "USA"}`. What the reader had to decide reaches the notes of any result.
    """
    if not paths:
        raise DataError("No file was named. Give at least one.")
    return between(tidy([read_sheet(path) for path in paths], where or {}), start, end)


def read_panel(
    *paths: str | Path, where: Mapping[str, object] | None = None, labels: Sequence[str] = ()
) -> pd.DataFrame:
    """Read a table of firms or industries, a row for each unit and date. The columns `labels` stay text."""
    return panel([read_sheet(path) for path in paths], where or {}, labels)


def panel(sheets: Sequence[Sheet], where: Mapping[str, object], labels: Sequence[str]) -> pd.DataFrame:
    _require(sheets, list(where))
    frame = pd.concat([_matching(sheet, where) for sheet in sheets], ignore_index=True)
    for name in frame.columns:
        if name.casefold() not in [label.casefold() for label in labels]:
            with suppress(ValueError):
                frame[name] = frame[name].mask(frame[name].isin(MISSING)).astype(float)
    return frame


def between(frame: pd.DataFrame, start: object, end: object) -> pd.DataFrame:
    return frame.iloc[as_table(frame).rows(start, end)]


def groups(sheets: Sequence[Sheet], by: str, where: Mapping[str, object]) -> list[str]:
    """The values of the column `by`, in the order in which they first appear."""
    _require(sheets, [by, *where])
    found = [value for sheet in sheets if by in sheet.cells for value in _matching(sheet, where)[by].unique()]
    if "" in found:
        raise DataError(f"Some rows have no {by}. Fill it in, or remove those rows.")
    return list(dict.fromkeys(found))


def tidy(sheets: Sequence[Sheet], where: Mapping[str, object]) -> pd.DataFrame:
    _require(sheets, list(where))
    frames, notes = [], []
    for sheet in sheets:
        frame, remarks = _tidy(sheet, where)
        frames.append(frame)
        notes.extend(remarks)
    joined = _join(frames, sheets)
    joined.attrs[NOTES] = tuple(notes)
    return joined


def _require(sheets: Sequence[Sheet], columns: Sequence[str]) -> None:
    names = [name for sheet in sheets for name in sheet.cells.columns]
    for column in columns:
        if column not in names:
            raise DataError(f"The data have no column {column}. {suggest(column, names)}")


def _matching(sheet: Sheet, where: Mapping[str, object]) -> pd.DataFrame:
    cells = sheet.cells
    for column, value in where.items():
        if column in cells:
            keep = cells[column] == str(value).strip()
            if not keep.any():
                hint = suggest(value, cells[column].unique())
                raise DataError(f"No row of {sheet.path} has {column} = {value}. {hint}")
            cells = cells[keep]
    return cells


def _tidy(sheet: Sheet, where: Mapping[str, object]) -> tuple[pd.DataFrame, list[str]]:
    cells = _matching(sheet, where)
    periods, used = _dates(cells, sheet.path)
    cells = cells.drop(columns=[*used, *where], errors="ignore")
    columns = {name: _numbers(cells[name], periods) for name in cells.columns}
    labels = [name for name, values in columns.items() if values is None]
    dates, _, skipped = lay_out(periods, cells[labels + [name for name in columns if name not in labels]])
    if len(labels) == len(columns):
        raise DataError(f"{sheet.path} has no column of numbers. Write numbers plainly, like 1234.5.")
    frame = (
        pd.DataFrame({k: v for k, v in columns.items() if v is not None})
        .set_axis(periods)
        .reindex(dates)
        .rename_axis("date")
    )
    notes = list(skipped)
    if varying := [name for name in labels if cells[name].nunique() > 1]:
        notes.append(
            f"Columns of text are not series, and were left out: {listing(varying)}. "
            "Use one with --where or --by if it tells units apart."
        )
    return frame, notes


def _dates(cells: pd.DataFrame, path: str) -> tuple[pd.PeriodIndex, list[str]]:
    """Each row's period, and the columns that gave it."""
    folded = {name.casefold(): name for name in cells.columns}
    name = date_column(cells.columns)
    for part, letter in (("quarter", "Q"), ("month", "M")):
        if "year" in folded and name == folded.get(part, False):
            numbers = cells[name].str.extract(r"^[QqMm]?0?([0-9]{1,2})(?:\.0)?$")[0]
            if numbers.notna().all():
                texts = cells[folded["year"]].str[:4] + letter + numbers.str.zfill(1 if letter == "Q" else 2)
                return calendar.to_periods(texts, f"{folded['year']} with {name}"), [folded["year"], name]
    if name is None:
        name = cells.columns[0]
        if not calendar.looks_like_date(cells[name].iloc[0]):
            raise DataError(f"{path} has no column of dates. Name one date or year, or put it first.")
        if calendar.looks_like_date(name):
            raise DataError(f"{path} has no header. Add a first row that names the columns.")
    return calendar.to_periods(cells[name], f"The column {name} of {path}"), [name]


def _numbers(column: pd.Series, periods: pd.PeriodIndex) -> pd.Series | None:
    """The column as numbers; None if it is text."""
    missing = column.str.casefold().isin(MISSING)
    plain = column.str.fullmatch(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
    wrong = ~(missing | plain)
    if not wrong.any():
        return column.where(plain, np.nan).astype(np.float64)
    if not plain.any() and not column[wrong].str.fullmatch(r"\W*[0-9][0-9\W]*").any():
        return None
    row = int(wrong.to_numpy().argmax())
    raise DataError(
        f"{column.name} holds {column.iloc[row][:40]!r} in {periods[row]}, which is not a plain number. "
        "Write it like 1234.5, or leave the cell empty to treat it as missing."
    )


def _join(frames: list[pd.DataFrame], sheets: Sequence[Sheet]) -> pd.DataFrame:
    for frame, sheet in zip(frames, sheets, strict=True):
        if frame.index.freq != frames[0].index.freq:
            raise DataError(f"{sheets[0].path} and {sheet.path} differ in frequency. Average the finer one.")
    dates = pd.period_range(min(f.index[0] for f in frames), max(f.index[-1] for f in frames), name="date")
    joined = pd.concat([frame.reindex(dates) for frame in frames], axis=1)
    if joined.columns.has_duplicates:
        name = joined.columns[joined.columns.duplicated()][0]
        raise DataError(f"Several files have a column named {name}. Rename it in all but one.")
    return joined
