"""A comparison in words and charts."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

from okun.data.dates import PERIOD_NAMES
from okun.errors import count
from okun.output.charts import Band, Bars, Chart, Line, Panel
from okun.output.contents import Story
from okun.output.text import signed
from okun.uc import tables
from okun.uc.comparison import Comparison

_GAP_UNIT = "Percent of trend"


def _source(comparison: Comparison) -> str:
    if len(comparison.fits) == 1:
        return f"From {comparison.best.job.name}, with the uncertainty about its parameters."
    return f"Averaged over {len(comparison.fits)} models by their probabilities."


def _gap(comparison: Comparison) -> Chart:
    gap = comparison.average["gap"]
    marks = (Line("Gap", gap.mean), Band("90% band", gap.low, gap.high))
    return Chart(
        "The output gap", [Panel(comparison.sample.dates, marks, unit=_GAP_UNIT, zero=True)], _source(comparison)
    )


def _trend(comparison: Comparison) -> Chart:
    sample = comparison.sample
    mean, low, high = (sample.a_year * values for values in comparison.average["drift"])
    levels = (Line("GDP", sample.observed[:, 0], "data"), Line("Trend", comparison.trend))
    rates = (Line("Trend", mean), Band("90% band", low, high))
    panels = [
        Panel(sample.dates, levels, "Level", "100 x log"),
        Panel(
            sample.dates, rates, "Growth, without the trend's own shocks", f"Percent {sample.growth_unit}", zero=True
        ),
    ]
    return Chart("The trend", panels, _source(comparison))


def _models(comparison: Comparison) -> Chart:
    bars = Bars(100 * np.array(list(comparison.probabilities.values())))
    panel = Panel(pd.Index(list(comparison.probabilities)), [bars], unit="Percent")
    return Chart("The models' probabilities", [panel], "All start equally likely.")


def _cycles(comparison: Comparison) -> Chart:
    leaders: dict[str, str] = {}
    for name in comparison.probabilities:
        leaders.setdefault(comparison.fits[name].job.problem.space.kind, name)
    lines = [
        Line(name, comparison.fits[name].posterior.spreads["gap"].mean, "other" if place else "main")
        for place, name in enumerate(leaders.values())
    ]
    lines.append(Line("Beveridge-Nelson", comparison.beveridge_nelson, "data"))
    panel = Panel(comparison.sample.dates, lines, unit=_GAP_UNIT, zero=True)
    return Chart("The gap by model", [panel], "The most probable model of each kind.")


def _breaks(comparison: Comparison) -> Chart:
    chances = {name: comparison.fits[name].posterior.break_probability for name in comparison.probabilities}
    scanned = [(name, 100 * values) for name, values in chances.items() if values is not None]
    lines = [Line(name, values, "other" if place else "main") for place, (name, values) in enumerate(scanned)]
    panel = Panel(comparison.sample.dates[1:], lines, unit="Probability, percent", zero=True)
    return Chart("When trend growth changed", [panel], "The first date at the new rate, given that there is one break.")


def _densities(comparison: Comparison) -> Chart:
    draws = comparison.best.posterior.draws
    shown = {name: draws[name] for name in draws if not name.startswith(("p_", "with_", "corr_", "tau0"))}
    if "var_tau" in draws:
        shown["log(var_tau / var_c)"] = np.log(draws["var_tau"] / draws["var_c"])
    curves = {name: tables.density(values) for name, values in shown.items()}
    panels = [Panel(pd.Index(x), [Line("Density", y)], name, zero=True) for name, (x, y) in curves.items()]
    return Chart(f"Posterior densities in {comparison.best.job.name}", panels)


def _forecast(comparison: Comparison) -> Chart:
    sample, horizon = comparison.sample, comparison.options.horizon
    past = sample.observed[-2 * horizon :, 0]
    axis = sample.dates[-len(past) :].append(sample.future(horizon))
    before = np.r_[np.full(len(past) - 1, np.nan), past[-1]]
    mean, low, high = (100 * np.exp((np.r_[before, v] - past[-1]) / 100) for v in comparison.average["future_level"])
    observed = 100 * np.exp((np.r_[past, np.full(horizon, np.nan)] - past[-1]) / 100)
    marks = (Line("GDP", observed, "data"), Line("Forecast", mean), Band("90% band", low, high))
    return Chart("Forecast", [Panel(axis, marks, unit=f"GDP in {sample.dates[-1]} = 100")], _source(comparison))


def _percent(probability: float) -> str:
    return "over 99%" if probability > 0.99 else "under 1%" if probability < 0.01 else f"{probability:.0%}"


def _finding(comparison: Comparison) -> str:
    sample, best = comparison.sample, comparison.best.job.name
    gap, low, high = (values[-1] for values in comparison.average["gap"])
    growth = sample.a_year * comparison.average["drift"].mean[-1]
    place = f"{abs(gap):.1f}% {'above' if gap > 0 else 'below'}" if round(gap, 1) else "at"
    words = (
        f"In {sample.table.label(sample.rows.stop - 1)}, output was {place} its trend (90% band {signed(low)} to "
        f"{signed(high)}), and the trend was {'growing' if growth >= 0 else 'shrinking'} by {abs(growth):.1f}% "
        f"{sample.growth_unit}."
    )
    if len(comparison.fits) > 1:
        share = _percent(comparison.probabilities[best])
        words += f" The most probable of {len(comparison.fits)} models is {best} ({share})."
    for name in comparison.probabilities:
        if (chances := comparison.fits[name].posterior.break_probability) is not None:
            words += (
                f" By {name}, the probability of a break in growth is {_percent(expit(comparison.for_a_break(name)))}, "
                f"and its likeliest date is {sample.table.label(sample.rows.start + 1 + int(chances.argmax()))}."
            )
            break
    if any(fit.doubts for fit in comparison.fits.values()):
        return f"This run is unreliable, for the reasons in the notes. As far as it goes: {words[0].lower()}{words[1:]}"
    return words


def _overview(comparison: Comparison) -> pd.DataFrame:
    fits = {name: comparison.fits[name] for name in comparison.probabilities}
    return pd.DataFrame(
        {
            "model": name + " (unreliable)" * bool(fit.doubts),
            "log ML": fit.evidence.log_ml,
            "error": fit.evidence.nse,
            "probability": comparison.probabilities[name],
            "latest gap": fit.posterior.spreads["gap"].mean[-1],
            "trend growth": comparison.sample.a_year * fit.posterior.spreads["drift"].mean[-1],
            "P(permanent > transitory)": np.mean(fit.posterior.draws.get("p_trend_dominates", 0.0)),
        }
        for name, fit in fits.items()
    )


def _method(comparison: Comparison) -> str:
    sample = comparison.sample
    length = count(len(sample.dates), PERIOD_NAMES.get(sample.table.periods_a_year or 0, "row"))
    words = (
        f"{sample.names[0]} is split into a trend and an autoregressive cycle ({length}, {sample.dates[0]} to "
        f"{sample.dates[-1]}). The trend is a straight line in dt, and a random walk in uc0 and ucur; in ucur its "
        "shocks are correlated with the cycle's. Dates after a colon are breaks in its growth."
    )
    if len(sample.names) == 2:
        words += f" ucur also models {sample.names[1]}, and its marginal likelihood (ML) is conditional on that series."
    return words + " The draws come from the paper's Gibbs sampler." * comparison.options.as_published


def story(comparison: Comparison) -> Story:
    charts = {"gap": _gap, "trend": _trend, "models": _models, "cycles": _cycles, "breaks": _breaks}
    charts |= {"densities": _densities, "forecast": _forecast}
    idle = {"models": len(comparison.fits) == 1, "breaks": not comparison.unbroken}
    return Story(
        title="Bayesian trend-cycle models",
        finding=_finding(comparison),
        overview=_overview(comparison),
        method=_method(comparison),
        rank_by="latest gap",
        charts={name: partial(chart, comparison) for name, chart in charts.items() if not idle.get(name)},
    )
