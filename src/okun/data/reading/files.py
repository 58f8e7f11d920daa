"""From a path or a source to its sheets. The kind of file is told by its content, never by its name."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from okun.data import examples
from okun.data.encodings import decode
from okun.data.reading import archives, binary, delimited, grid, large, layouts, services
from okun.data.reading.hints import Hints
from okun.data.reading.sheet import Sheet
from okun.data.table import matching_name
from okun.errors import DataError, count, listing, suggest

_OLE = b"\xd0\xcf\x11\xe0"
_MAX_NESTING = 3


class File(NamedTuple):
    path: str
    sha256: str
    sheets: list[Sheet]

    @property
    def location(self) -> str:
        return self.path if self.path == "-" or services.is_source(self.path) else str(Path(self.path).resolve())


def _sheet(table: grid.Grid, name: str, description: str, hints: Hints, separator: str = "") -> Sheet:
    if table.titles:
        description += f", under {count(len(table.titles), 'row')} of titles"
    notes = grid.skipped_note(table.skipped, name)
    return layouts.recognise(Sheet(table.cells, name, description, notes, "", separator, hints.decimal), table.titles)


def _from_text(raw: bytes, name: str, hints: Hints, path: str | None) -> list[Sheet]:
    plain = (
        len(raw) > large.LARGE and raw.isascii() and b"\0" not in raw and not hints.encoding
    )  # no need to decode it all
    whole, encoding, guessed = decode(raw[: delimited.MAX_LINE + 1] if plain else raw, name, hints.encoding)
    text, stated = delimited.unwrapped(whole, name)
    separator, table = stated or delimited.find_separator(text), None
    if len(raw) > large.LARGE and text is whole:
        as_is = encoding == "UTF-8"
        table = large.read(
            text, raw if as_is else text.encode(errors="replace"), path if as_is else None, separator, hints
        )
    if table is None:
        text = delimited.unwrapped(decode(raw, name).text, name)[0] if plain else text
        table = grid.tabulate(delimited.split(text, separator, name), name)
    sheet = _sheet(table, name, f"{encoding} text with {delimited.SEPARATORS[separator]}", hints, separator)
    note = (
        f"{name} is not UTF-8, and was read as {encoding}. If names look wrong, give --encoding; numbers are not "
        "affected."
    )
    return [replace(sheet, notes=sheet.notes + (note,) * guessed)]


def _choose(parts: Mapping[str, Callable[[], list[Sheet]]], name: str, noun: str, hints: Hints) -> list[Sheet]:
    """Those that were asked for, or the only one with a table, or all of FRED's."""
    if asked := {found: wanted for wanted in hints.sheet if (found := matching_name(wanted, list(parts)))}:
        return [replace(s, chosen_by=(*s.chosen_by, wanted)) for part, wanted in asked.items() for s in parts[part]()]
    if hints.sheet and noun == "sheet":
        raise DataError(f"{name} has no sheet {hints.sheet[0]}. {suggest(hints.sheet[0], parts)}")
    tables, errors = {}, []
    for part, read in parts.items():
        try:
            tables[part] = read()
        except DataError as error:
            errors.append(error)
    rich = {part: sheets for part, sheets in tables.items() if sheets[0].holds_dates} or tables
    serious = [error for error in errors if not isinstance(error, grid.NoTableError)]
    if not rich or (serious and noun == "sheet"):
        raise next(iter(serious + errors), grid.NoTableError(f"{name} holds no data. Check the file."))
    if len(rich) > 1 and not all(sheets[0].layout == "FRED" for sheets in rich.values()):
        raise DataError(
            f"{name} has tables in several {noun}s: {listing(rich)}. Choose with --sheet {next(iter(rich))!r}."
        )
    skipped = tuple(f"A file in {name} was left out. {error}" for error in serious)
    return [replace(sheet, notes=sheet.notes + skipped) for sheets in rich.values() for sheet in sheets]


def _from_workbook(raw: bytes, name: str, hints: Hints) -> list[Sheet]:
    def read(title: str) -> list[Sheet]:
        place = name if len(book) == 1 else f"{name} ({title})"
        return [_sheet(grid.tabulate(book[title](), place), place, f"workbook, sheet {title}", hints)]

    book = binary.workbook(raw, name)
    return _choose({title: partial(read, title) for title in book}, name, "sheet", hints)


def _from_bytes(raw: bytes, name: str, hints: Hints, depth: int = 0, path: str | None = None) -> list[Sheet]:
    def within(inner: bytes, inner_name: str, word: str) -> list[Sheet]:
        if depth == _MAX_NESTING:
            raise DataError(f"{name} has archives within archives. Unpack it first.")
        return [
            replace(s, description=f"{word} {s.description}") for s in _from_bytes(inner, inner_name, hints, depth + 1)
        ]

    def unzipped(inner: str) -> list[Sheet]:
        return within(archives.member(archive, inner, name), f"{name} ({inner})", "zipped")

    if raw.startswith(b"\x1f\x8b"):
        return within(archives.gunzip(raw, name), name, "gzipped")
    if raw.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        archive = archives.open_zip(raw, name)
        if not {"[Content_Types].xml", "mimetype", "content.xml"} & set(archive.namelist()):
            return _choose(
                {inner: partial(unzipped, inner) for inner in archives.candidates(archive)}, name, "file", hints
            )
        binary.check_extent(archive, name)
    if raw.startswith((b"PK\x03\x04", _OLE)):
        return _from_workbook(raw, name, hints)
    if raw.startswith(b"PAR1") or binary.is_stata(raw):
        kind, read = ("Parquet", binary.parquet) if raw.startswith(b"PAR1") else ("Stata", binary.stata)
        return [layouts.recognise(Sheet(read(raw, name), name, kind, decimal=hints.decimal))]
    return _from_text(raw, name, hints, path)


def open_file(path: str | Path, hints: Hints, hashed: bool) -> File:
    path, notes, local = str(path), tuple[str, ...](), None
    if services.is_source(path):
        raw, notes = (examples.contents if path.casefold().startswith(examples.PREFIX) else services.fetch)(path)
        hints = Hints(decimal="point")
    else:
        raw, local = (
            archives.read_bytes(path),
            str(Path(path).resolve()) if path != "-" and Path(path).is_file() else None,
        )
    first, *others = _from_bytes(raw, "standard input" if path == "-" else path, hints, 0, local)
    return File(
        path,
        hashlib.sha256(raw).hexdigest() if hashed else "",
        [replace(first, notes=first.notes + notes) if notes else first, *others],
    )
