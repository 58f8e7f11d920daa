from typing import Annotated

import typer
from typer import Option

from okun.cli.bundles import Reading


def command(
    reading: Reading,
    deflators: Annotated[
        str | None, Option(metavar="FILE", help="Years with def_gdp and def_inv, unless the data have those columns.")
    ] = None,
    variable: Annotated[str, Option(metavar="NAME", help="The variable input: cogs or xopr.")] = "cogs",
    nominal_first_capital: Annotated[
        bool, Option("--nominal-first-capital", help="Do not deflate a firm's first capital stock, as in the paper.")
    ] = False,
) -> None:
    """Prepare Compustat's annual fundamentals for okun firms, and print them as CSV.

    What each filter removed goes to standard error.

    \b
    Example:
      okun compustat example:compustat
    """
    import okun
    from okun.output import csvfile, text

    panel = reading.open(["gvkey", "conm", "naics"]).panel()
    prices = okun.read(deflators) if deflators else None
    prepared = okun.firms.from_compustat(
        panel, prices, variable=variable, deflate_first_capital=not nominal_first_capital
    )
    for piece in csvfile.pieces(prepared.data):
        typer.echo(piece.encode(), nl=False)
    typer.echo(f"Removed:\n{text.table(prepared.removed)}", err=True)
