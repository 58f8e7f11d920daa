"""What is refused before any model is fitted."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from okun.data import dates as calendar
from okun.errors import ModelError
from okun.uc.fit import Options
from okun.uc.sample import Sample

MOST_BREAKS = 20
_CONTRADICTED = 10  # standard deviations


def break_rows(breaks: Sequence[str], dates: pd.Index) -> tuple[int, ...]:
    """In order of date. Regimes last two dates or more, and a year or more between breaks."""
    rows = sorted((calendar.position(date, dates), date) for date in breaks)
    for row, date in rows:
        if not 2 <= row <= len(dates) - 2:
            place = "outside" if not 0 <= row < len(dates) else "too near the end of" if row > 1 else "too early in"
            raise ModelError(
                f"The break in {date} is {place} the sample, {dates[0]} to {dates[-1]}. "
                f"Choose a date from {dates[min(2, len(dates) - 1)]} to {dates[-2]}."
            )
    shortest = max(2, calendar.periods_a_year(dates) or 1)
    for (row, date), (later_row, later) in pairwise(rows):
        if later_row - row < shortest:
            raise ModelError(
                f"The breaks in {date} and {later} are too near each other to measure a growth rate between them. "
                f"Keep them {shortest} dates apart, or drop one."
            )
    return tuple(row for row, _ in rows)


def options(given: Options) -> None:
    if not 0.001 <= given.error <= 1:
        raise ModelError(f"The numerical error is {given.error}. Ask for one from 0.001 to 1.")
    if given.horizon not in range(1, 401):
        raise ModelError(f"The horizon is {given.horizon}. Forecast from 1 to 400 dates ahead.")


def prior_suits(prior: Mapping[str, float], sample: Sample) -> None:
    for prefix, name, values in zip(("", "with_"), sample.names, sample.values.T, strict=False):
        row, growth = int(np.isfinite(values).argmax()), np.diff(values)
        mean = prior[f"{prefix}tau0_mean"]
        spread = np.sqrt(prior[f"{prefix}tau0_variance"] + (row + 1) * np.nanvar(growth))
        if abs(values[row] - row * np.nanmean(growth) - mean) > _CONTRADICTED * spread:
            raise ModelError(
                f"The prior contradicts the data: it starts the trend near {mean:g}, and {name} starts at "
                f"{values[row]:.1f}{'' if prefix else ' in 100 x log'}. The grant-chan prior suits US GDP in billions "
                "only. Use the default prior, which follows the data's units, or "
                f"--set {prefix}tau0_mean={values[row]:.0f}."
            )
