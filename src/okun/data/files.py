"""From a file's bytes to a grid of text cells."""

import codecs
import csv
import gzip
import hashlib
import io
import zlib
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from okun.errors import DataError

MAX_BYTES = 2 * 1024**3


@dataclass(frozen=True)
class Sheet:
    """A file's cells as trimmed text, under its header."""

    cells: pd.DataFrame
    path: str
    sha256: str
    description: str


def read_sheet(path: str | Path) -> Sheet:
    try:
        if Path(path).stat().st_size > MAX_BYTES:
            raise DataError(f"{path} is larger than 2 GiB, the limit. Split it, or drop columns.")
        raw = Path(path).read_bytes()
    except OSError as error:
        raise DataError(f"Cannot open {path}: {error.strerror}. Check the path.") from None
    packed = raw.startswith(b"\x1f\x8b")
    text, encoding = decode(_unpack(raw, path) if packed else raw, path)
    description = f"{'gzipped ' * packed}CSV, {encoding}"
    return Sheet(_split(text, path), str(path), hashlib.sha256(raw).hexdigest(), description)


def _unpack(raw: bytes, path: str | Path) -> bytes:
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise DataError(f"{path} is a damaged or truncated gzip file. Download it again.") from None
    if len(unpacked) > MAX_BYTES:
        raise DataError(f"{path} unpacks to more than 2 GiB, the limit. Split it, or drop columns.")
    return unpacked


def decode(raw: bytes, path: str | Path) -> tuple[str, str]:
    """The text of a file, and its encoding's name."""
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise DataError(f"{path} is not UTF-8 text. Save it again as UTF-8 (in a spreadsheet, CSV UTF-8).")
    return text, "UTF-16" if wide else "UTF-8"


def _split(text: str, path: str | Path) -> pd.DataFrame:
    first = text.lstrip().partition("\n")[0]
    separator = max(",;\t|", key=first.count)
    try:
        lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True))
    except csv.Error as error:
        raise DataError(f"{path} is not well-formed CSV ({error}). Check its quotation marks.") from None
    numbered = [(n, [cell.strip() for cell in line]) for n, line in enumerate(lines, 1)]
    numbered = [(n, line) for n, line in numbered if any(line)]
    if len(numbered) < 2:
        raise DataError(f"{path} holds no data. It needs a header, and a row for each date.")
    header = numbered[0][1]
    for n, line in numbered:
        if len(line) < len(header) or any(line[len(header) :]):
            raise DataError(
                f"Row {n} of {path} has {len(line)} cells and the header has {len(header)}. Make the header "
                "the first row, and give each row one cell a column."
            )
    cells = pd.DataFrame([line[: len(header)] for _, line in numbered[1:]], columns=header, dtype=object)
    cells = cells.loc[:, (cells.columns != "") | (cells != "").any().to_numpy()]
    if cells.columns.has_duplicates:
        name = cells.columns[cells.columns.duplicated()][0]
        raise DataError(f"{path} has several columns named {name!r}. Rename all but one.")
    return cells
