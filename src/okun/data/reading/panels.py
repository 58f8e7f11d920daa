"""Some rows of a sheet, as a panel of firms or industries."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from okun.data.reading.series import matching
from okun.data.reading.sheet import Sheet
from okun.data.table import date_column
from okun.errors import DataError
from okun.numerics.arrays import Ints

_IDENTIFIER = re.compile(r"0[0-9]+|[0-9]{16,}")  # as a number, it would lose zeros or digits


def _column(sheet: Sheet, name: str, rows: Ints | slice, labelled: bool) -> Any:
    """Numbers where they are numbers. A stray word stays, to be named by whatever uses the column."""
    if sheet.typed(name) or (isinstance(sheet.cells[name].dtype, pd.CategoricalDtype) and sheet.numbers_absent(name)):
        return sheet.cells[name].array[rows]
    codes, texts = sheet.coded(name)
    dated = date_column([name]) is not None and not all(text.isdigit() for text in texts)
    if (
        labelled
        or dated
        or any(_IDENTIFIER.fullmatch(text) for text in texts)
        or (found := sheet.numbers(name)) is None
    ):
        return np.array(texts, dtype=object)[codes[rows]]
    if found.wrong.any():
        return np.where(found.wrong, np.array(texts, dtype=object)[codes], found.values)[rows]
    whole = all(text.isascii() and text.isdigit() for text in texts)
    return found.values[rows].astype(np.int64) if whole else found.values[rows]


def _widened(frame: pd.DataFrame, sheet: Sheet) -> pd.DataFrame:
    """From long form: a column for each series."""
    keys = [name for name in frame if name not in (sheet.value, sheet.series, *sheet.attributes)]
    keys = [key for key in keys if frame.groupby(sheet.series, observed=True)[key].nunique().max() > 1] or keys
    if not keys or (twice := frame.duplicated([*keys, sheet.series])).any():
        row = ", ".join(map(str, frame.loc[twice, [*keys, sheet.series]].iloc[0])) if keys else "a series"
        raise DataError(f"{sheet.name} has two rows for {row}. Keep one.")
    wide = frame.pivot(index=keys, columns=sheet.series, values=sheet.value).rename_axis(columns=None)
    return wide.rename(columns=lambda name: f"{name}_" if name in keys else str(name)).reset_index()


def read_panel(sheet: Sheet, where: Mapping[str, object], labels: Sequence[str]) -> pd.DataFrame:
    rows, labelled = matching(sheet, where) if where else slice(None), {sheet.column(label) for label in labels}
    frame = pd.DataFrame({name: _column(sheet, name, rows, name in labelled) for name in sheet.cells}, copy=False)
    return _widened(frame, sheet) if sheet.series and sheet.series not in labelled else frame
