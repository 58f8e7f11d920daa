"""The command line: one file a command. Heavy libraries are imported inside the commands."""

import atexit
import gc
import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from okun._version import __version__
from okun.cli import compustat, demo, filter, firms, gap, model, read, replicate, rerun, tfp, uc
from okun.cli.bundles import Invocation, expanded
from okun.errors import OkunError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for module in (gap, filter, uc, tfp, firms, read, compustat, model, demo, rerun):
    app.command(module.__name__.rpartition(".")[2])(expanded(module.command))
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
    if arguments is None:  # the process is ours; collecting garbage would take a fifth of a short run
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    try:
        app(arguments, prog_name="okun", obj=Invocation(arguments))
    except OkunError as error:
        from okun.output.text import printable

        typer.echo(f"okun: {printable(str(error))}", err=True)
        sys.exit(2)
