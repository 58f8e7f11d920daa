"""A large, regular text file straight to columns, by pandas' parser. Anything odd goes back to the careful reader."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from okun.data.reading import delimited, grid, numbers
from okun.data.reading.hints import Hints
from okun.data.table import date_column, matching_name
from okun.errors import DataError
from okun.numerics.threads import threaded

LARGE = 2 * 1024**2  # bytes
_SAMPLE, _BLOCK = 60, 2**18
_NUMBER = re.compile(r"[-+]?(?:0|[1-9][0-9]*)?(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]+)?")
_MARKS = [spelling for mark in numbers.MISSING for spelling in {mark, mark.upper(), mark.title()}] + ["NaN"]


def _blocks(raw: bytes, overlap: int = 0) -> Iterator[np.ndarray]:
    letters = np.frombuffer(raw, np.uint8)
    return (letters[at : at + _BLOCK + overlap] for at in range(0, len(letters), _BLOCK))


def _has_leading_zeros(raw: bytes, separator: str) -> bool:
    """After a separator, a line break, a space or a quotation mark."""
    return any(
        (((part[:-2] == ord(separator)) | (part[:-2] <= 34)) & (part[1:-1] == 48) & (part[2:] - 48 < 10)).any()
        for part in _blocks(raw, 2)
    )


def _kinds(sample: pd.DataFrame, hints: Hints, raw: bytes, separator: str) -> tuple[list[str], list[str]]:
    """The columns of numbers, and those that must stay text though pandas could take them for something else."""
    labels = [matching_name(label, list(sample.columns)) for label in hints.labels]
    given = {
        name: [text for text in column.tolist() if not numbers.is_missing(text)] for name, column in sample.items()
    }
    whole = [name for name, texts in given.items() if all(text.isdigit() for text in texts)]
    zeros = bool(whole) and _has_leading_zeros(raw, separator)
    numeric = [
        name
        for name, texts in given.items()
        if all(map(_NUMBER.fullmatch, texts))
        and (not zeros if name in whole else name not in labels and not date_column([name]))
    ]
    plain = [
        n
        for n, texts in given.items()
        if any(re.search(r"[a-df-z]|[0-9]-", t.casefold()) for t in texts if t.casefold() not in ("true", "false"))
    ]
    return numeric, [name for name in sample if name not in numeric and name not in plain]


def _coded(column: pd.Series) -> pd.Categorical | None:
    codes, distinct = pd.factorize(column)
    texts = pd.Index([text.strip() if isinstance(text, str) else None for text in distinct.tolist()], dtype=object)
    return (
        None
        if texts.has_duplicates or texts.hasnans or codes.min() < 0
        else pd.Categorical.from_codes(codes, texts, validate=False)
    )


def _ends_in_data(cells: pd.DataFrame, sample: pd.DataFrame) -> bool:
    last = ["" if value != value else str(value) for value in cells.iloc[-1].tolist()]
    alike = all(grid.is_value(a) or not grid.is_value(b) or not a for a, b in zip(last, sample.iloc[0], strict=True))
    return alike and sum(map(bool, last)) > 1 and not grid.is_summary(next(filter(None, last)))


def read(head: str, raw: bytes, path: str | None, separator: str, hints: Hints) -> grid.Grid | None:
    """`raw` is UTF-8 and starts with `head`. pandas is faster if it is given the `path` of those bytes."""
    lines = delimited.split(delimited.head_of(head), separator, "", strict=False)[:_SAMPLE]
    try:
        sample, titles, skipped = grid.tabulate(lines, "")
    except DataError:
        return None
    header = [at for at, line in enumerate(lines) if any(line)][len(titles)]
    if skipped or separator == " " or len(lines[header]) != sample.shape[1] or grid.dates_across(lines[header]):
        return None
    numeric, forced = _kinds(sample, hints, raw, separator)
    point, comma = numbers.readings(sample[numeric].to_numpy().ravel()[:1000].tolist()).evidence
    decimal = hints.decimal or ("comma" if comma else "point" if point or separator == "," else None)
    if decimal is None or (point and comma) or (decimal == "comma" and separator == ","):
        return None
    options: dict[str, Any] = {
        "dtype": dict.fromkeys(forced, object) or None,
        "decimal": "," if decimal == "comma" else ".",
    }
    options |= {"na_values": dict.fromkeys(numeric, _MARKS), "keep_default_na": False, "compression": None}
    try:
        with warnings.catch_warnings(action="error"):
            cells = pd.read_csv(
                path or io.BytesIO(raw), sep=separator, skiprows=header, header=0, names=list(sample), **options
            )
    except (ValueError, OSError, Warning):
        return None
    if (
        cells.empty
        or not isinstance(cells.index, pd.RangeIndex)
        or any(cells[n].dtype.kind not in "fi" for n in numeric)
    ):
        return None
    expected = sum(len(line) - 1 + "".join(line).count(separator) for line in lines[: header + 1] if line)
    texts = [name for name in sample if name not in numeric]
    for name, coded in zip(texts, threaded(_coded, [cells[name] for name in texts]), strict=True):
        if coded is None:
            return None
        cells[name], inside = coded, np.array([text.count(separator) for text in coded.categories])
        expected += int(inside[coded.codes].sum()) if inside.any() else 0
    found = sum(np.count_nonzero(part == ord(separator)) for part in _blocks(raw))  # pandas pads short rows in silence
    return (
        grid.Grid(cells, titles, [])
        if found == expected + len(cells) * (cells.shape[1] - 1) and _ends_in_data(cells, sample)
        else None
    )
