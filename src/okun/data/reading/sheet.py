"""One table of a file: its cells under their header, and how they read as numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from okun.data.reading import numbers
from okun.data.spellings import stamp
from okun.data.table import date_column, matching_name
from okun.errors import DataError, suggest
from okun.numerics.arrays import Bools, Floats, Ints


def as_text(value: Any) -> str:
    if isinstance(value, float):
        return "" if value != value else str(int(value)) if value.is_integer() and abs(value) < 1e17 else repr(value)
    return str(value)


class Coded(NamedTuple):
    """A column as its distinct texts, each of which is read once."""

    codes: Ints
    texts: list[str]


class Numbers(NamedTuple):
    values: Floats
    wrong: Bools  # neither a number nor a mark for missing


@dataclass(frozen=True, eq=False)
class Sheet:
    """Each column of `cells` is trimmed text, or numbers that the container has typed."""

    cells: pd.DataFrame
    name: str
    description: str
    notes: tuple[str, ...] = ()
    layout: str = ""
    separator: str = ""  # of a text file
    decimal: str | None = None  # if the user or the layout has said
    value: str | None = None  # in long form, the column of numbers
    series: str | None = None  # and that of the series' names
    attributes: tuple[str, ...] = ()  # columns that describe a value, and do not tell values apart
    aliases: Mapping[str, str] = field(default_factory=dict)
    _kept: dict[tuple[str, str], Any] = field(default_factory=dict, init=False)
    chosen_by: tuple[str, ...] = ()  # the values of --sheet that led to it

    def column(self, name: str) -> str | None:
        return matching_name(name, list(self.cells.columns))

    def typed(self, name: str) -> bool:
        return self.cells[name].dtype.kind in "fiub"

    def numbers_absent(self, name: str) -> bool:
        return not self.typed(name) and self._readings(name) is None

    @property
    def holds_dates(self) -> bool:
        """Which a sheet of notes or metadata does not."""
        heads = (
            [as_text(value) for value in column.head(20).tolist()] for _, column in self.cells.iloc[:, :12].items()
        )
        dated = date_column(self.cells.columns) is not None or any(all(map(stamp, texts)) for texts in heads)
        return dated and len(self.cells) > 1 and not all(self.numbers_absent(name) for name in self.cells)

    def coded(self, name: str) -> Coded:
        if ("coded", name) not in self._kept:
            column = self.cells[name].array
            is_coded = isinstance(column, pd.Categorical)
            codes, distinct = (
                (column.codes, column.categories)
                if is_coded
                else pd.factorize(np.asarray(column), use_na_sentinel=False)
            )
            self._kept["coded", name] = Coded(codes, [as_text(value) for value in distinct.tolist()])
        return Coded(*self._kept["coded", name])

    def texts(self, name: str, rows: Ints) -> Any:
        codes, texts = self.coded(name)
        if ("array", name) not in self._kept:
            self._kept["array", name] = np.array(texts, dtype=object)
        return self._kept["array", name][codes[rows]]

    def rows_with(self, name: str, value: object) -> Ints:
        """As it is written; failing that despite case, or as a number."""
        codes, texts = self.coded(name)
        wanted = as_text(value).strip()
        if ("places", name) not in self._kept:
            self._kept["places", name] = {text: place for place, text in enumerate(texts)}
        places = self._kept["places", name]
        found = wanted if wanted in places else matching_name(wanted, texts) or matching_name(f"{wanted}.0", texts)
        if found is None:
            raise DataError(f"No row of {self.name} has {name} = {value}. {suggest(value, texts[:5000])}")
        if self._kept.setdefault(("first", name), found) == found:  # an index repays its making only for several values
            if ("own", name) not in self._kept:
                self._kept["own", name] = np.flatnonzero(codes == places[found])
            return np.asarray(self._kept["own", name])
        if ("rows", name) not in self._kept:
            self._kept["rows", name] = pd.Series(codes).groupby(codes).indices
        return np.asarray(self._kept["rows", name][places[found]])

    def _readings(self, name: str) -> numbers.Readings | None:
        """None for a column that is mostly text."""
        if ("readings", name) not in self._kept:
            texts = self.coded(name).texts
            given = [text for text in texts[:: 1 + len(texts) // 200] if not numbers.is_missing(text)]
            numeric = sum(text.lstrip("-+(\u2212$€£ .,")[:1].isdigit() for text in given)
            found = numbers.readings(texts) if 2 * numeric >= len(given) else None
            if found is not None and given and not np.isfinite(np.fmax(found.point, found.comma)).any():
                found = found if all(numbers.is_number(text.rstrip("abcdefprs*() ")) for text in given) else None
            self._kept["readings", name] = found
        return self._kept["readings", name]  # type: ignore[no-any-return]

    @cached_property
    def _evidence(self) -> tuple[int, int]:
        found = [self._readings(name) for name in self.cells if not self.typed(name)]
        point, comma = np.sum([(0, 0)] + [one.evidence for one in found if one is not None], axis=0)
        return int(point) if self.separator else 0, int(comma)  # a workbook's typed numbers say nothing of its text

    def _has_decimal_comma(self, name: str, found: numbers.Readings) -> bool:
        """By the column's own cells, then by the other columns', then by the separator. Failing those, stop."""
        point, comma = found.evidence
        if self.decimal or point or comma or not found.ambiguous.any():
            return self.decimal == "comma" if self.decimal else comma > point
        point, comma = self._evidence
        if bool(point) != bool(comma):
            return bool(comma)
        doubtful, certain = found.point[found.ambiguous], found.point[~found.ambiguous]
        dotted = (np.abs(doubtful) < 1000).all()
        runs_on = np.abs(doubtful).min() < 2 and (np.abs(certain) >= 500).any()  # 998, 999, 1.001
        if dotted and self.separator != ";" and not runs_on:
            return False
        example = self.coded(name).texts[int(found.ambiguous.argmax())]
        raise DataError(
            f"{name} in {self.name} holds {example}, which may have decimals or thousands. Say which mark is the "
            "decimal one, with --decimal point or --decimal comma."
        )

    def numbers(self, name: str) -> Numbers | None:
        """None for a column of text."""
        if ("numbers", name) not in self._kept:
            result = None
            if self.typed(name):
                values = self.cells[name].to_numpy(dtype=np.float64, na_value=np.nan)
                result = Numbers(values, np.isinf(values))
            elif (found := self._readings(name)) is not None:
                codes, values = (
                    self.coded(name).codes,
                    found.comma if self._has_decimal_comma(name, found) else found.point,
                )
                result = Numbers(values[codes], (~np.isfinite(values) & ~found.missing)[codes])
            self._kept["numbers", name] = result
        return self._kept["numbers", name]  # type: ignore[no-any-return]
