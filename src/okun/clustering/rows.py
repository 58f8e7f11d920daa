"""The rows of a panel that the moments can use, with their lags."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from okun.data.panel import Panel
from okun.errors import DataError, listing
from okun.numerics.arrays import Bools, Floats, Ints

CONSTANTS = {"1": 1.0, "0": 0.0}
CHUNK = 16_384  # units. It is fixed, so that sums round alike on any number of threads.
_LAGGED = re.compile(r"(.+)\(-([0-9]{1,2})\)", re.DOTALL)


def parse(term: str) -> tuple[str, int]:
    """The column and the lag of a term such as `v(-1)`."""
    match = _LAGGED.fullmatch(term)
    return (match[1], int(match[2])) if match else (term, 0)


def columns_of(terms: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(parse(term)[0] for term in terms if term not in CONSTANTS))


@dataclass(frozen=True)
class Rows:
    columns: Mapping[str, Floats]  # on the whole panel
    times: Ints  # likewise
    places: Mapping[int, Ints]  # by lag: where in the panel each usable row's values are
    starts: Ints  # (N + 1,): each unit's first usable row
    units: Ints  # (N,): each unit's place among the panel's names

    def __len__(self) -> int:
        return len(self.units)

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    def matrix(self, terms: Iterable[str]) -> Floats:
        terms = list(terms)
        values = np.empty((self.starts[-1], len(terms)))
        for place, term in enumerate(terms):
            name, lag = parse(term)
            values[:, place] = CONSTANTS[term] if term in CONSTANTS else self.columns[name][self.places[lag]]
        return values

    def chunks(self) -> Iterator[tuple[slice, "Rows"]]:
        for first in range(0, len(self), CHUNK):
            starts = self.starts[first : first + CHUNK + 1]
            places = {lag: at[starts[0] : starts[-1]] for lag, at in self.places.items()}
            part = slice(first, first + CHUNK)
            yield part, replace(self, places=places, starts=starts - starts[0], units=self.units[part])

    def _keeping(self, rows: Bools, sizes: Ints, units: Ints) -> "Rows":
        places = {lag: at[rows] for lag, at in self.places.items()}
        return replace(self, places=places, starts=np.r_[0, sizes.cumsum()], units=units)

    def of_units(self, chosen: Bools) -> "Rows":
        return self._keeping(np.repeat(chosen, self.sizes), self.sizes[chosen], self.units[chosen])

    def halves(self) -> tuple["Rows", "Rows"]:
        """Each unit's earlier rows, and its later ones. A middle row is in both."""
        sizes, rank = (self.sizes + 1) // 2, np.arange(self.starts[-1]) - np.repeat(self.starts[:-1], self.sizes)
        early, late = rank < np.repeat(sizes, self.sizes), rank >= np.repeat(self.sizes - sizes, self.sizes)
        return self._keeping(early, sizes, self.units), self._keeping(late, sizes, self.units)


def usable(panel: Panel, columns: Mapping[str, Floats], terms: Iterable[str]) -> tuple[Rows, dict[str, int]]:
    """The rows on which every term is known, and a count of the others by reason."""
    needed = [parse(term) for term in dict.fromkeys(terms) if term not in CONSTANTS]
    places = {lag: panel.earlier(lag) for lag in sorted({lag for _, lag in needed}) if lag}
    kept, reasons = np.ones(len(panel), dtype=np.bool_), dict[str, int]()

    def drop(rows: Bools, reason: str) -> None:
        reasons[reason] = reasons.get(reason, 0) + int((rows & kept).sum())
        kept[rows] = False

    for name in (name for name, lag in needed if not lag):
        drop(np.isnan(columns[name]), "a value is missing")
    firsts = np.flatnonzero(np.diff(panel.units, prepend=-1))
    age = panel.times - np.repeat(panel.times[firsts], np.diff(firsts, append=len(panel)))
    drop(age < max(places, default=0), "they open a unit's record, and only supply lags")
    for name, lag in needed:
        if lag:
            drop(places[lag] < 0, "they follow a skipped period")
            drop(np.isnan(columns[name])[places[lag]], "a lagged value is missing")
    reasons = {reason: number for reason, number in reasons.items() if number}
    if not kept.any():
        why = listing(f"{number:,} because {reason}" for reason, number in reasons.items())
        raise DataError(f"No row can be used: {why}. Give each unit {max(places, default=0) + 1} consecutive periods.")
    units = panel.units[kept]
    starts = np.flatnonzero(np.diff(units, prepend=-1, append=-1))
    places = {0: np.flatnonzero(kept)} | {lag: at[kept] for lag, at in places.items()}
    return Rows(columns, panel.times, places, starts, units[starts[:-1]]), reasons
