from okun.cli import options as o
from okun.cli.bundles import Running, SeriesReading


def command(
    reading: SeriesReading,
    running: Running,
    gdp: o.RequiredGdp,
    unemployment: o.Unemployment = None,
    prices: o.Prices = None,
    rate: o.Rate = None,
    exclude: o.Exclude = None,
    start: o.Start = None,
    end: o.End = None,
    by: o.By = None,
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

    fit = partial(
        gap,
        gdp=gdp,
        unemployment=unemployment,
        prices=prices,
        rate=rate,
        start=start,
        end=end,
        exclude=",".join(exclude) if exclude else None,
        seed=running.seed,
    )
    runner.estimate(fit, reading, running, by, recessions, finest=4)
