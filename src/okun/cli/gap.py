import typer

from okun.cli import options as o


def command(
    context: typer.Context,
    data: o.Data,
    gdp: o.RequiredGdp,
    unemployment: o.Unemployment = None,
    prices: o.Prices = None,
    rate: o.Rate = None,
    exclude: o.Exclude = None,
    start: o.Start = None,
    end: o.End = None,
    where: o.Where = None,
    by: o.By = None,
    seed: o.Seed = 0,
    out: o.Out = None,
    no_report: o.NoReport = False,
    xlsx: o.Xlsx = False,
    figures: o.Figures = None,
    recessions: o.Recessions = None,
) -> None:
    """Potential output, the output gap and the natural rates.

    Takes quarterly or annual data. GDP alone will do; unemployment makes the latest gap far more reliable.

    \b
    Example:
      okun gap us.csv --gdp GDPC1 --unemployment UNRATE --out results
    """
    from functools import partial

    from okun.cli import runner
    from okun.potential.estimate import gap

    destination = runner.Destination(context, out, no_report, xlsx, figures)
    fit = partial(
        gap,
        gdp=gdp,
        unemployment=unemployment,
        prices=prices,
        rate=rate,
        start=start,
        end=end,
        exclude=",".join(exclude) if exclude else None,
        seed=seed,
    )
    runner.estimate(fit, data, where, by, recessions, destination)
