"""An output gap in words and charts."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from okun.data.dates import PERIOD_NAMES
from okun.errors import count
from okun.filters import smoothing
from okun.numerics.arrays import Floats
from okun.output.charts import Band, Chart, Line, Panel, Stack
from okun.output.contents import Story
from okun.output.text import signed
from okun.potential.methods import LABELS

if TYPE_CHECKING:
    from okun.potential.result import Estimates

_GAP_UNIT = "Percent of potential"
_HEADINGS = {
    "gap": "gap",
    "gap_low": "90% low",
    "gap_high": "90% high",
    "potential_growth": "potential growth",
    "natural_unemployment": "natural unemp.",
    "trend_inflation": "trend inflation",
    "natural_rate": "natural rate",
}


def _gap(estimates: "Estimates") -> Chart:
    columns = estimates.columns
    marks = (Line("Output gap", columns["gap"]), Band("90% band", columns["gap_low"], columns["gap_high"]))
    return Chart(
        "The output gap",
        [Panel(estimates.inputs.dates, marks, unit=_GAP_UNIT, zero=True)],
        "Above zero, the economy produces more than it can sustain. The band takes the model as true.",
    )


def _over_a_year(per_period: Floats, periods: int) -> Floats:
    return np.asarray(pd.Series(per_period).rolling(periods).mean())


def _potential(estimates: "Estimates") -> Chart:
    inputs = estimates.inputs
    output, trend = inputs.series["output"], 100 * np.log(estimates.columns["potential"])
    growth = _over_a_year(inputs.periods_a_year * np.diff(output, prepend=np.nan), inputs.periods_a_year)
    recent = slice(-20 * inputs.periods_a_year, None)
    base = output[inputs.latest]
    actual, potential = (100 * np.exp((values[recent] - base) / 100) for values in (output, trend))
    levels = (Line("GDP", actual, "data"), Line("Potential", potential))
    rates = (Line("GDP", growth, "data"), Line("Potential", estimates.columns["potential_growth"]))
    return Chart(
        "Potential output",
        [
            Panel(inputs.dates[recent], levels, "Level", f"GDP in {inputs.dates[inputs.latest]} = 100"),
            Panel(inputs.dates, rates, "Growth", "Percent a year", zero=True),
        ],
        "GDP's growth is over the past year.",
    )


def _natural_rates(estimates: "Estimates") -> Chart:
    inputs = estimates.inputs
    observed = {"natural_unemployment": ("Unemployment rate", "Percent", inputs.series.get("unemployment"))}
    if "inflation" in inputs.series:
        inflation = _over_a_year(inputs.series["inflation"], inputs.periods_a_year)
        observed["trend_inflation"] = ("Inflation over the past year", "Percent a year", inflation)
        if "rate" in inputs.series:
            observed["natural_rate"] = (
                "Real interest rate",
                "Percent a year",
                inputs.series["rate"] - inflation,
            )
    panels = [
        Panel(
            inputs.dates,
            (Line("Observed", data, "data"), Line("Trend", estimates.columns[name])),
            title,
            unit,
        )
        for name, (title, unit, data) in observed.items()
        if data is not None
    ]
    return Chart("Natural rates", panels)


def _methods(estimates: "Estimates") -> Chart:
    lines = [Line(LABELS[m], gaps, "main" if m == "okun" else "other") for m, gaps in estimates.gaps.items()]
    return Chart(
        "The output gap by other methods",
        [Panel(estimates.inputs.dates, lines, unit=_GAP_UNIT, zero=True)],
        "Hamilton's gap is the error of a two-year forecast, so it is larger and more volatile than the rest.",
    )


def _contributions(estimates: "Estimates") -> Chart:
    parts = estimates.contributions()
    stack = Stack({"GDP": parts["gdp"], "Unemployment": parts["unemployment"]})
    marks = (stack, Line("Output gap", estimates.columns["gap"], "data"))
    return Chart(
        "Which data drive the gap",
        [Panel(estimates.inputs.dates, marks, unit=_GAP_UNIT, zero=True)],
        "The areas add up to the gap. Unemployment's part is what it adds to the reading of GDP.",
    )


def _finding(estimates: "Estimates") -> str:
    t = estimates.inputs.latest
    gap, low, high, growth = (estimates.columns[n][t] for n in ("gap", "gap_low", "gap_high", "potential_growth"))
    place = f"{abs(gap):.1f}% {'above' if gap > 0 else 'below'}" if round(gap, 1) else "at"
    band = f"90% band {signed(low)} to {signed(high)}" + (", which includes zero" if low < 0 < high else "")
    return (
        f"In {estimates.inputs.dates[t]}, output was {place} potential ({band}), and potential was "
        f"{'growing' if growth >= 0 else 'shrinking'} by {abs(growth):.1f}% a year."
    )


def _overview(estimates: "Estimates") -> pd.DataFrame:
    """The latest dates with GDP, newest first."""
    rows = estimates.inputs.latest - np.arange(4)
    shown = {words: estimates.columns[name][rows] for name, words in _HEADINGS.items() if name in estimates.columns}
    return pd.DataFrame({"date": estimates.inputs.dates[rows].astype(str), **shown})


def _method(estimates: "Estimates") -> str:
    inputs, t = estimates.inputs, estimates.inputs.latest
    sample = f"{count(len(inputs.dates), PERIOD_NAMES[inputs.periods_a_year])}, {inputs.dates[0]} to {inputs.dates[-1]}"
    tie = f", tied to {inputs.columns['unemployment']} by Okun's law" if "unemployment" in inputs.series else ""
    others = [f"{LABELS[m]} {signed(g[t])}" for m, g in estimates.gaps.items() if m != "okun" and np.isfinite(g[t])]
    value, rule = smoothing.default(2, inputs.periods_a_year)
    source = "Vitek's model" if "vitek" in estimates.gaps else "the Lucas filter"
    nominal = "Trend inflation and the natural real rate come" if "rate" in inputs.series else "Trend inflation comes"
    return (
        f"Figures are in percent. The model splits {inputs.columns['gdp']} into a smooth potential and a "
        f"persistent gap{tie} ({sample}). "
        + (f"{nominal} from {source}. " if "inflation" in inputs.series else "")
        + f"Other methods' gaps in {inputs.dates[t]}: {', '.join(others)}. HP's smoothing is {value:g}: {rule}."
    )


def story(estimates: "Estimates") -> Story:
    charts = {"gap": _gap, "potential": _potential}
    if "unemployment" in estimates.inputs.series:
        charts["contributions"] = _contributions
    charts["methods"] = _methods
    if {"unemployment", "inflation"} & set(estimates.inputs.series):
        charts["natural_rates"] = _natural_rates
    return Story(
        title="Potential output and the output gap",
        finding=_finding(estimates),
        overview=_overview(estimates),
        method=_method(estimates),
        charts={name: partial(chart, estimates) for name, chart in charts.items()},
    )
