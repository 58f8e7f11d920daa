"""Tables to CSV and back, with their types and every digit."""

import io
import re
from collections.abc import Mapping

import pandas as pd

# A spreadsheet would run such a cell as a formula. A leading apostrophe is its mark for text.
_RISKY = re.compile(r"'*\s*[=+@-]|'*[\t\r]")
_NUMBER = re.compile(r"[-+]?[0-9]+\.?[0-9]*")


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


def dumps(frame: pd.DataFrame) -> str:
    safe = frame.copy()
    for name, column in frame.items():
        if kind(column) == "text":
            texts = as_text(column)
            safe[name] = texts.map({text: _escape(text) for text in texts.unique()})
    return str(safe.to_csv(index=False, header=[_escape(str(n)) for n in frame.columns], lineterminator="\n"))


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
