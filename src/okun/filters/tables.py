"""A fitted filter's tidy tables."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from okun.filters.equations import GAP, TREND
from okun.numerics.arrays import Floats
from okun.output.contents import LazyTable

if TYPE_CHECKING:
    from okun.filters.result import Run


def _long(dates: pd.Index, key: str, names: list[str], **columns: Floats) -> pd.DataFrame:
    """Arrays of (T, names), one name under the other."""
    labels = {
        "date": dates.take(np.tile(np.arange(len(dates)), len(names))),
        key: np.repeat(names, len(dates)),
    }
    return pd.DataFrame(labels | {name: values.T.ravel() for name, values in columns.items()})


def _components(run: "Run") -> pd.DataFrame:
    state, errors = run.join(lambda fit: fit.state), run.join(lambda fit: fit.errors)
    return _long(
        run.dates,
        "series",
        run.names,
        observed=run.join(lambda fit: fit.values),
        trend=state[:, :, TREND],
        gap=state[:, :, GAP],
        trend_se=errors[:, :, TREND],
        gap_se=errors[:, :, GAP],
    )


def _one_sided(run: "Run") -> pd.DataFrame:
    state = run.join(lambda fit: fit.one_sided)
    return _long(run.dates, "series", run.names, trend=state[:, :, TREND], gap=state[:, :, GAP])


def _residuals(run: "Run") -> pd.DataFrame:
    names = [row.name for fit in run.fits for row in fit.stated.design.rows]
    weights = run.join(lambda fit: np.broadcast_to(fit.stated.system.weights.T, fit.residuals.shape))
    table = _long(run.dates, "equation", names, residual=run.join(lambda fit: fit.residuals), weight=weights)
    return table.dropna(subset="residual").reset_index(drop=True)


def _contributions(run: "Run") -> pd.DataFrame:
    frames = [
        _long(run.dates, "series", list(fit.names), contribution=parts).assign(source=source)
        for fit in run.fits
        for source, parts in fit.contributions.items()
    ]
    return pd.concat(frames, ignore_index=True)[["date", "series", "source", "contribution"]]


def _statistics(run: "Run") -> pd.DataFrame:
    return pd.DataFrame(
        {"series": ", ".join(fit.names), "objective": fit.objective, **fit.likelihood._asdict()} for fit in run.fits
    )


def _sensitivity(run: "Run") -> pd.DataFrame:
    table = pd.DataFrame(run.sensitivity, columns=["parameter", "value", "series", "correlation", "largest_change"])
    numbers = pd.to_numeric(table["value"], errors="coerce")
    return table if numbers.isna().any() else table.assign(value=[float(value) for value in table["value"]])


def _parameters(run: "Run") -> pd.DataFrame:
    modes = [fit.mode for fit in run.fits if fit.mode]
    rows = [
        (name, value, error)
        for mode in modes
        for (name, value), error in zip(mode.values.items(), mode.errors, strict=True)
    ]
    return pd.DataFrame(rows, columns=["parameter", "estimate", "se"])


def tables(run: "Run") -> dict[str, LazyTable]:
    listed = {
        "components": ("Each series' trend and gap, with their standard errors.", _components),
        "one_sided": ("The estimates from the data up to each date alone.", _one_sided),
        "residuals": ("Left minus right side of each equation, on the dates where it applies.", _residuals),
        "contributions": ("The part of each gap that is due to each series' data.", _contributions),
        "fit": ("The objective, the log likelihood and the variance of a residual of weight 1.", _statistics),
    }
    if run.fits[0].mode:
        listed["parameters"] = ("The free parameters' modes and standard errors; none on a bound.", _parameters)
    if run.sensitivity:
        listed["sensitivity"] = ("How each gap changes with another value of one parameter.", _sensitivity)
    return {name: LazyTable(caption, partial(build, run)) for name, (caption, build) in listed.items()}
