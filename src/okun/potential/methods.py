"""The methods shown beside the headline, and the natural rates that they supply."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from okun import filters
from okun.numerics.arrays import Floats
from okun.potential.hamilton import hamilton
from okun.potential.inputs import Inputs

LABELS = {"okun": "okun", "hp": "HP", "hamilton": "Hamilton", "vitek": "Vitek"}


@cache
def _vitek_model() -> filters.Model:
    preset = filters.Model.preset("vitek")
    return replace(preset, series={name: replace(one, data=None) for name, one in preset.series.items()})


def vitek_trends(inputs: Inputs) -> pd.DataFrame | None:
    """The preset's trends, if all four series are there and quarterly. Its rates are quarterly too."""
    if len(inputs.series) < 4 or inputs.periods_a_year != 4:
        return None
    data = inputs.frame(
        output=inputs.used("output"),
        inflation=inputs.used("inflation") / 4,
        unemployment=inputs.used("unemployment"),
        interest=inputs.used("rate") / 4,
    )
    return _vitek_model().fit(data).trend


def other_gaps(inputs: Inputs, vitek: pd.DataFrame | None) -> dict[str, Floats]:
    output, used = inputs.series["output"], inputs.used("output")
    gaps = {
        "hp": output - filters.hp(inputs.frame(y=used)).trend["y"].to_numpy(),
        "hamilton": hamilton(used, 2 * inputs.periods_a_year, inputs.periods_a_year),
    }
    if vitek is not None:
        gaps["vitek"] = output - vitek["output"].to_numpy()
    return gaps


def nominal_trends(inputs: Inputs, vitek: pd.DataFrame | None) -> dict[str, Floats]:
    """Trend inflation and the natural real rate, in percent a year: Vitek's, or failing that Lucas's."""
    if "inflation" not in inputs.series:
        return {}

    def trend(name: str, in_vitek: str) -> Floats:
        if vitek is not None:
            return np.asarray(4 * vitek[in_vitek])
        return np.asarray(filters.lucas(inputs.frame(x=inputs.used(name))).trend["x"])

    trends = {"trend_inflation": trend("inflation", "inflation")}
    if "rate" in inputs.series:
        natural = trend("rate", "interest") - trends["trend_inflation"]
        trends["natural_rate"] = _since_first(natural, inputs.series["rate"])
    trends["trend_inflation"] = _since_first(trends["trend_inflation"], inputs.series["inflation"], lead=1)
    return trends


def _since_first(trend: Floats, observed: Floats, lead: int = 0) -> Floats:
    """Before a series starts, its trend is a flat line that says nothing."""
    return np.where(np.arange(len(trend)) >= np.isfinite(observed).argmax() - lead, trend, np.nan)
