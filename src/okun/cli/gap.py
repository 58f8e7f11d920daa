from typing import Annotated

from typer import Option

from okun.cli import options as o
from okun.cli.bundles import Running, SeriesReading


def command(
    reading: SeriesReading,
    running: Running,
    gdp: o.RequiredGdp,
    unemployment: o.Unemployment = None,
    prices: o.Prices = None,
    rate: o.Rate = None,
    real_time: Annotated[
        str | None, Option(metavar="FROM", help="From this date on, also estimate each gap as it stood then.")
    ] = None,
    vintages: Annotated[
        str | None, Option(metavar="FILE", help="For real time: GDP as first published, a column a release.")
    ] = None,
    real_time_bayesian: Annotated[
        bool, Option("--real-time-bayesian", help="Include the Bayesian average in real time. It is slow.")
    ] = False,
    previous: Annotated[
        str | None, Option(metavar="DIR", help="An earlier run: split the change into data and parameters.")
    ] = None,
    compare: Annotated[
        str | None, Option(metavar="COLUMN|FILE", help="Overlay an official gap, or official potential output.")
    ] = None,
    methods: Annotated[
        str | None,
        Option(
            metavar="A,B", help="Beside the headline: hp, hamilton, beveridge_nelson, vitek, bayesian. By default, all."
        ),
    ] = None,
    model: Annotated[str | None, Option(metavar="FILE", help="An edited copy of what okun model gap prints.")] = None,
    exclude: o.Exclude = None,
    keep_episodes: Annotated[
        bool, Option("--keep-episodes", help="Let episodes like the pandemic move potential.")
    ] = False,
    start: o.Start = None,
    end: o.End = None,
    by: o.By = None,
    recessions: o.Recessions = None,
) -> None:
    """Potential output, the output gap and the natural rates.

    Takes quarterly or annual data. GDP alone will do; unemployment makes the latest gap far more reliable.

    \b
    Example:
      okun gap example:us --gdp realgdp --unemployment unemp --out results
    """
    from functools import partial
    from os.path import isfile

    from okun.cli import runner
    from okun.data.reading.hints import Hints
    from okun.data.reading.reader import Source
    from okun.data.reading.services import is_source
    from okun.errors import ModelError
    from okun.filters import Model
    from okun.potential.estimate import gap

    paths = {"vintages": vintages, "compare": compare if compare and (isfile(compare) or is_source(compare)) else None}
    where = o.pairs(reading.where, "--where")
    sources = {
        name: Source.open([path], Hints(), where, hashed=True, optional=where) for name, path in paths.items() if path
    }
    if (sources or previous) and by:
        raise ModelError(
            "Vintages, a file of official estimates and a previous run are one economy's. Use --where, not --by."
        )
    tables = {name: source.series(4) for name, source in sources.items()}
    others = [file for source in sources.values() for file in source.files]
    others += [runner.model_file(model)] if model else []
    others += [runner.result_folder(previous)] if previous else []
    fit = partial(
        gap,
        gdp=gdp,
        unemployment=unemployment,
        prices=prices,
        rate=rate,
        start=start,
        end=end,
        exclude=",".join(exclude) if exclude else None,
        keep_episodes=keep_episodes,
        model=Model.from_toml(model) if model else None,
        methods=methods,
        compare=tables.get("compare", compare),
        real_time=real_time,
        vintages=tables.get("vintages"),
        real_time_bayesian=real_time_bayesian,
        previous=previous,
        seed=running.seed,
    )
    runner.estimate(fit, reading, running, by, recessions, tasks="Dates", finest=4, others=others)
