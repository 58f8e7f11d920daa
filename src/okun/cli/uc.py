from typing import Annotated

import typer

from okun.cli import options as o
from okun.cli.bundles import Running, SeriesReading


def command(
    reading: SeriesReading,
    running: Running,
    gdp: o.RequiredGdp,
    models: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            metavar="KIND[:BREAKS]",
            help="dt, uc0 or ucur, with any breaks in growth: ucur:1973Q1,2007Q1, or ucur:any for one at an unknown "
            "date. Repeatable. By default, the three kinds with and without a break at any date.",
        ),
    ] = None,
    scan: Annotated[bool, typer.Option("--scan", help="Add KIND:any for each kind of model given.")] = False,
    second: Annotated[
        str | None,
        typer.Option("--with", metavar="EXPRESSION", help="A second series for ucur: UNRATE, or 400*diff(log(CPI))."),
    ] = None,
    order: Annotated[int, typer.Option(metavar="P", help="The cycle's autoregressive order, 1 to 4.")] = 2,
    prior: Annotated[
        str, typer.Option(metavar="NAME", help="default, which follows the data, or grant-chan.")
    ] = "default",
    values: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Change a setting listed in the table prior. Repeatable."),
    ] = None,
    error: Annotated[
        float, typer.Option(metavar="X", help="The numerical error of each log marginal likelihood.")
    ] = 0.02,
    horizon: Annotated[int | None, typer.Option(metavar="N", help="Dates to forecast; three years by default.")] = None,
    exclude: o.Exclude = None,
    as_published: o.AsPublished = False,
    start: o.Start = None,
    end: o.End = None,
    by: o.By = None,
    recessions: o.Recessions = None,
) -> None:
    """Compare Bayesian trend-cycle models, and average their gaps.

    \b
    Examples:
      okun uc example:us --gdp realgdp --out results
      okun uc example:us --gdp realgdp --model dt --model ucur:1973Q1
    """
    from functools import partial

    from okun import uc
    from okun.cli import runner

    named: list[uc.Model | str] = [*(models or (["dt", "uc0", "ucur"] if scan else []))]
    if scan:
        stated = [uc.Model.parse(str(name), order=order) for name in named]
        scans = dict.fromkeys(uc.Model(model.kind, "any", order=model.order) for model in stated)
        named += [model for model in scans if model not in stated]
    fit = partial(
        uc.compare,
        models=named or None,
        gdp=gdp,
        second=second,
        prior=uc.Prior.preset(prior).with_values(o.pairs(values, "--set")),
        order=order,
        start=start,
        end=end,
        exclude=",".join(exclude) if exclude else None,
        error=error,
        horizon=horizon,
        as_published=as_published,
        seed=running.seed,
    )
    runner.estimate(fit, reading, running, by, recessions, tasks="Models", finest=4)
