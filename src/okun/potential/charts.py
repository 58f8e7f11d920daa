"""The output gap's charts."""

import numpy as np

from okun.output.charts import Band, Chart, Line, Panel, Stack
from okun.potential.changes import CAUSES
from okun.potential.estimates import Estimates
from okun.potential.headline import over_a_year
from okun.potential.methods import LABELS

_GAP_UNIT = "Percent of potential"


def gap(estimates: Estimates) -> Chart:
    columns, official = estimates.columns, estimates.official
    marks: list[Line | Band] = [
        Line("Output gap", columns["gap"]),
        Band("90% band", columns["gap_low"], columns["gap_high"]),
    ]
    marks += [] if official is None else [Line(str(official.name), official.to_numpy(), "other")]
    return Chart(
        "The output gap",
        [Panel(estimates.inputs.dates, marks, unit=_GAP_UNIT, zero=True)],
        "Above zero, the economy produces more than it can sustain.",
    )


def potential(estimates: Estimates) -> Chart:
    inputs, columns, a_year = estimates.inputs, estimates.columns, estimates.inputs.periods_a_year
    output, trend = inputs.series["output"], 100 * np.log(columns["potential"])
    recent, base = slice(-20 * a_year, None), output[inputs.latest]
    actual, sustainable = (100 * np.exp((values[recent] - base) / 100) for values in (output, trend))
    rates = [Line("GDP", over_a_year(a_year * np.diff(output, prepend=np.nan), a_year), "data")]
    rates.append(Line("Potential", over_a_year(columns["potential_growth"], a_year)))
    rates += (
        [Line("Underlying growth", columns["underlying_growth"], "other")] if "underlying_growth" in columns else []
    )
    levels = (Line("GDP", actual, "data"), Line("Potential", sustainable))
    panels = [
        Panel(inputs.dates[recent], levels, "Level", f"GDP in {inputs.dates[inputs.latest]} = 100"),
        Panel(inputs.dates, rates, "Growth over the past year", "Percent", zero=True),
    ]
    return Chart(
        "Potential output",
        panels,
        "Underlying growth leaves out shocks to potential's level, and the mark that booms and slumps leave on it.",
    )


def natural_rates(estimates: Estimates) -> Chart:
    inputs = estimates.inputs
    inflation = over_a_year(inputs.series.get("inflation", np.nan * estimates.columns["gap"]), inputs.periods_a_year)
    observed = {
        "natural_unemployment": ("Unemployment rate", "Percent", inputs.series.get("unemployment", inflation)),
        "trend_inflation": ("Inflation over the past year", "Percent a year", inflation),
        "natural_rate": ("Real interest rate", "Percent a year", inputs.series.get("rate", inflation) - inflation),
    }
    panels = [
        Panel(inputs.dates, (Line("Observed", data, "data"), Line("Trend", estimates.columns[name])), title, unit)
        for name, (title, unit, data) in observed.items()
        if name in estimates.columns
    ]
    return Chart("Natural rates", panels)


def methods(estimates: Estimates) -> Chart:
    gaps, recent = (
        {name: own.mean for name, own in estimates.gaps.items()},
        slice(-15 * estimates.inputs.periods_a_year, None),
    )
    spread = Band("Range of the methods", np.fmin.reduce([*gaps.values()]), np.fmax.reduce([*gaps.values()]))
    lines = [Line(LABELS[m], values[recent], "main" if m == "okun" else "other") for m, values in gaps.items()]
    panels = [
        Panel(estimates.inputs.dates[recent], lines, "The last fifteen years", _GAP_UNIT, zero=True),
        Panel(estimates.inputs.dates, (Line("okun", gaps["okun"]), spread), "The whole sample", _GAP_UNIT, zero=True),
    ]
    caption = "Hamilton's gap is the error of a two-year forecast, so it is larger and more volatile than the rest."
    return Chart("The output gap by other methods", panels, caption * ("hamilton" in gaps))


def contributions(estimates: Estimates) -> Chart:
    parts = estimates.headline.contributions()
    stack = Stack({"GDP" if name == "gdp" else name.capitalize(): part for name, part in parts.items()})
    marks = (stack, Line("Output gap", estimates.columns["gap"], "data"))
    return Chart(
        "Which data drive the gap",
        [Panel(estimates.inputs.dates, marks, unit=_GAP_UNIT, zero=True)],
        "The areas add up to the gap. A part besides GDP's is what it adds to the reading of GDP.",
    )


def successive(estimates: Estimates) -> Chart:
    assert estimates.record is not None
    record, a_year, dates = estimates.record, estimates.inputs.periods_a_year, estimates.inputs.dates
    shown, first = slice(max(record.rows[0] - 5 * a_year, 0), None), np.full(len(dates), np.nan)
    first[list(record.rows)] = record.latest["okun"][:, 0]
    lines = [Line("Successive estimates, a year apart", path[shown], "faint") for path in record.paths[::a_year]]
    lines += [
        Line("Today's estimate", estimates.columns["gap"][shown]),
        Line("As it stood at each date", first[shown], "other"),
    ]
    return Chart("How the gap has been revised", [Panel(dates[shown], lines, unit=_GAP_UNIT, zero=True)])


def revisions(estimates: Estimates) -> Chart:
    panels = []
    for name, rows in estimates.real_time.groupby("method", sort=False):
        lines = (
            Line("Today's estimate", rows["final"].to_numpy()),
            Line("As it stood at each date", rows["real_time"].to_numpy(), "other"),
        )
        panels.append(Panel(rows.set_index("date").index, lines, LABELS[str(name)], "Percent", zero=True))
    backward = [LABELS[name] for name in ("hamilton", "beveridge_nelson") if name in estimates.methods]
    caption = f"A method that looks only backwards ({', '.join(backward)}) is little revised by construction."
    return Chart("Revisions by method", panels, caption * bool(backward))


def changes(estimates: Estimates) -> Chart:
    assert estimates.changes is not None
    table = estimates.changes.table.set_index("date").tail(15 * estimates.inputs.periods_a_year)
    previous, current = table["previous"].to_numpy(), table["current"].to_numpy()
    causes = Stack({words.capitalize(): table[name].to_numpy() for name, words in CAUSES.items()})
    gaps = Line("This run", current), Line("The previous run", previous, "other")
    panels = [
        Panel(table.index, gaps, "The gap", _GAP_UNIT, zero=True),
        Panel(table.index, (causes, Line("Total", current - previous, "data")), "The change", "Points", zero=True),
    ]
    return Chart("The change since the previous run", panels)
