from typing import Annotated

import typer

from okun.cli import options as o

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None)


@app.callback()
def _replicate() -> None:
    """Check a paper's printed numbers against computed ones.

    The exit status is 1 if any cell is a mismatch.

    \b
    Example:
      okun replicate vitek us.csv --out results
    """


@app.command()
def vitek(
    context: typer.Context,
    data: o.Data,
    gdp: o.Gdp = None,
    unemployment: o.Unemployment = None,
    prices: o.Prices = None,
    rate: o.Rate = None,
    where: o.Where = None,
    seed: o.Seed = 0,
    out: o.Out = None,
    no_report: o.NoReport = False,
    xlsx: o.Xlsx = False,
    figures: o.Figures = None,
    recessions: o.Recessions = None,
) -> None:
    """Tables 1-3 and Figures 1-2 of Vitek (2018).

    Needs FRED's GDPC1, GDPDEF, UNRATE and FEDFUNDS, quarterly from 1954Q2 to 2018Q2, as they stood in late 2018.

    \b
    Example:
      okun replicate vitek us.csv --out results
    """
    from okun.cli import runner
    from okun.data import reader
    from okun.data.files import read_sheet
    from okun.replication.vitek import replicate

    destination = runner.Destination(context, out, no_report, xlsx, figures)
    sheets = [read_sheet(path) for path in data]
    frame = reader.tidy(sheets, o.pairs(where, "--where"))
    shaded = runner.recessions_in(recessions, frame)
    with runner.announcing_compilation():
        result = replicate(frame, o.roles(gdp, unemployment, prices, rate), shaded)
        destination.deliver(result, sheets, shaded)
    if result.mismatches:
        raise typer.Exit(1)


@app.command("grant-chan")
def grant_chan(
    context: typer.Context,
    data: o.Data,
    gdp: o.Gdp = None,
    unemployment: o.Unemployment = None,
    prices: o.Prices = None,
    where: o.Where = None,
    seed: o.Seed = 0,
    out: o.Out = None,
    no_report: o.NoReport = False,
    xlsx: o.Xlsx = False,
    figures: o.Figures = None,
) -> None:
    """Tables 1-7 of Grant and Chan (2017). It takes about a minute.

    Needs FRED's GDPC1, CPIAUCSL and UNRATE, quarterly from 1947Q1 to 2014Q4, as they stood in early 2015.

    \b
    Example:
      okun replicate grant-chan us.csv --out results
    """
    from okun.cli import runner
    from okun.cli.progress import bar
    from okun.data import reader
    from okun.data.files import read_sheet
    from okun.replication.grant_chan import replicate

    destination = runner.Destination(context, out, no_report, xlsx, figures)
    sheets = [read_sheet(path) for path in data]
    frame = reader.tidy(sheets, o.pairs(where, "--where"))
    with runner.announcing_compilation():
        with bar("Models") as progress:
            result = replicate(frame, o.roles(gdp, unemployment, prices, None), seed, None, progress)
        destination.deliver(result, sheets)
    if result.mismatches:
        raise typer.Exit(1)


@app.command()
def hobijn(
    context: typer.Context,
    data: o.Data,
    seed: o.Seed = 0,
    out: o.Out = None,
    no_report: o.NoReport = False,
    xlsx: o.Xlsx = False,
    figures: o.Figures = None,
) -> None:
    """Tables 2-3 and Figures 1-3 of Hobijn, de Boer and Lesuis.

    Needs the NBER-CES Manufacturing Industry Database by SIC, from 1958 to 1994 at least.

    \b
    Example:
      okun replicate hobijn sic5811.csv --out results
    """
    from okun.cli import runner
    from okun.cli.progress import bar
    from okun.data import reader
    from okun.data.files import read_sheet
    from okun.replication.hobijn import replicate

    destination = runner.Destination(context, out, no_report, xlsx, figures)
    sheets = [read_sheet(path) for path in data]
    with runner.announcing_compilation():
        with bar("Industries") as progress:
            result = replicate(reader.panel(sheets, {}, ["sic"]), None, progress)
        destination.deliver(result, sheets)
    if result.mismatches:
        raise typer.Exit(1)


@app.command()
def cheng(
    context: typer.Context,
    samples: Annotated[int, typer.Option(metavar="N", help="For each design and T. The paper takes 300.")] = 5,
    designs: Annotated[list[int] | None, typer.Option("--design", metavar="N", help="1, 2 or 3. Repeatable.")] = None,
    periods: Annotated[
        list[int] | None, typer.Option(metavar="T", help="Repeatable. By default 4, 6, and so on to 20.")
    ] = None,
    seed: o.Seed = 0,
    out: o.Out = None,
    no_report: o.NoReport = False,
    xlsx: o.Xlsx = False,
    figures: o.Figures = None,
) -> None:
    """The Monte Carlo study of Cheng, Schorfheide and Shao (2023), as published and by okun's default.

    It needs no data, and takes a minute or two.

    \b
    Example:
      okun replicate cheng --design 1 --samples 30 --out results
    """
    from okun.cli import runner
    from okun.cli.progress import bar
    from okun.replication.cheng import replicate

    destination = runner.Destination(context, out, no_report, xlsx, figures)
    with runner.announcing_compilation():
        with bar("Samples") as progress:
            result = replicate(samples, designs or (), periods or (), seed, None, progress)
        destination.deliver(result)
