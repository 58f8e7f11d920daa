"""Tables to CSV and back, with their types and every digit."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

# A spreadsheet would run such a cell as a formula. A leading apostrophe is its mark for text.
_RISKY = re.compile(r"'*\s*[=+@-]|'*[\t\r]")
_NUMBER = re.compile(r"[-+]?[0-9]+\.?[0-9]*")
_SPECIAL = re.compile(r'[,"\r\n]')
_ROWS = 10_000


def _escape(text: str) -> str:
    return f"'{text}" if _RISKY.match(text) and not _NUMBER.fullmatch(text) else text


def _unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text


def kind(column: pd.Series) -> str:
    """How a column is stored: `float`, `int`, `bool`, `text`, or `period[...]` with its frequency."""
    if isinstance(column.dtype, pd.PeriodDtype):
        return str(column.dtype)
    return {"f": "float", "i": "int", "u": "int", "b": "bool"}.get(column.dtype.kind, "text")


def as_text(column: pd.Series) -> pd.Series:
    return column.astype(object).where(column.notna(), "").map(str)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _SPECIAL.search(text) else text


def _cells(column: pd.Series) -> list[str]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "f":
        return [repr(number) if number == number else "" for number in column.tolist()]
    if kind(column) == "text":
        codes, values = pd.factorize(as_text(column))
        words = [_quoted(_escape(value)) for value in values]
    else:
        codes, values = pd.factorize(column)
        words = [*map(str, values), ""]  # a missing value has the code -1
    return [words[code] for code in codes.tolist()]


def _lines(rows: Iterable[Iterable[str]]) -> str:
    return "".join((",".join(row) or '""') + "\n" for row in rows)


def pieces(frame: pd.DataFrame) -> Iterator[str]:
    """The file, some rows at a time. `to_csv` takes twice as long, mostly to format repeated dates and names."""
    yield _lines([[_quoted(_escape(str(name))) for name in frame.columns]])
    for start in range(0, len(frame), _ROWS):
        yield _lines(zip(*(_cells(column) for _, column in frame.iloc[start : start + _ROWS].items()), strict=True))


def loads(data: bytes, kinds: Mapping[str, str]) -> pd.DataFrame:
    cells = pd.read_csv(io.BytesIO(data), dtype=object, keep_default_na=False, skip_blank_lines=False)
    cells.columns = list(kinds)
    return pd.DataFrame({name: _restore(cells[name], stored) for name, stored in kinds.items()})


def _restore(column: pd.Series, stored: str) -> pd.Series:
    if stored == "text":
        return pd.Series([_unescape(text) for text in column], dtype=str)
    if stored == "bool":
        return column == "True"
    if stored == "float":
        return pd.Series([float(text or "nan") for text in column], dtype=float)
    if stored == "int":
        whole = (column != "").all()
        return pd.Series([int(text) if text else None for text in column], dtype="int64" if whole else "Int64")
    return pd.Series(pd.PeriodIndex(column.where(column != "", None), dtype=stored))
