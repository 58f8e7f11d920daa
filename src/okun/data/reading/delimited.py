"""Text with separators, to rows."""

import csv
import io
import re

from okun.data.encodings import unfenced
from okun.data.reading import grid, numbers
from okun.errors import DataError

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
MAX_LINE = 2 * 1024**2


def unwrapped(text: str, name: str) -> tuple[str, str | None]:
    """Without a code fence, or Excel's line `sep=;`, whose separator is returned."""
    head = text[:MAX_LINE]
    if re.match(r"\s*<(!doctype|html|\?xml|table)", head, re.IGNORECASE) or re.match(
        r'\s*(\{\s*"|\[\s*[{\[]|%PDF)', head
    ):
        raise DataError(
            f"{name} is a web page, XML, JSON or PDF, and not a table. Download the data as CSV or a workbook."
        )
    if len(text) > MAX_LINE and "\n" not in head and "\r" not in head:
        raise DataError(f"{name} has a line of over 2 MiB, the limit, or too many columns. Check that it is a table.")
    text = unfenced(text)
    if stated := re.match(r'"?sep=(.)"?[,;\t]*[\r\n]', text[:200]):
        return text[stated.end() :], stated[1] if stated[1] in SEPARATORS else None
    return text, None


def split(text: str, separator: str, name: str, strict: bool = True) -> list[list[str]]:
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]+|(?<![ \t])[ \t]+$", "", text.replace("\r\n", "\n")).replace("\t", " ")
    if separator != "\t" and '" ' in text:  # spaces after a closing quotation mark
        text = re.sub(rf'" +(?=[{separator}\r\n]|$)', '"', text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=separator != "\t", strict=strict
    )
    try:
        return [[cell.strip() for cell in line] for line in reader]
    except csv.Error as error:
        if not strict:
            return []
        raise DataError(
            f"{name} is truncated, or not well-formed near line {reader.line_num} ({error}). Check its quotation marks."
        ) from None


def head_of(text: str) -> str:
    head = text[: max(30_000, 4 * text.find("\n", 0, MAX_LINE))]
    return head if len(head) == len(text) else head[: max(head.rfind("\n"), head.rfind("\r")) + 1]


def find_separator(text: str) -> str:
    """The one that leaves the largest share of cells readable as numbers or dates."""
    head = head_of(text)

    def score(separator: str) -> float:
        rows = (
            [row[:200] for row in split(head, separator, "", strict=False)[:300] if any(row)]
            if separator in head
            else []
        )
        cells = [
            (cell, len(row)) for row in rows[:: 1 + len(rows) // 40] for cell in row if not numbers.is_missing(cell)
        ]
        return sum(width > 1 and grid.is_value(cell) for cell, width in cells) / max(len(cells), 1)

    scores = {separator: score(separator) for separator in ",;\t|"}
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] else " " if score(" ") > 0.5 else max(scores, key=head.count)
