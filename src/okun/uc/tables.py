"""A comparison as tidy tables."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from okun.numerics.arrays import Floats
from okun.output.contents import LazyTable
from okun.uc import paths
from okun.uc.comparison import Comparison
from okun.uc.fit import Fit
from okun.uc.prior import MEANINGS, TWO_SERIES

AVERAGE = "average"


def _stack(frames: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    return pd.concat([pd.DataFrame({"model": name, **columns}) for name, columns in frames.items()], ignore_index=True)


def _banded(name: str, band: paths.Band, factor: float = 1) -> dict[str, Floats]:
    return {name: factor * band.mean, f"{name}_low": factor * band.low, f"{name}_high": factor * band.high}


def models(comparison: Comparison) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "model": name,
            "log_ml": fit.evidence.log_ml,
            "nse": fit.evidence.nse,
            "probability": comparison.probabilities[name],
            "log_bayes_factor": fit.evidence.log_ml - comparison.best.evidence.log_ml,
            "reliable": not fit.doubts,
        }
        for name, fit in comparison.fits.items()
    )


def parameters(comparison: Comparison) -> pd.DataFrame:
    return pd.DataFrame(
        {"model": name, "parameter": parameter, **estimate._asdict()}
        for name, fit in comparison.fits.items()
        for parameter, estimate in fit.posterior.estimates.items()
    )


def _paths(comparison: Comparison, trend: Floats, gap: paths.Band, drift: paths.Band) -> dict[str, Any]:
    growth = _banded("trend_growth", drift, comparison.sample.a_year)
    return {"date": comparison.sample.dates, "trend": trend, **_banded("gap", gap), **growth}


def components(comparison: Comparison) -> pd.DataFrame:
    posteriors = {name: fit.posterior for name, fit in comparison.fits.items()}
    return _stack(
        {
            name: _paths(comparison, p.trend, paths.band([p.spreads["gap"]]), paths.band([p.spreads["drift"]]))
            for name, p in posteriors.items()
        }
    )


def average(comparison: Comparison) -> pd.DataFrame:
    return pd.DataFrame(_paths(comparison, comparison.trend, comparison.average["gap"], comparison.average["drift"]))


def _regimes(comparison: Comparison, fit: Fit) -> Iterator[tuple[str, float, Floats]]:
    """Each regime's drift, and then each change between two."""
    dates, breaks = comparison.sample.dates, fit.job.problem.likelihood.breaks
    spans = [f"{dates[a]} to {dates[b - 1]}" for a, b in zip((0, *breaks), (*breaks, len(dates)), strict=True)]
    if fit.job.problem.any_break:
        spans = ["before the break", "from the break"]
    drifts = [
        (span, fit.posterior.estimates[f"mu{k}"].mean, fit.posterior.draws[f"mu{k}"]) for k, span in enumerate(spans, 1)
    ]
    yield from drifts
    for earlier, later in combinations(drifts, 2):
        yield f"{later[0]}, less {earlier[0]}", later[1] - earlier[1], later[2] - earlier[2]


def growth(comparison: Comparison) -> pd.DataFrame:
    a_year = comparison.sample.a_year
    rows = [
        (
            name,
            span,
            a_year * mean,
            a_year * draws.std(),
            *a_year * np.quantile(draws, [0.05, 0.95]),
            (draws < 0).mean(),
        )
        for name, fit in comparison.fits.items()
        for span, mean, draws in _regimes(comparison, fit)
    ]
    return pd.DataFrame(rows, columns=["model", "regime", "mean", "sd", "low", "high", "p_negative"])


def breaks(comparison: Comparison) -> pd.DataFrame:
    frames = {}
    for name, fit in comparison.fits.items():
        if (probability := fit.posterior.break_probability) is not None:
            log_ml = fit.evidence.log_ml + np.log(np.maximum(len(probability) * probability, 1e-300))
            frames[name] = {"date": comparison.sample.dates[1:], "probability": probability, "log_ml": log_ml}
    return _stack(frames)


def break_evidence(comparison: Comparison) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "model": name,
            "log_bayes_factor": comparison.for_a_break(name),
            "nse": np.hypot(comparison.fits[name].evidence.nse, unbroken.nse),
            "probability": expit(comparison.for_a_break(name)),
        }
        for name, unbroken in comparison.unbroken.items()
    )


def forecasts(comparison: Comparison) -> pd.DataFrame:
    dates, parts = comparison.sample.future(comparison.options.horizon), ("future_level", "future_gap")
    bands = {name: [paths.band([fit.posterior.spreads[p]]) for p in parts] for name, fit in comparison.fits.items()}
    bands[AVERAGE] = [comparison.average[part] for part in parts]
    return _stack(
        {
            name: {"date": dates, **_banded("level", level), **_banded("gap", gap)}
            for name, (level, gap) in bands.items()
        }
    )


def density(draws: Floats, points: int = 64) -> tuple[Floats, Floats]:
    """A kernel estimate that respects bounds, without the outermost draws."""
    from arviz_stats.base import array_stats

    low, high = np.quantile(draws, [0.0005, 0.9995])
    values = np.linspace(low, high, points)
    if not low < high:
        return values, np.full(points, np.nan)
    with np.errstate(all="ignore"):
        grid, heights, _ = array_stats.kde(draws[(draws >= low) & (draws <= high)], bw="silverman")
    return values, np.interp(values, grid, heights)


def densities(comparison: Comparison) -> pd.DataFrame:
    frames = []
    for name, fit in comparison.fits.items():
        draws = {key: value for key, value in fit.posterior.draws.items() if key != "p_trend_dominates"}
        if "var_tau" in draws:
            draws["log_variance_ratio"] = np.log(draws["var_tau"] / draws["var_c"])
        for parameter, values in draws.items():
            value, height = density(values)
            frames.append(pd.DataFrame({"model": name, "parameter": parameter, "value": value, "density": height}))
    return pd.concat(frames, ignore_index=True)


def beveridge_nelson(comparison: Comparison) -> pd.DataFrame:
    sample, gap = comparison.sample, comparison.beveridge_nelson
    return pd.DataFrame({"date": sample.dates, "trend": sample.observed[:, 0] - gap, "gap": gap})


def prior(comparison: Comparison) -> pd.DataFrame:
    means = {fit.job.problem.space.phi_mean: None for fit in comparison.fits.values()}
    values = {name: f"{value:.10g}" for name, value in comparison.prior.items()}
    values["phi_mean"] = "; ".join(",".join(f"{m:g}" for m in mean) for mean in means)
    shown = [name for name in MEANINGS if len(comparison.sample.names) == 2 or name not in TWO_SERIES]
    return pd.DataFrame({"setting": name, "value": values[name], "meaning": MEANINGS[name]} for name in shown)


_CAPTIONS = {
    models: "Log marginal likelihoods with their numerical errors, probabilities, and Bayes factors against the best.",
    average: "The trend in 100 x log, and the gap and the trend's growth with 90% bands, averaged over the models.",
    components: "The same for each model.",
    parameters: "Posterior means, standard deviations, effective draws, R-hat and 90% intervals. Drifts are a period.",
    growth: "The trend's growth in each regime and its changes, in percent a year, with 90% intervals.",
    break_evidence: "A break at any date against none, with its probability from even odds.",
    breaks: "The probability of each date, given that there is a break, and the marginal likelihood with it there.",
    forecasts: "GDP in 100 x log, and the gap, with 90% bands.",
    densities: "Posterior densities. The variance ratio is var_tau / var_c.",
    beveridge_nelson: "The Beveridge-Nelson decomposition from an ARIMA(2,1,2).",
    prior: "The prior that the models share.",
}


def listed(comparison: Comparison) -> dict[str, LazyTable]:
    return {
        build.__name__: LazyTable(caption, partial(build, comparison))
        for build, caption in _CAPTIONS.items()
        if comparison.unbroken or build not in (breaks, break_evidence)
    }
