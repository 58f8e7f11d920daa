"""The command line: one file a command. Heavy libraries are imported inside the commands."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from okun._version import __version__
from okun.cli import compustat, demo, filter, firms, gap, model, read, replicate, tfp, uc
from okun.errors import OkunError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command("gap")(gap.command)
app.command("filter")(filter.command)
app.command("uc")(uc.command)
app.command("tfp")(tfp.command)
app.command("firms")(firms.command)
app.command("compustat")(compustat.command)
app.command("model")(model.command)
app.command("read")(read.command)
app.command("demo")(demo.command)
app.add_typer(replicate.app, name="replicate")


def _version(asked: bool) -> None:
    if asked:
        typer.echo(f"okun {__version__}")
        raise typer.Exit


@app.callback()
def _okun(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Estimate what an economy can produce: potential output, the output gap and natural rates.

    \b
    Example:
      okun demo --out okun-demo
    """


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console must not crash on a column's name
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        app(arguments, prog_name="okun", obj=arguments)
    except OkunError as error:
        from okun.output.text import printable

        typer.echo(f"okun: {printable(str(error))}", err=True)
        sys.exit(2)
