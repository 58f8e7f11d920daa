"""What the estimating commands have in common: read, fit each group, print, save."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import typer
from numba.core import event

from okun import batch
from okun.cli.options import pairs
from okun.cli.progress import bar
from okun.data import reader
from okun.data.dates import looks_like_date
from okun.data.files import Sheet, read_sheet
from okun.data.table import as_table
from okun.errors import OutputError
from okun.output import folder, staging
from okun.output.grouped import GroupedResult
from okun.output.recessions import Recessions, spans
from okun.output.result import Result


@dataclass(frozen=True)
class Destination:
    """Checked when made, so that a bad --out is refused before the work and not after it."""

    context: typer.Context
    out: Path | None
    no_report: bool
    xlsx: bool
    figures: list[str] | None

    def __post_init__(self) -> None:
        if self.out is not None:
            staging.check(self.out)
        elif self.xlsx or self.figures:
            raise OutputError("--xlsx and --figures write into a result folder. Name one with --out.")
        self._extras(None)

    def _extras(self, recessions: Recessions) -> folder.Extras:
        figures = [kind.strip().lower() for item in self.figures or [] for kind in item.split(",")]
        return folder.Extras(not self.no_report, self.xlsx, figures, spans(recessions))

    def deliver(self, result: Result, sheets: Sequence[Sheet] = (), recessions: Recessions = None) -> None:
        extras = self._extras(recessions)
        typer.echo(result.summary())
        if self.out is None:
            typer.echo("\nAdd --out DIR to save the tables and a report with charts.")
            return
        inputs = [{"path": sheet.path, "sha256": sheet.sha256} for sheet in sheets]
        folder.write(result._contents(command=self.context.obj, inputs=inputs), self.out, extras)
        typer.echo(f"\nSaved in {self.out}." + ("" if self.no_report else f" Open {self.out / 'report.html'}."))


class _CompileNotice(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, _: Any) -> None:
        if not self.said:
            typer.echo("Compiling for this machine. That takes some seconds, on the first run only.", err=True)
        self.said = True

    def on_end(self, _: Any) -> None:
        pass


@contextmanager
def announcing_compilation() -> Iterator[None]:
    with event.install_listener("numba:compile", _CompileNotice()):
        yield


def recessions_in(given: str | None, frame: pd.DataFrame) -> Recessions:
    """The value of --recessions: a column, or spans of dates."""
    if given is None:
        return None
    table = as_table(frame)
    ends = [[date.strip() for date in span.split(":", 1)] for span in given.split(",")]
    if not table.has(given) and looks_like_date(ends[0][0]):
        return [(span[0], span[-1]) for span in ends]
    return pd.Series(table.column(given), index=table.dates, name=given)


def estimate(
    fit: Callable[..., Result],
    data: list[str],
    where: list[str] | None,
    by: str | None,
    recessions: str | None,
    destination: Destination,
    tasks: str = "",
    labels: Sequence[str] | None = None,
) -> None:
    """`fit` takes a dated frame, or a panel if `labels` names its identifiers. With `tasks`, also `progress`."""
    sheets, chosen = [read_sheet(path) for path in data], pairs(where, "--where")
    read = partial(reader.tidy, sheets) if labels is None else partial(reader.panel, sheets, labels=labels)
    if by is None and labels is None:
        frame = read(chosen)
        shaded = recessions_in(recessions, frame)
    elif recessions is not None and any(recessions in sheet.cells for sheet in sheets):
        raise OutputError("In a panel, one set of recessions shades every group. Give it as spans of dates.")
    else:
        shaded = recessions_in(recessions, pd.DataFrame({"": [0.0]}))
    with announcing_compilation():
        with bar(by or tasks) as progress:
            if by is None:
                frame = read(chosen)
                result = fit(frame, progress=progress) if tasks else fit(frame)
            else:
                groups = {group: chosen | {by: group} for group in reader.groups(sheets, by, chosen)}
                result = GroupedResult(by, batch.run(lambda rows: fit(read(rows)), groups, None, progress))
        destination.deliver(result, sheets, shaded)
    if "failures" in result.tables:
        raise typer.Exit(3)
