"""The result folder: what goes into it, and how it is read back."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from okun._version import __version__
from okun.errors import OutputError, suggest
from okun.output import csvfile
from okun.output.contents import Contents
from okun.output.recessions import Span
from okun.output.settings import plain
from okun.output.staging import MANIFEST, publish, sha256

FORMAT_VERSION = 1
FIGURE_FORMATS = ("png", "svg", "pdf")


@dataclass(frozen=True)
class Extras:
    """What to write besides the tables."""

    report: bool = True
    xlsx: bool = False
    figures: Sequence[str] = ()
    recessions: Sequence[Span] = ()

    def __post_init__(self) -> None:
        if isinstance(self.figures, str):
            object.__setattr__(self, "figures", [self.figures])
        for kind in self.figures:
            if kind not in FIGURE_FORMATS:
                raise OutputError(f"Charts cannot be saved as {kind}. {suggest(kind, FIGURE_FORMATS)}")


@dataclass(frozen=True)
class SavedResult:
    """A result folder, opened again. `run` is the whole of `run.json`."""

    tables: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]
    settings: Mapping[str, Any]
    run: Mapping[str, Any]

    def __repr__(self) -> str:
        return f"{self.run['title']}\n{self.run['finding']}\nTables: {', '.join(self.tables)}"


def write(contents: Contents, folder: str | Path, extras: Extras) -> Path:
    return publish(folder, _with_manifest(contents, extras))


def _files(contents: Contents, extras: Extras) -> Iterator[tuple[str, bytes]]:
    for name, frame in contents.tables.items():
        for piece in csvfile.pieces(frame):
            yield f"{name}.csv", piece.encode()
    if extras.xlsx:
        from okun.output.workbook import workbook

        yield "results.xlsx", workbook(contents)
    if extras.report or extras.figures:
        from okun.output.drawing import draw, render
        from okun.output.report import page

        figures = {name: draw(chart(), extras.recessions) for name, chart in contents.story.charts.items()}
        if extras.report:
            yield "report.html", page(contents, figures).encode()
        for name, figure in figures.items():
            for kind in extras.figures:
                yield f"figures/{name}.{kind}", render(figure, kind)


def _with_manifest(contents: Contents, extras: Extras) -> Iterator[tuple[str, bytes]]:
    hashes: dict[str, Any] = defaultdict(hashlib.sha256)
    for name, data in _files(contents, extras):
        hashes[name].update(data)
        yield name, data
    run = {
        "format_version": FORMAT_VERSION,
        "okun_version": __version__,
        "title": contents.story.title,
        "finding": contents.story.finding,
        "notes": contents.notes,
        "settings": contents.settings,
        **contents.provenance,
        "tables": {
            name: {str(label): csvfile.kind(column) for label, column in frame.items()}
            for name, frame in contents.tables.items()
        },
        "files": {name: digest.hexdigest() for name, digest in hashes.items()},
    }
    yield MANIFEST, json.dumps(plain(run), indent=2, ensure_ascii=False).encode() + b"\n"


@contextmanager
def _opening(folder: str | Path) -> Iterator[None]:
    try:
        yield
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(
            f"Cannot open {error.filename}: {error.strerror}. Name a whole folder that okun wrote."
        ) from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise OutputError(f"The files in {folder} are damaged, or not okun's. Run again to restore them.") from None


def manifest(folder: str | Path) -> dict[str, Any]:
    with _opening(folder):
        run = json.loads((Path(folder) / MANIFEST).read_bytes())
        if run["format_version"] > FORMAT_VERSION:
            raise OutputError(f"{folder} was written by okun {run['okun_version']}. Upgrade okun to open it.")
        return dict(run)


def load(folder: str | Path) -> SavedResult:
    """Open a folder that `save` or `--out` wrote, as tables, notes and settings."""
    run = manifest(folder)
    with _opening(folder):
        tables, notes = {}, list(run["notes"])
        for name, kinds in run["tables"].items():
            data = (Path(folder) / Path(f"{name}.csv").name).read_bytes()
            tables[name] = csvfile.loads(data, kinds)
            if sha256(data.replace(b"\r\n", b"\n")) != run["files"][f"{name}.csv"] != sha256(data):
                notes.append(f"{name}.csv has changed since okun wrote it. Run again to restore it.")
        return SavedResult(tables, tuple(notes), run["settings"], run)
