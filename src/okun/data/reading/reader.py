"""`okun.read` and `okun.read_panel`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from okun.data import dates as calendar
from okun.data.frequencies import averaged, seasonally_adjusted
from okun.data.reading import panels
from okun.data.reading.files import File, open_file
from okun.data.reading.hints import Hints
from okun.data.reading.series import matching, read_series
from okun.data.reading.sheet import Sheet
from okun.data.table import ALIASES, NOTES, as_table, matching_name
from okun.errors import DataError, suggest


@dataclass(frozen=True)
class Source:
    """The user's files, opened once, from which any group's table is then taken."""

    files: Sequence[File]
    hints: Hints
    where: Mapping[str, object]

    @classmethod
    def open(
        cls,
        paths: Sequence[str | Path],
        hints: Hints,
        where: Mapping[str, object] | None,
        hashed: bool = False,
        optional: Collection[str] = (),
    ) -> "Source":
        """The files need not have those columns of `where` that are `optional`."""
        if not paths:
            raise DataError("No file was named. Give at least one.")
        hints = replace(hints, labels=[*hints.labels, *(where or {})])
        source = cls([open_file(path, hints, hashed) for path in paths], hints, {})
        if unused := set(hints.sheet) - {name for sheet in source.sheets for name in sheet.chosen_by}:
            raise DataError(f"No input has a sheet or a zipped file called {min(unused)}. Correct that --sheet.")
        return source.only({k: v for k, v in (where or {}).items() if k not in optional or source.has(k)})

    @property
    def sheets(self) -> list[Sheet]:
        return [sheet for file in self.files for sheet in file.sheets]

    def has(self, column: str) -> bool:
        return any(sheet.column(column) for sheet in self.sheets)

    def _require(self, column: str) -> None:
        if not self.has(column):
            raise DataError(
                f"The data have no column {column}. {suggest(column, [n for s in self.sheets for n in s.cells])}"
            )

    def only(self, where: Mapping[str, object]) -> "Source":
        for column in where:
            self._require(column)
        return replace(self, where={**self.where, **where})

    def groups(self, by: str) -> list[str]:
        """The values of a column, in the order in which they first appear."""
        self._require(by)
        columns = [(sheet, name) for sheet in self.sheets if (name := sheet.column(by))]
        found = dict.fromkeys(text for s, name in columns for text in pd.unique(s.texts(name, matching(s, self.where))))
        if "" in found:
            raise DataError(f"Some rows have no {by}. Fill it in, or remove those rows.")
        return list(found)

    def series(self, finest: int = 12, adjust: Sequence[str] = ()) -> pd.DataFrame:
        """Joined on their dates, at the lowest of their frequencies, and no more than `finest` a year."""
        finest = min(finest, self.hints.periods_a_year or 12)
        parts = [read_series(sheet, self.where, self.hints, finest) for sheet in self.sheets]
        frequency = min(finest, *(calendar.periods_a_year(part.frame.index) or 1 for part in parts))
        frames, remarks = zip(*(averaged(part.frame, frequency) for part in parts), strict=True)
        dates = pd.period_range(min(f.index[0] for f in frames), max(f.index[-1] for f in frames), name="date")
        joined = pd.concat([frame.reindex(dates) for frame in frames], axis=1)
        if joined.columns.has_duplicates:
            name = joined.columns[joined.columns.duplicated()][0]
            raise DataError(f"Several files have a column named {name}. Rename it in all but one.")
        notes = [note for part, own in zip(parts, remarks, strict=True) for note in (*part.notes, *own)]
        pairs = [pair for part in parts for pair in part.aliases.items()]
        joined.attrs[ALIASES] = dict(
            pair for pair in pairs if len(parts) == 1 or [a for a, _ in pairs].count(pair[0]) == 1
        )
        for name in [adjust] if isinstance(adjust, str) else adjust:
            table = as_table(joined)
            joined[table.resolve(name)] = seasonally_adjusted(table.column(name), frequency, name)
            notes.append(
                f"{name} was seasonally adjusted by STL, with later data too. Prefer the publisher's adjusted series."
            )
        joined.attrs[NOTES] = tuple(dict.fromkeys(notes))
        return joined

    def panel(self) -> pd.DataFrame:
        """Several files are stacked, and need the same columns."""
        first, *others = (panels.read_panel(sheet, self.where, self.hints.labels) for sheet in self.sheets)
        others = [
            frame.rename(columns=lambda name: matching_name(name, list(first.columns)) or name) for frame in others
        ]
        for frame, sheet in zip(others, self.sheets[1:], strict=True):
            if odd := set(frame.columns) ^ set(first.columns):
                raise DataError(
                    f"Only one of {self.sheets[0].name} and {sheet.name} has the column {min(odd)}. Merge them into "
                    "one table."
                )
        stacked = pd.concat([first, *others], ignore_index=True) if others else first
        stacked.attrs[NOTES] = tuple(note for sheet in self.sheets for note in sheet.notes)
        return stacked


def between(frame: pd.DataFrame, start: object, end: object) -> pd.DataFrame:
    return frame.iloc[as_table(frame).rows(start, end)]


def read(
    *paths: str | Path,
    where: Mapping[str, object] | None = None,
    start: object = None,
    end: object = None,
    sheet: str | Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    frequency: str | None = None,
    adjust: str | Sequence[str] = (),
) -> pd.DataFrame:
    """Read files, or sources such as `fred:GDPC1`, into one DataFrame on a PeriodIndex.

    `where` picks rows of a long panel, as in `where={"country": "USA"}`. `frequency` averages to `quarterly` or
    `annual`, and `adjust` names columns to adjust seasonally. The others are needed only when a message asks for them.
    What the reader had to decide is in `attrs["okun_notes"]`, and reaches the notes of any result.
    """
    source = Source.open(paths, Hints(sheet, encoding, decimal, date_order, frequency), where)
    return between(source.series(adjust=adjust), start, end)


def read_panel(
    *paths: str | Path,
    where: Mapping[str, object] | None = None,
    labels: str | Sequence[str] = (),
    sheet: str | Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """Read a table of firms or industries, with a row for each unit and date.

    Identifiers with leading zeros stay text, as do any `labels` that reading as numbers could merge.
    """
    return Source.open(paths, Hints(sheet, encoding, decimal, labels=labels), where).panel()
