"""Sets of flags that several commands share, each handed to a command as one object."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from okun.cli import options as o

if TYPE_CHECKING:
    from okun.data.reading.files import File
    from okun.data.reading.reader import Source


@dataclass(frozen=True)
class Invocation:
    arguments: Sequence[str]  # as typed, for run.json
    scratch: bool = False  # whether the result folder is a passing one


@dataclass(frozen=True)
class Reading:
    data: o.Data
    where: Annotated[list[str] | None, Option(metavar="COLUMN=VALUE", help="Keep only these rows. Repeatable.")] = None
    sheet: Annotated[list[str] | None, Option(metavar="NAME", help="Of a workbook, or a zip's file. Repeatable.")] = (
        None
    )
    encoding: Annotated[str | None, Option(metavar="NAME", help="Of a text file, such as cp1250.")] = None
    decimal: Annotated[str | None, Option(metavar="point|comma", help="The decimal mark, if a message asks.")] = None

    def open(self, labels: Sequence[str] = (), others: Sequence["File"] = (), **hints: Any) -> "Source":
        """--where may also name a column that only the `others` have."""
        from okun.data.reading.hints import Hints
        from okun.data.reading.reader import Source

        given = Hints(self.sheet or (), self.encoding, self.decimal, labels=labels, **hints)
        where = o.pairs(self.where, "--where")
        theirs = [column for column in where if Source(others, given, {}).has(column)]
        return Source.open(self.data, given, where, hashed=True, optional=theirs)


@dataclass(frozen=True)
class SeriesReading(Reading):
    date_order: Annotated[str | None, Option(metavar="ORDER", help="day-first or month-first, if a message asks.")] = (
        None
    )
    frequency: Annotated[
        str | None, Option(metavar="NAME", help="annual, quarterly or monthly: take or average to this.")
    ] = None
    adjust: Annotated[list[str] | None, Option(metavar="COLUMN", help="Adjust this series seasonally. Repeatable.")] = (
        None
    )

    def open(self, labels: Sequence[str] = (), others: Sequence["File"] = (), **hints: Any) -> "Source":
        return super().open(labels, others, date_order=self.date_order, frequency=self.frequency)


@dataclass(frozen=True)
class Running:
    context: typer.Context
    seed: Annotated[int, Option(min=0, metavar="N", help="For the methods that draw random numbers.")] = 0
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the tables and the report to this folder.")] = None
    no_report: Annotated[bool, Option("--no-report", help="Leave out report.html.")] = False
    xlsx: Annotated[bool, Option("--xlsx", help="Also write the workbook results.xlsx.")] = False
    figures: Annotated[
        list[str] | None, Option(metavar="FORMAT", help="Also save each chart: png, svg or pdf. Repeatable.")
    ] = None
    workers: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Processes for many fits. By default one a core, if the run is long."),
    ] = None
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run many fits on this Dask scheduler.")] = None


def expanded(command: Callable[..., None]) -> Callable[..., None]:
    """typer wants every flag in the signature. Put each bundle's there, after the command's own."""
    own = inspect.signature(command).parameters
    bundles: dict[str, Any] = {name: p.annotation for name, p in own.items() if is_dataclass(p.annotation)}
    fields = {name: inspect.signature(bundle).parameters for name, bundle in bundles.items()}
    flags = [p for name, p in own.items() if name not in bundles] + [
        p for each in fields.values() for p in each.values()
    ]

    @wraps(command)
    def run(**values: Any) -> None:
        made = {
            name: bundle(**{field: values.pop(field) for field in fields[name]}) for name, bundle in bundles.items()
        }
        command(**values, **made)

    run.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flags])  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in flags}
    return run
