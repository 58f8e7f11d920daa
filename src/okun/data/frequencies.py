"""Average series to a lower frequency, and take the seasons out of them."""

import numpy as np
import pandas as pd

from okun.data import dates as calendar
from okun.errors import DataError, listing
from okun.numerics.arrays import Floats


def averaged(frame: pd.DataFrame, frequency: int) -> tuple[pd.DataFrame, list[str]]:
    """A period needs all its parts, or all but one month."""
    given = calendar.periods_a_year(frame.index) or frequency
    if given <= frequency:
        return frame, []
    parts, groups = given // frequency, frame.groupby(frame.index.asi8 // (given // frequency))
    counts, fewest = groups.count(), parts - (given == 12)
    means = groups.mean().where(counts >= fewest)
    dates = means.index = counts.index = calendar.from_ordinals(means.index.to_numpy(), frequency).rename("date")
    part, whole = calendar.PERIOD_NAMES[given], calendar.PERIOD_NAMES[frequency]
    notes = [
        f"{listing(frame.columns, 4)}: {part}s were averaged to {whole}s, each of which needs at least {fewest} of its "
        f"{parts} {part}s. For another rule, average the data yourself."
    ]
    for short, outcome in (
        ((counts >= fewest) & (counts < parts), f"is the mean of {fewest} {part}s"),
        ((counts > 0) & (counts < fewest), "is left missing"),
    ):
        if short.any(axis=None):
            notes.append(
                f"In {calendar.describe(short.any(axis=1).to_numpy(), dates)}, "
                f"{listing(frame.columns[short.any()], 4)} is incomplete, and {outcome}."
            )
    return means, notes


def seasonally_adjusted(values: Floats, a_year: int, name: str) -> Floats:
    """By robust STL: on logs if the series is positive."""
    from statsmodels.tsa.seasonal import STL

    known = np.flatnonzero(np.isfinite(values))
    if a_year == 1 or len(known) < 4 * a_year:
        raise DataError(f"{name} cannot be seasonally adjusted. That takes four years of quarterly or monthly data.")
    logged, rows, adjusted = bool((values[known] > 0).all()), np.arange(known[0], known[-1] + 1), values.copy()
    filled = np.interp(rows, known, np.log(values[known]) if logged else values[known])
    seasons = STL(filled, period=a_year, seasonal=11, robust=True).fit().seasonal
    adjusted[rows] = values[rows] / np.exp(seasons) if logged else values[rows] - seasons
    return adjusted
