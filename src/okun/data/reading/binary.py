"""Workbooks, Stata and Parquet, through the libraries that read them."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from okun.data.reading import archives
from okun.data.reading.grid import MAX_COLUMNS
from okun.data.reading.sheet import as_text
from okun.errors import DataError

_MAX_CELLS = 50_000_000  # in a sheet's bounding box, all of which is held in memory
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\b[^<>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^<>]*(?<!/)>')


@contextmanager
def _reading(name: str, kind: str) -> Iterator[None]:
    """These libraries raise whatever a damaged file leads them to, a Rust panic included."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise DataError(f"{name} is a damaged, truncated or protected {kind}. Download or save it again.") from None


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    if isinstance(value, float) and _LIKE_THOUSANDS.fullmatch(text := as_text(value)):
        return f"{text}0"  # a typed number must not look as if it had a thousands separator
    return as_text(value).strip()


def check_extent(archive: zipfile.ZipFile, name: str) -> None:
    for inner in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", inner):
            rows = columns = 0
            for match in _FILLED_CELL.finditer(archives.member(archive, inner, name)):
                rows, columns = max(rows, int(match[2])), max(columns, int(match[1], 36))
            width = sum(
                26**place * (int(letter, 36) - 9) for place, letter in enumerate(np.base_repr(columns, 36)[::-1])
            )
            if rows * width > _MAX_CELLS:
                raise DataError(
                    f"A sheet of {name} spans over {_MAX_CELLS:,} cells, the limit. Delete stray cells, or save it as "
                    "CSV."
                )


def workbook(raw: bytes, name: str) -> dict[str, Callable[[], list[list[str]]]]:
    """Each visible sheet's rows, read when asked for."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    def rows(sheet: str) -> list[list[str]]:
        with _reading(name, "workbook"):
            return [[_text(value) for value in row] for row in book.get_sheet_by_name(sheet).to_python(False)]

    with _reading(name, "workbook"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        return {s.name: partial(rows, s.name) for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible}


def is_stata(raw: bytes) -> bool:
    return raw.startswith(b"<stata_dta>") or (
        len(raw) > 4 and 102 <= raw[0] <= 115 and raw[1] in (1, 2) and raw[2] == 1
    )


def _cells(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    if not named and isinstance(frame.index, pd.PeriodIndex | pd.DatetimeIndex) and "date" not in frame:
        frame, named = frame.rename_axis("date"), ["date"]
    frame = (frame.reset_index(named) if named else frame).rename(columns=lambda label: str(label).strip())
    if frame.empty or frame.columns.has_duplicates or frame.shape[1] > MAX_COLUMNS:
        raise DataError(
            f"{name} holds no data, repeats a column's name, or has over {MAX_COLUMNS:,} columns. Check it."
        )
    columns = {}
    for label, column in frame.items():
        if column.dtype.kind in "fiub":
            whole = column.dtype.kind != "f" and not column.hasnans
            columns[label] = column.to_numpy(np.int64) if whole else column.to_numpy(np.float64, na_value=np.nan)
        else:
            codes, distinct = pd.factorize(column)
            columns[label] = np.array([*map(_text, distinct), ""], dtype=object)[codes]
    return pd.DataFrame(columns)


def stata(raw: bytes, name: str) -> pd.DataFrame:
    """Text that Stata encoded as 1, 2, 3 and so on is text again. Other codes mean something, and stay."""
    with _reading(name, "Stata file"), pd.read_stata(io.BytesIO(raw), iterator=True) as reader:
        frame = reader.read(convert_categoricals=False)
        for column, labels in reader.value_labels().items():
            is_encoded = sorted(labels) == list(range(1, len(labels) + 1)) and column not in ("quarter", "month")
            if is_encoded and column in frame and frame[column].dropna().isin(labels).all():
                frame[column] = frame[column].map(labels)
        return _cells(frame, name)


def parquet(raw: bytes, name: str) -> pd.DataFrame:
    try:
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise DataError(
            f"{name} is a Parquet file, which needs pyarrow. Install it with: pip install pyarrow"
        ) from None
    with _reading(name, "Parquet file"):
        file = ParquetFile(io.BytesIO(raw))
        if 8 * file.metadata.num_rows * file.metadata.num_columns > archives.MAX_BYTES:
            raise DataError(f"{name} unpacks to more than 2 GiB, the limit. Split it, or drop columns.")
        return _cells(file.read().to_pandas(), name)
