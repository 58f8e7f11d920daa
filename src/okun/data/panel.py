"""Tables of firms or industries, whose rows are a unit and a date."""

from typing import Any

import numpy as np
import pandas as pd

from okun.errors import DataError, count, suggest


def as_frame(data: Any) -> pd.DataFrame:
    """A pandas frame whose index levels, if they mean anything, are columns. The caller's object is not changed."""
    if type(data).__module__.startswith("polars") and hasattr(data, "columns"):
        data = pd.DataFrame({name: data[name].to_numpy() for name in data.columns})
    if not isinstance(data, pd.DataFrame):
        raise DataError("The data must be a DataFrame. To read a file, call okun.read_panel first.")
    if data.empty:
        raise DataError("The data are empty. Give a row for each unit and date.")
    if data.columns.has_duplicates:
        raise DataError(
            f"The data have several columns named {data.columns[data.columns.duplicated()][0]}. Rename them."
        )
    if isinstance(data.index, pd.PeriodIndex | pd.DatetimeIndex) and data.index.name is None:
        data = data.rename_axis("date")
    levels = [name for name in data.index.names if name is not None and name not in data.columns]
    return data.reset_index(levels) if levels else data


def find_column(frame: pd.DataFrame, name: object) -> Any:
    """The column's label, despite case and stray spaces."""
    if name in frame.columns:
        return name
    near = [label for label in frame.columns if str(label).strip().casefold() == str(name).strip().casefold()]
    if len(near) != 1:
        raise DataError(f"The data have no column {name}. {suggest(name, frame.columns)}")
    return near[0]


def labels(frame: pd.DataFrame, column: Any) -> pd.Categorical:
    """A column of identifiers as text, in an order that does not depend on the rows': numbers by value."""
    codes, distinct = pd.factorize(frame[column])
    if distinct.dtype.kind == "f" and (np.asarray(distinct) % 1 == 0).all():
        distinct = distinct.astype(np.int64)
    texts = np.asarray(distinct.astype(str).str.strip(), dtype=np.str_)
    if absent := int((codes < 0).sum() + np.isin(codes, np.flatnonzero(texts == "")).sum()):
        raise DataError(f"{column} is empty in {count(absent, 'row')}. Fill it in, or remove those rows.")
    texts, merged = np.unique(texts, return_inverse=True)
    order = np.argsort(np.where(np.strings.isdigit(texts), np.strings.str_len(texts), 10**6), kind="stable")
    return pd.Categorical.from_codes(np.argsort(order)[merged][codes], pd.Index(texts[order].tolist()))
