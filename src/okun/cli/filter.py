from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from okun.cli import options as o
from okun.cli.bundles import Running, SeriesReading
from okun.errors import ModelError, suggest

if TYPE_CHECKING:
    import pandas as pd

    from okun.filters import Result

_ORDERS = {"hp": 2, "lucas": 1}


def command(
    reading: SeriesReading,
    running: Running,
    model: Annotated[str, typer.Option("--model", metavar="FILE|NAME", help="A model file, or hp, lucas or vitek.")],
    series: Annotated[
        list[str] | None,
        typer.Option(metavar="EXPRESSION", help="For hp and lucas: a column, or an expression in columns. Repeatable."),
    ] = None,
    smoothing: Annotated[float | None, typer.Option(metavar="X", help="For hp and lucas, like HP's 1600.")] = None,
    cutoff: Annotated[float | None, typer.Option(metavar="PERIODS", help="The smoothing as a cut-off period.")] = None,
    gdp: o.Gdp = None,
    unemployment: o.Unemployment = None,
    prices: o.Prices = None,
    rate: o.Rate = None,
    values: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter, y.smoothing or okun.weight. Repeatable."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=V1,V2", help="Refit with each value, for a table of sensitivity. Repeatable."),
    ] = None,
    as_published: o.AsPublished = False,
    start: o.Start = None,
    end: o.End = None,
    by: o.By = None,
    recessions: o.Recessions = None,
) -> None:
    """Split series into trends and gaps, alone or tied by equations.

    hp and lucas take each series on its own: those named by --series or by a role (--gdp enters as 100 x log,
    --prices as inflation a year), or failing that every column as it stands.

    \b
    Examples:
      okun filter example:us --model hp --gdp realgdp
      okun filter example:us --model lucas --series unemp --vary smoothing=100,1600 --out results
    """
    from okun.cli import runner
    from okun.data.dates import FREQUENCIES
    from okun.filters import Model
    from okun.filters.modelfile import PRESETS

    columns, changes = o.roles(gdp, unemployment, prices, rate), o.pairs(values, "--set")
    trials = {name: listed.split(",") for name, listed in o.pairs(vary, "--vary").items()}
    options: dict[str, Any] = {
        "start": start,
        "end": end,
        "as_published": as_published,
        "sensitivity": trials or None,
        "seed": running.seed,
    }
    fit: Any
    finest, others = 12, []
    if model in _ORDERS:
        if changes:
            raise ModelError(f"--set is for model files. With {model}, give --smoothing or --cutoff.")
        fit = _Univariate(_ORDERS[model], series or [], columns, smoothing, cutoff, options)
    elif series or smoothing is not None or cutoff is not None:
        raise ModelError("--series, --smoothing and --cutoff are for hp and lucas. Use --set y.smoothing=VALUE.")
    elif model not in PRESETS and not Path(model).suffix and not Path(model).is_file():
        raise ModelError(f"{model} is neither a model file nor a preset. {suggest(model, [*_ORDERS, *PRESETS])}")
    else:
        stated = Model.preset(model) if model in PRESETS else Model.from_toml(model)
        fit = partial(stated.with_values(changes).fit, columns=columns, **options)
        finest = next((number for number, name in FREQUENCIES.items() if name == stated.frequency), 12)
        others = [] if model in PRESETS else [runner.model_file(model)]
    runner.estimate(fit, reading, running, by, recessions, finest=finest, others=others)


@dataclass(frozen=True)
class _Univariate:
    order: int
    expressions: list[str]
    columns: dict[str, str]
    smoothing: float | None
    cutoff: float | None
    options: dict[str, Any]

    def __call__(self, frame: "pd.DataFrame") -> "Result":
        from okun.data.dates import periods_a_year
        from okun.data.table import as_table
        from okun.filters import Model, Series
        from okun.filters.univariate import TITLES, side_by_side

        plain = Series(order=self.order, smoothing=self.smoothing, cutoff=self.cutoff)
        by_role = {
            "gdp": ("100 * log(gdp)", "100 x log"),
            "prices": (
                f"{100 * (periods_a_year(frame.index) or 1)} * diff(log(prices))",
                "Inflation, percent a year",
            ),
        }
        models = []
        for role, column in self.columns.items():
            expression, unit = by_role.get(role, (role, "Percent"))
            as_table(frame).column(column)
            series = {column: replace(plain, data=expression, unit=unit)}
            models.append(Model(series, title=TITLES[self.order], columns={role: column}))
        for expression in dict.fromkeys(self.expressions or ([] if models else frame.columns)):
            models.append(Model({expression: plain}, title=TITLES[self.order]))
        return side_by_side(frame, models, **self.options)
