"""Signs that a series is not what its role needs. Each is a note with a remedy."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from okun.data.table import Table
from okun.errors import DataError
from okun.numerics.arrays import Floats
from okun.numerics.statistics import extreme

_SHIFT = {"gdp": 0.1, "prices": 0.25, "unemployment": 0.7}  # in logs


def _seasonal(changes: Floats, a_year: int) -> bool:
    """Kruskal and Wallis' test on the changes, which an episode like the pandemic cannot sway."""
    ranks = pd.Series(changes).rank().dropna()
    if a_year == 1 or len(ranks) < 4 * a_year or not ranks.var():
        return False
    explained = ranks.groupby(ranks.index % a_year).transform("mean").var() / ranks.var()
    return bool(explained > 0.2 and chdtrc(a_year - 1, (len(ranks) - 1) * explained) < 1e-3)


def _shifts(logs: Floats, a_year: int, least: float) -> Iterator[int]:
    """Rows of a lone, extreme jump that is not undone within two years."""
    changes = np.diff(logs, prepend=np.nan)
    changes = changes - np.nanmedian(changes)
    for row in np.flatnonzero(extreme(changes, 8) & (np.abs(changes) > least)):
        around = np.nan_to_num(changes[max(row - 2 * a_year, 0) : row + 2 * a_year + 1])
        if around.sum() / changes[row] > 0.6 and np.sort(np.abs(around))[-2] < abs(changes[row]) / 2:
            yield int(row)


def _level(name: str, logs: Floats, a_year: int) -> Iterator[str]:
    yearly = logs[a_year:] - logs[:-a_year]
    if np.nanmedian(np.abs(np.diff(logs, 2))) > 0.12 and not _seasonal(np.diff(logs), a_year):
        yield f"{name} jumps about like a growth rate, and the level is needed. Give real GDP in money or as an index."
    elif np.isfinite(yearly).sum() > 4 and np.sqrt(np.nanmean(yearly**2)) < 0.008:
        yield f"{name} moves so little that it may be a logarithm already, which would shrink the gap. Give its level."


def check(table: Table, columns: Mapping[str, str], rows: slice) -> list[str]:
    """`columns` are by role. GDP that must be a growth rate is an error, as it has no logarithm."""
    notes, a_year = [], table.periods_a_year or 1
    for role, name in columns.items():
        values = table.column(name)[rows]
        known = values[np.isfinite(values)]
        if role not in _SHIFT or np.isfinite(np.diff(values, 2)).sum() < 5:
            continue
        if role != "unemployment" and (known < 0).any() and np.median(np.abs(known)) < 30:
            raise DataError(
                f"{name} is {known[known < 0][0]:g} in {table.label(rows.start + int((values < 0).argmax()))}, so its "
                "logarithm is undefined. It looks like a growth rate: give the level, in money or as an index."
            )
        if role == "unemployment" and known.max() < 0.6:
            notes.append(f"{name} is never above {known.max():.2f}, so it looks like a fraction. Multiply it by 100.")
        if (known <= 0).any():
            continue
        logs = np.log(values)
        notes += _level(name, logs, a_year) if role == "gdp" else ()
        if _seasonal(np.diff(logs), a_year):
            notes.append(
                f"{name} looks not seasonally adjusted. Get the adjusted series, or add --adjust {name} for a simple "
                "adjustment."
            )
        for row in list(_shifts(logs, a_year, _SHIFT[role]))[:2]:
            date = table.label(rows.start + row)
            notes.append(
                f"{name} shifts by {100 * np.expm1(logs[row] - logs[row - 1]):+.0f}% in {date} and stays there, as if "
                f"two series were spliced. Rescale the earlier part, or use --start {date}."
            )
    return notes
