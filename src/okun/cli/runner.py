"""What the estimating commands have in common: read, fit each group, print, save."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import pandas as pd
import typer
from numba.core import event

from okun import batch
from okun._version import __version__
from okun.cli.bundles import Reading, Running, SeriesReading
from okun.cli.progress import bar
from okun.data.dates import looks_like_date
from okun.data.reading.files import File
from okun.data.reading.reader import Source
from okun.data.table import as_table
from okun.errors import DataError, ModelError, OutputError, count
from okun.output import folder, journal, staging
from okun.output.grouped import fit_groups
from okun.output.recessions import Recessions, spans
from okun.output.result import Result

# Flags that change no number, so that a run may resume under others.
_INCIDENTAL = ("data", "out", "no_report", "xlsx", "figures", "recessions", "workers", "scheduler")


class _CompileNotice(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, _: Any) -> None:
        if not self.said:
            typer.echo("Compiling for this machine. That takes some seconds, on the first run only.", err=True)
        self.said = True

    def on_end(self, _: Any) -> None:
        pass


def recessions_in(given: str | None, frame: pd.DataFrame | None) -> Recessions:
    """The value of --recessions: a column of the one dated frame, or spans of dates."""
    if given is None:
        return None
    table = None if frame is None else as_table(frame)
    ends = [[date.strip() for date in span.split(":", 1)] for span in given.split(",")]
    if not (table and table.has(given)) and looks_like_date(ends[0][0]):
        return [(span[0], span[-1]) for span in ends]
    if table is None:
        raise OutputError("In a panel, one set of recessions shades every group. Give it as spans of dates.")
    return pd.Series(table.column(given), index=table.dates, name=given)


def model_file(path: str) -> File:
    from okun.filters.modelfile import file_text

    return File(path, staging.sha256(file_text(path).encode()), [])


def result_folder(path: str) -> File:
    """By the hashes of its files, which its manifest lists."""
    return File(path, staging.sha256(str(folder.manifest(path).get("files")).encode()), [])


def _extras(running: Running, recessions: Recessions = None) -> folder.Extras:
    figures = [kind.strip().lower() for item in running.figures or [] for kind in item.split(",")]
    return folder.Extras(not running.no_report, running.xlsx, figures, spans(recessions))


def check(running: Running) -> None:
    """Refuse a bad --out before the work, and not after it."""
    if running.out is not None:
        staging.check(running.out)
    elif running.xlsx or running.figures:
        raise OutputError("--xlsx and --figures write into a result folder. Name one with --out.")
    _extras(running)


def _journal(running: Running, files: Sequence[File]) -> journal.Folder | None:
    settings = {name: value for name, value in running.context.params.items() if name not in _INCIDENTAL}
    identity = {"okun": __version__, "command": running.context.info_name, "inputs": [file.sha256 for file in files]}
    return None if running.out is None else journal.Folder(running.out, identity | {"settings": settings})


def execute(
    running: Running,
    work: Callable[[Executor, batch.Progress], Result],
    files: Sequence[File] = (),
    recessions: Recessions = None,
    tasks: str = "",
) -> Result:
    """Do the work on the user's workers, print its summary, and save it."""
    check(running)
    extras, kept, invocation = _extras(running, recessions), _journal(running, files), running.context.obj
    with event.install_listener("numba:compile", _CompileNotice()):
        try:
            with batch.Workers(running.workers, running.scheduler, kept) as workers, bar(tasks) as progress:
                result = work(workers, progress)
        except (DataError, ModelError):
            if kept:
                kept.clear()
            raise
        if kept and kept.recalled:
            typer.echo(f"Resumed: {count(kept.recalled, 'group')} had finished in {kept.path.name}.", err=True)
        typer.echo(result.summary())
        if running.out is not None and kept:
            inputs = [{"path": file.path, "location": file.location, "sha256": file.sha256} for file in files]
            folder.write(result._contents(command=invocation.arguments, inputs=inputs), running.out, extras)
            kept.clear()
    if running.out is None:
        typer.echo("\nAdd --out DIR to save the tables and a report with charts.")
    elif not invocation.scratch:
        typer.echo(f"\nSaved in {running.out}." + f" Open {running.out / 'report.html'}." * (not running.no_report))
    if result._has_failures:
        raise typer.Exit(3)
    return result


class _Groups(Mapping[str, pd.DataFrame]):
    """Each group's table is read when a worker is ready for it."""

    def __init__(self, source: Source, by: str, read: Callable[[Source], pd.DataFrame]) -> None:
        self._source, self._by, self._read, self._names = source, by, read, source.groups(by)

    def __getitem__(self, group: str) -> pd.DataFrame:
        return self._read(self._source.only({self._by: group}))

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def estimate(
    fit: Callable[..., Result],
    reading: Reading,
    running: Running,
    by: str | None,
    recessions: str | None,
    *,
    tasks: str = "",
    labels: Sequence[str] = (),
    finest: int = 12,
    others: Sequence[File] = (),
) -> None:
    """`fit` takes a dated frame, or a panel whose identifiers are `labels`.

    If it has many `tasks`, it also takes `executor` and `progress`. `others` are further input files.
    """
    check(running)
    source = reading.open([*labels, *([by] if by else [])], others)
    files, dated = [file._replace(sheets=[]) for file in (*source.files, *others)], isinstance(reading, SeriesReading)
    read: Callable[[Source], pd.DataFrame] = Source.panel
    if isinstance(reading, SeriesReading):
        read = partial(Source.series, finest=finest, adjust=reading.adjust or ())
    if by is not None:
        groups = _Groups(source, by, read)
        execute(
            running,
            lambda w, p: fit_groups(fit, groups, by, executor=w, progress=p),
            files,
            recessions_in(recessions, None),
            by,
        )
        return
    frame = read(source)
    del source
    shaded = recessions_in(recessions, frame if dated else None)
    execute(running, lambda w, p: fit(frame, executor=w, progress=p) if tasks else fit(frame), files, shaded, tasks)
