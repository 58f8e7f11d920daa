"""A result as one Excel workbook: a front sheet, then a sheet a table."""

import io
import math
from datetime import datetime
from typing import Any

import pandas as pd
import xlsxwriter

from okun.errors import OutputError
from okun.output import csvfile
from okun.output.contents import Contents
from okun.output.settings import flatten

_MAX_ROWS = 1_048_575


def workbook(contents: Contents) -> bytes:
    buffer = io.BytesIO()
    book = xlsxwriter.Workbook(buffer, {"in_memory": True})
    book.set_properties({"created": datetime(2000, 1, 1)})  # equal results give equal bytes
    bold = book.add_format({"bold": True})
    front = book.add_worksheet("about")
    front.set_column(0, 0, 34, book.add_format({"bold": True, "valign": "top"}))
    front.set_column(1, 1, 110, book.add_format({"text_wrap": True, "valign": "top"}))
    story = contents.story
    rows = [("title", story.title), ("finding", story.finding), ("method", story.method)]
    rows += [("note", note) for note in contents.notes]
    rows += [(f"sheet {name}", contents.tables.caption(name)) for name in contents.tables]
    for row, pair in enumerate([*rows, *flatten({**contents.settings, **contents.provenance})]):
        for column, words in enumerate(pair):
            front.write_string(row, column, words)
    for name, frame in contents.tables.items():
        if len(frame) > _MAX_ROWS:
            raise OutputError(f"The table {name} has more rows than a worksheet holds. Leave out --xlsx.")
        _fill(book.add_worksheet(name), frame, bold)
    book.close()
    return buffer.getvalue()


def _fill(sheet: Any, frame: pd.DataFrame, bold: Any) -> None:
    """Each cell is written by its type, so no text can become a formula or a link."""
    sheet.freeze_panes(1, 0)
    for place, (name, column) in enumerate(frame.items()):
        sheet.write_string(0, place, str(name), bold)
        sheet.set_column(place, place, min(max(len(str(name)) + 3, 13), 40))
        if csvfile.kind(column) in ("float", "int"):
            for row, number in enumerate(column.astype(float).tolist(), 1):
                if math.isfinite(number):
                    sheet.write_number(row, place, number)
                elif not math.isnan(number):
                    sheet.write_string(row, place, str(number))
        else:
            for row, words in enumerate(csvfile.as_text(column), 1):
                sheet.write_string(row, place, words)
