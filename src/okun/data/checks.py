"""Signs that a series is not what its role needs. Each is a note with a remedy."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from okun.data.table import Table
from okun.errors import DataError
from okun.numerics.arrays import Floats
from okun.numerics.statistics import correlation, extreme

_SHIFT = {"gdp": 0.1, "prices": 0.25, "unemployment": 0.7}  # in logs
_SPIKE = 0.5  # in logs, and so more than the pandemic's fall and rebound
_FRACTION = {"unemployment": 0.6, "rate": 0.25}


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


def _spikes(logs: Floats, least: float) -> Iterator[int]:
    """Rows that lie far from both neighbours, while those agree."""
    into, onwards = np.diff(logs, prepend=np.nan), np.diff(logs, append=np.nan)
    undone = np.abs(into + onwards) < np.abs(into) / 4
    return map(int, np.flatnonzero(extreme(into, 8) & (np.abs(into) > least) & undone))


def _jumps(name: str, logs: Floats, a_year: int, least: float, date: Callable[[int], str]) -> Iterator[str]:
    last = np.flatnonzero(np.isfinite(logs))[-1]
    for row in [*_spikes(logs, max(least, _SPIKE))][:2]:
        yield f"{name} in {date(row)} is far from the values on both sides. Check it, or leave its cell empty."
    for row in [*_shifts(logs, a_year, least)][:2]:
        jump = f"{name} shifts by {100 * np.expm1(logs[row] - logs[row - 1]):+.0f}% in {date(row)}"
        if row == last:
            yield f"{jump}, its last value. Check it, or use --end {date(row - 1)}."
        else:
            yield (
                f"{jump} and stays there, as if two series were spliced. Rescale the earlier part, or use --start "
                f"{date(row)}."
            )


def _unemployment(name: str, values: Floats, date: Callable[[int], str]) -> Iterator[str]:
    if (impossible := np.abs(values) >= 99).any():
        row = int(impossible.argmax())
        raise DataError(
            f"{name} is {values[row]:g} in {date(row)}, which is no rate of unemployment. Name a column in percent, "
            "and leave the cell of a missing value empty."
        )
    if (values <= 0).any():
        row = int((values <= 0).argmax())
        yield f"{name} is {values[row]:g} in {date(row)}, and was used so. If that means missing, leave the cell empty."


def _prices(name: str, logs: Floats, a_year: int) -> Iterator[str]:
    if np.mean(logs[a_year:] - logs[:-a_year] < -0.1) > 0.1:
        yield f"{name} often falls by a tenth in a year, so it looks like a rate of inflation. Give the price index."


def _series(name: str, role: str, values: Floats, a_year: int, date: Callable[[int], str]) -> Iterator[str]:
    known = values[np.isfinite(values)]
    if role in _FRACTION and (largest := np.abs(known).max()) < _FRACTION[role]:
        yield f"{name} is never above {largest:.2f}, so it looks like a fraction. If so, multiply it by 100."
    if role == "unemployment":
        yield from _unemployment(name, values, date)
    elif role in _SHIFT and (known < 0).any() and np.median(np.abs(known)) < 30:
        raise DataError(
            f"{name} is {known[known < 0][0]:g} in {date(int((values < 0).argmax()))}, so its logarithm is undefined. "
            "It looks like a growth rate: give the level, in money or as an index."
        )
    if role not in _SHIFT or (known <= 0).any():
        return
    logs = np.log(values)
    yield from _level(name, logs, a_year) if role == "gdp" else _prices(name, logs, a_year) if role == "prices" else ()
    if _seasonal(np.diff(logs), a_year):
        yield (
            f"{name} looks not seasonally adjusted. Get the adjusted series, or add --adjust {name} for a simple "
            "adjustment."
        )
    yield from _jumps(name, logs, a_year, _SHIFT[role], date)


def check(table: Table, columns: Mapping[str, str], rows: slice) -> list[str]:
    """`columns` are by role. What a series of its role cannot be at all is an error."""
    notes: list[str] = []
    for role, name in columns.items():
        values = table.column(name)[rows]
        if np.isfinite(np.diff(values, 2)).sum() >= 5:
            notes += _series(name, role, values, table.periods_a_year or 1, lambda row: table.label(rows.start + row))
    return notes


def resemble(first: Floats, second: Floats) -> bool:
    """Whether two series of log GDP could be one economy's, by the ranks of their growth on the dates they share."""
    growth = pd.DataFrame({"first": np.diff(first), "second": np.diff(second)}).dropna().rank().to_numpy()
    return len(growth) < 12 or not correlation(*growth.T) < 0.5
