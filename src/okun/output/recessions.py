"""The user's recessions, as spans of periods to shade."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd

from okun.errors import DataError

Span: TypeAlias = tuple[pd.Period, pd.Period]
Recessions: TypeAlias = pd.Series | Sequence[tuple[object, object]] | None


def spans(recessions: Recessions) -> list[Span]:
    """From pairs of first and last dates, or from a dated indicator.

    A quarter with one month of recession averages a third, and counts.
    """
    if recessions is None:
        return []
    if isinstance(recessions, pd.Series):
        return _from_indicator(recessions)
    try:
        pairs = [(pd.Period(str(first)), pd.Period(str(last))) for first, last in recessions]
        if all(first.start_time <= last.end_time for first, last in pairs):
            return pairs
    except (AttributeError, TypeError, ValueError):
        pass
    raise DataError(
        "Recessions are a 0/1 series, or pairs of a first and a last date such as 2008Q1 and 2009Q2. "
        "Check their spelling and order."
    )


def _from_indicator(indicator: pd.Series) -> list[Span]:
    indicator = indicator.sort_index()
    values = pd.to_numeric(indicator, errors="coerce").astype(np.float64)
    if not values[indicator.notna()].between(0, 1).all():
        raise DataError(f"{indicator.name} is no recession indicator. It must be 1 in a recession, else 0.")
    dates = indicator.index
    if isinstance(dates, pd.DatetimeIndex) and len(dates) > 1:
        days = (dates[1:] - dates[:-1]).min().days
        dates = dates.tz_localize(None).to_period("Y" if days > 300 else "Q" if days > 80 else "M")
    edges = np.flatnonzero(np.diff((values >= 0.3).to_numpy(), prepend=False, append=False))
    return spans([(dates[first], dates[stop - 1]) for first, stop in edges.reshape(-1, 2)])
