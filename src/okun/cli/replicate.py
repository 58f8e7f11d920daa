from functools import partial
from typing import Annotated, Any

import typer

from okun.cli import options as o
from okun.cli.bundles import Reading, Running, SeriesReading, expanded

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None)


def _conclude(result: Any) -> None:
    if result.mismatches:
        raise typer.Exit(1)


@app.callback()
def _replicate() -> None:
    """Check a paper's printed numbers against computed ones.

    The exit status is 1 if any cell is a mismatch.

    \b
    Example:
      okun replicate cheng --design 1 --periods 6 --samples 2
    """


@app.command()
@expanded
def vitek(
    reading: SeriesReading,
    running: Running,
    gdp: o.Gdp = None,
    unemployment: o.Unemployment = None,
    prices: o.Prices = None,
    rate: o.Rate = None,
    recessions: o.Recessions = None,
) -> None:
    """Tables 1-3 and Figures 1-2 of Vitek (2018).

    Needs FRED's GDPC1, GDPDEF, UNRATE and FEDFUNDS, quarterly from 1954Q2 to 2018Q2, as they stood in late 2018.

    \b
    Example, with those data in us.csv:
      okun replicate vitek us.csv --out results
    """
    from okun.cli import runner
    from okun.replication.vitek import replicate

    source, roles = reading.open(), o.roles(gdp, unemployment, prices, rate)
    frame = source.series(4)
    shaded = runner.recessions_in(recessions, frame)
    _conclude(runner.execute(running, lambda *_: replicate(frame, roles, shaded), source.files, shaded))


@app.command("grant-chan")
@expanded
def grant_chan(
    reading: SeriesReading,
    running: Running,
    gdp: o.Gdp = None,
    unemployment: o.Unemployment = None,
    prices: o.Prices = None,
) -> None:
    """Tables 1-7 of Grant and Chan (2017). It takes about a minute.

    Needs FRED's GDPC1, CPIAUCSL and UNRATE, quarterly from 1947Q1 to 2014Q4, as they stood in early 2015.

    \b
    Example, with those data in us.csv:
      okun replicate grant-chan us.csv --out results
    """
    from okun.cli import runner
    from okun.replication.grant_chan import replicate

    source = reading.open()
    work = partial(replicate, source.series(4), o.roles(gdp, unemployment, prices, None), running.seed)
    _conclude(runner.execute(running, work, source.files, tasks="Models"))


@app.command()
@expanded
def hobijn(
    reading: Reading,
    running: Running,
) -> None:
    """Tables 2-3 and Figures 1-3 of Hobijn, de Boer and Lesuis.

    Needs the NBER-CES Manufacturing Industry Database by SIC, from 1958 to 1994 at least.

    \b
    Example, with that database in sic5811.csv:
      okun replicate hobijn sic5811.csv --out results
    """
    from okun.cli import runner
    from okun.replication.hobijn import replicate

    source = reading.open(["sic"])
    _conclude(runner.execute(running, partial(replicate, source.panel()), source.files, tasks="Industries"))


@app.command()
@expanded
def cheng(
    running: Running,
    samples: Annotated[int, typer.Option(metavar="N", help="For each design and T. The paper takes 300.")] = 5,
    designs: Annotated[list[int] | None, typer.Option("--design", metavar="N", help="1, 2 or 3. Repeatable.")] = None,
    periods: Annotated[
        list[int] | None, typer.Option(metavar="T", help="Repeatable. By default 4, 6, and so on to 20.")
    ] = None,
) -> None:
    """The Monte Carlo study of Cheng, Schorfheide and Shao (2023), as published and by okun's default.

    It needs no data, and takes a minute or two.

    \b
    Example:
      okun replicate cheng --design 1 --periods 6 --samples 2 --out results
    """
    from okun.cli import runner
    from okun.replication.cheng import replicate

    runner.execute(running, partial(replicate, samples, designs or (), periods or (), running.seed), tasks="Samples")
