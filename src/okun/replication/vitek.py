"""Francis Vitek, "A Closed Form Multivariate Linear Filter", IMF Working Paper 18/275 (2018)."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from okun import filters
from okun.data.examples import US_RECESSIONS
from okun.numerics.statistics import correlation
from okun.output.charts import Chart, Line, Panel
from okun.output.contents import LazyTable
from okun.output.recessions import Recessions, spans
from okun.replication.comparison import Cell, Replication, Result, judge

SAMPLE: dict[str, Any] = {"start": "1954Q3", "end": "2018Q2"}
SERIES = ("inflation", "output", "unemployment", "interest")
_ANNUALISE = pd.Series([4, 1, 1, 4], index=SERIES)
_TITLES = ("Inflation", "Output", "Unemployment rate", "Nominal interest rate")

# Table, the paper's parameter, ours, and for each of two values the correlations of the four gaps.
# Ours is the square of the paper's in Tables 1 and 2.
_ONES = (1.0, 1.0, 1.0, 1.0)
PRINTED: tuple[tuple[int, str, str, Mapping[float, tuple[float, ...]]], ...] = (
    (1, "lambda_1", "inflation.smoothing", {10: (0.957, 1, 1, 1), 40: (0.960, 1, 1, 1)}),
    (
        1,
        "lambda_2",
        "output.smoothing",
        {100: (0.998, 0.892, 0.987, 0.983), 1600: (0.992, 0.897, 0.946, 0.895)},
    ),
    (1, "lambda_3", "unemployment.smoothing", {10: (1, 1, 0.986, 1), 40: (1, 1, 0.980, 1)}),
    (1, "lambda_4", "interest.smoothing", {10: (1, 1, 1, 0.886), 40: (1, 1, 1, 0.932)}),
    (2, "gamma_1", "phillips.weight", {0: (0.928, 1, 1, 1), 4: (0.974, 1, 1, 1)}),
    (2, "gamma_2", "euler.weight", {0: (0.993, 0.960, 0.982, 0.970), 4: (0.979, 0.973, 0.995, 0.952)}),
    (2, "gamma_3", "okun.weight", {0: (1, 1, 0.972, 1), 4: (1, 1, 0.990, 1)}),
    (2, "psi_1", "natural_rate.weight", {0: _ONES, 0.004: _ONES}),
    (3, "beta", "beta", {1 / 1.005: _ONES, 1 / 1.010: _ONES}),
    (3, "alpha", "alpha", {0.65: (0.992, 1, 1, 0.980), 0.95: (0.996, 0.994, 0.996, 0.982)}),
    (3, "sigma", "sigma", {0.5: (0.998, 1, 1, 0.993), 1.5: (0.998, 1, 1, 0.993)}),
    (3, "phi", "phi", {1 / 0.25: (1, 1, 0.996, 1), 1 / 0.75: (1, 1, 0.998, 1)}),
    (3, "gamma", "gamma", {0.65: _ONES, 0.95: _ONES}),
    (3, "omega", "omega", {3 / 4: _ONES, 7 / 8: _ONES}),
)
_WITH_UNIVARIATE = (0.918, 0.950, 0.972, 0.970)
_LARGEST_DEVIATIONS = (1.5, 1.4, 0.7, 0.9)


def _cells(sensitivity: pd.DataFrame) -> Iterator[Cell]:
    computed = sensitivity.set_index(["parameter", "value", "series"])["correlation"].to_dict()
    for table, theirs, ours, columns in PRINTED:
        for value, printed in columns.items():
            for name, published in zip(SERIES, printed, strict=True):
                found = computed[ours, _ours(table, value), name]
                yield judge(str(table), f"{theirs} = {value:.4g}, {name}", float(published), found, 0.0005)


def _ours(table: int, value: float) -> float:
    return float(value if table == 3 else value**2)


def _quoted(multivariate: filters.Result, univariate: filters.Result) -> Iterator[Cell]:
    deviations = (multivariate.trend - univariate.trend).abs().max() * _ANNUALISE
    for name, rho, largest in zip(SERIES, _WITH_UNIVARIATE, _LARGEST_DEVIATIONS, strict=True):
        found = multivariate.gap[name].corr(univariate.gap[name])
        yield judge("text", f"correlation with the univariate gap, {name}", rho, found, 0.0005)
        yield judge("text", f"largest deviation from the univariate trend, {name}", largest, deviations[name], 0.05)


def _figure(fits: Mapping[str, filters.Result], part: str) -> Chart:
    panels = []
    for name, title in zip(SERIES, _TITLES, strict=True):
        multivariate, univariate = (
            getattr(fits[k], part)[name] * _ANNUALISE[name] for k in ("published", "univariate")
        )
        lines = [
            Line("Multivariate", multivariate.to_numpy()),
            Line("Univariate", univariate.to_numpy(), "other"),
        ]
        unit = "Percent a year" if _ANNUALISE[name] > 1 else "Percent"
        if part == "trend":
            lines.insert(0, Line("Observed", fits["published"].observed[name].to_numpy() * _ANNUALISE[name], "data"))
            unit = "100 x log" if name == "output" else unit
        panels.append(Panel(multivariate.index, lines, title, unit, zero=part == "gap"))
    title = "Figure 1. Trends" if part == "trend" else "Figure 2. Gaps"
    caption = "By the paper's closed form (6). The univariate filters are HP for output and Lucas for the rest."
    return Chart(f"{title} from multivariate and univariate filters", panels, caption, spans(US_RECESSIONS))


def _recessions(fits: Mapping[str, filters.Result], recessions: Recessions) -> pd.DataFrame:
    dates = fits["published"].gap.index
    in_recession = np.zeros(len(dates))
    for first, last in spans(US_RECESSIONS if recessions is None else recessions):
        in_recession[(dates.end_time >= first.start_time) & (dates.start_time <= last.end_time)] = 1
    directions = {name: np.sign(fit.gap["output"].diff().to_numpy()) for name, fit in fits.items()}
    return pd.DataFrame(
        {"filter": list(fits), "correlation": [correlation(d, in_recession) for d in directions.values()]}
    )


def replicate(data: pd.DataFrame, columns: Mapping[str, str], recessions: Recessions = None) -> Result:
    model = filters.Model.preset("vitek")
    trials = {ours: [_ours(table, value) for value in values] for table, _, ours, values in PRINTED}
    published = model.fit(data, columns=columns, as_published=True, sensitivity=trials, **SAMPLE)
    unlinked = model.with_values({f"{name}.weight": 0 for name in model.equations})
    fits = {
        "published": published,
        "univariate": unlinked.fit(data, columns=columns, **SAMPLE),
        "exact": model.fit(data, columns=columns, **SAMPLE),
    }
    tracking = _recessions(fits, recessions)
    multivariate, univariate, exact = tracking["correlation"]
    distance = (published.gap - fits["exact"].gap)["output"].abs().max()
    trends = {f"{kind}_{name}": fit.trend[name] for kind, fit in fits.items() for name in SERIES}
    return Result(
        Replication(
            paper="Vitek (2018)",
            cells=list(_cells(published.tables["sensitivity"])),
            quoted=list(_quoted(published, fits["univariate"])),
            method=(
                f"The direction of the output gap's change correlates {multivariate:.3f} with the recession "
                f"indicator, against {univariate:.3f} for the HP filter and {exact:.3f} for the exact minimiser."
            ),
            tables={
                "recessions": LazyTable("How the output gap's direction correlates with recessions.", lambda: tracking),
                "trends": LazyTable(
                    "The trends by each filter; inflation and interest in percent a quarter.",
                    lambda: pd.DataFrame(trends).reset_index(names="date"),
                ),
            },
            charts={"trends": partial(_figure, fits, "trend"), "gaps": partial(_figure, fits, "gap")},
            notes=[
                "The paper's numbers come from its closed form (6), which does not minimise its objective (4): "
                f"the two output gaps differ by up to {distance:.1f} points. For new work use okun filter "
                "--model vitek, which finds the minimiser.",
                "The paper prints 1 + 2 alpha in Theta_0 where equation (38) gives 2 + alpha. The replication "
                "keeps the misprint, and okun filter corrects it.",
                "The paper's natural rate of interest is the nominal rate's trend. For the real one, use okun gap.",
                *published._run.table.notes,
            ],
            settings={"paper": "vitek", **{k: v for k, v in published.settings.items() if k != "method"}},
            provenance=published._provenance(),
        )
    )
