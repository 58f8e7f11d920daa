"""Numbers, tables and summaries as plain text."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import pandas as pd

from okun.output.contents import Story

WIDTH = 100
_MAX_ROWS = 40


def printable(text: str) -> str:
    """Keep a user's text from steering the terminal."""
    return "".join(letter if letter.isprintable() or letter in "\n\u00a0" else "?" for letter in text)


def signed(value: float, decimals: int = 1) -> str:
    rounded = round(float(value), decimals)
    return f"{rounded:+.{decimals}f}" if rounded else f"{0:.{decimals}f}"


def cell(value: Any, decimals: int = 2) -> str:
    if not isinstance(value, float):
        return "" if value is None or value is pd.NA or value is pd.NaT else str(value)
    if math.isnan(value):
        return ""
    return f"{value:.3g}" if abs(value) >= 1e9 else f"{round(value, decimals) + 0.0:.{decimals}f}"


def column_cells(column: pd.Series, decimals: int) -> list[str]:
    """One number of decimals for a whole column, and more where its values are all small."""
    if column.dtype.kind == "f" and 1e-9 < (largest := column.abs().max()) < 0.1:
        decimals += -math.floor(math.log10(largest)) - 1
    return [cell(value, decimals) for value in column.tolist()]


def is_numeric(column: pd.Series) -> bool:
    return column.dtype.kind in "fiu"


def table(frame: pd.DataFrame, decimals: int = 2) -> str:
    columns = []
    for name, column in frame.head(_MAX_ROWS).items():
        cells = [str(name), *column_cells(column, decimals)]
        width = max(map(len, cells))
        columns.append([c.rjust(width) if is_numeric(column) else c.ljust(width) for c in cells])
    lines = ["  " + "  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    if len(frame) > _MAX_ROWS:
        lines.append(f"  ... and {len(frame) - _MAX_ROWS:,} more rows, which the tables hold")
    return "\n".join(lines)


def paragraph(text: str, bullet: str = "") -> str:
    indent = " " * len(bullet)
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=bullet,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def summary(story: Story, notes: Sequence[str]) -> str:
    parts = [story.title, paragraph(story.finding), table(story.overview, story.decimals), paragraph(story.method)]
    parts += [paragraph(f"{section.question} {section.answer}") for section in story.sections]
    if notes:
        parts.append("Notes\n" + "\n".join(paragraph(note, "  - ") for note in notes))
    return printable("\n\n".join(part for part in parts if part))
