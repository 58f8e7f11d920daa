"""A fitted filter in words and charts."""

from collections import defaultdict
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from okun.errors import count, listing
from okun.filters.equations import GAP, TREND
from okun.filters.specification import Series
from okun.numerics.statistics import Z90
from okun.output.charts import Band, Bars, Chart, Line, Panel, Stack
from okun.output.contents import Story
from okun.output.text import signed

if TYPE_CHECKING:
    from okun.filters.result import Run


def _series(run: "Run") -> dict[str, Series]:
    return {name: one for model in run.models for name, one in model.series.items()}


def _panel(run: "Run", i: int, *marks: Line | Band | Stack, zero: bool = True) -> Panel:
    name, series = list(_series(run).items())[i]
    return Panel(run.dates, marks, series.label or name, series.unit or series.data or name, zero=zero)


def _with_gaps(run: "Run") -> list[int]:
    """The series but for latent ones whose gap is zero throughout, since no equation uses it."""
    gaps = run.join(lambda fit: fit.state)[:, :, GAP]
    return [i for i, one in enumerate(_series(run).values()) if not one.latent or (np.abs(gaps[:, i]) > 1e-9).any()]


def _components(run: "Run", part: int) -> Chart:
    state, errors = run.join(lambda fit: fit.state)[:, :, part], run.join(lambda fit: fit.errors)[:, :, part]
    observed = run.join(lambda fit: fit.values)
    panels = []
    for i in _with_gaps(run) if part == GAP else range(len(run.names)):
        band = Band("90% band", state[:, i] - Z90 * errors[:, i], state[:, i] + Z90 * errors[:, i])
        if part == GAP:
            panels.append(_panel(run, i, Line("Gap", state[:, i]), band))
        else:
            data = Line("Observed", observed[:, i], "data")
            panels.append(_panel(run, i, data, Line("Trend", state[:, i]), band, zero=False))
    return Chart("Gaps" if part == GAP else "Trends", panels, "The bands take the model as true.")


def _one_sided(run: "Run") -> Chart:
    final, first = run.join(lambda fit: fit.state), run.join(lambda fit: fit.one_sided)
    panels = [
        _panel(
            run,
            i,
            Line("All the data", final[:, i, GAP]),
            Line("Data to that date", first[:, i, GAP], "other"),
        )
        for i in _with_gaps(run)
    ]
    return Chart("Gaps with and without hindsight", panels, "The distance between the lines is the later revision.")


def _contributions(run: "Run") -> Chart:
    (fit,) = run.fits
    panels = [
        _panel(
            run,
            i,
            Stack({source: parts[:, i] for source, parts in fit.contributions.items()}),
            Line("Gap", fit.state[:, i, GAP], "data"),
        )
        for i in _with_gaps(run)
    ]
    return Chart("Which data drive each gap", panels, "The areas add up to the gap.")


def _sensitivity(run: "Run") -> Chart:
    panels = []
    for name in run.names:
        rows = [row for row in run.sensitivity if row[2] == name][:30]
        labels = pd.Index([f"{key} = {value}" for key, value, *_ in rows])
        panels.append(Panel(labels, [Bars(np.array([row[4] for row in rows]))], name, "Largest change"))
    return Chart("How far each gap moves with another value", panels)


def _overview(run: "Run") -> pd.DataFrame:
    """Each series at its latest observation."""
    rows = []
    for fit in run.fits:
        for i, name in enumerate(fit.names):
            t = len(fit.dates) - 1 - int(np.isfinite(fit.values[::-1, i]).argmax())
            (trend, gap), margin = fit.state[t, i], Z90 * fit.errors[t, i, GAP]
            rows.append((name, str(fit.dates[t]), fit.values[t, i], trend, gap, gap - margin, gap + margin))
    table = pd.DataFrame(rows, columns=["series", "date", "observed", "trend", "gap", "90% low", "90% high"])
    table.loc[table.index.difference(_with_gaps(run)), "gap":] = np.nan
    return table


def _method(run: "Run") -> str:
    holders = defaultdict(list)
    rules = {name: rule for fit in run.fits for name, rule in fit.stated.design.rules.items()}
    for name, series in _series(run).items():
        holders[f"order {series.order} and smoothing {rules[name]}"].append(name)
    equations = run.models[0].equations
    return (
        f"{count(len(run.dates), 'date')}, {run.dates[0]} to {run.dates[-1]}. "
        + "".join(f"For {listing(names)}: {rule}. " for rule, names in holders.items())
        + (f"Equations: {listing(equations)}. " if equations else "")
        + f"Log likelihood {sum(fit.likelihood.loglike for fit in run.fits):.2f}."
    )


def story(run: "Run") -> Story:
    overview = _overview(run)
    name, date, _, _, gap, low, high = overview.iloc[_with_gaps(run)[0]]
    when = date if isinstance(run.dates, pd.PeriodIndex) else f"row {date}"
    band = f" (90% band {signed(low, 2)} to {signed(high, 2)})" if np.isfinite(low) else ""
    charts = {
        "gaps": partial(_components, run, GAP),
        "trends": partial(_components, run, TREND),
        "one_sided": partial(_one_sided, run),
    }
    if len(run.fits) == 1 and run.models[0].equations:
        charts["contributions"] = partial(_contributions, run)
    if run.sensitivity:
        charts["sensitivity"] = partial(_sensitivity, run)
    return Story(
        title=run.models[0].title or "Multivariate linear filter",
        finding=f"In {when}, the gap between {name} and its trend is {signed(gap, 2)}{band}.",
        overview=overview,
        method=_method(run),
        charts=charts,
        rank_by="gap",
    )
