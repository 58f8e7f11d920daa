"""The four series of `okun gap`, in the units in which its models take them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from okun.data import dates as calendar
from okun.data.checks import check
from okun.data.episodes import episodes
from okun.data.table import Table
from okun.data.transforms import log_level, transform
from okun.errors import DataError, count
from okun.numerics.arrays import Bools, Floats

_FEWEST = {1: 8, 4: 16}  # observations of GDP, by periods a year


@dataclass(frozen=True)
class Inputs:
    """`series` holds `output` (100 x log) and any of `unemployment`, `inflation` and `rate` (percent a year)."""

    dates: pd.PeriodIndex
    periods_a_year: int
    series: Mapping[str, Floats]
    columns: Mapping[str, str]
    excluded: Bools
    keep_episodes: bool
    notes: tuple[str, ...]

    def used(self, name: str) -> Floats:
        """The series without the dates that the user excluded."""
        return np.where(self.excluded, np.nan, self.series[name])

    def frame(self, **series: Floats) -> pd.DataFrame:
        return pd.DataFrame(series, index=self.dates)

    @cached_property
    def episodes(self) -> Bools:
        found = episodes(self.used("output"), self.periods_a_year) & ~self.excluded
        return found & (not self.keep_episodes)

    def calm(self, name: str) -> Floats:
        """The same, and without any episodes."""
        return np.where(self.episodes, np.nan, self.used(name))

    @property
    def latest(self) -> int:
        """The last row with GDP."""
        return int(np.flatnonzero(np.isfinite(self.series["output"]))[-1])

    def until(self, row: int) -> "Inputs":
        """What `prepare` would have made of data that ended there."""
        has_gdp = np.isfinite(self.series["output"][: row + 1])
        rows = slice(int(has_gdp.argmax()), row + 1)
        series, used = (
            {name: values[rows] for name, values in self.series.items()},
            has_gdp[rows] & ~self.excluded[rows],
        )
        if used.sum() < _FEWEST[self.periods_a_year]:
            raise DataError(f"There are too few dates up to {self.dates[row]}. Start later.")
        series = {name: values for name, values in series.items() if np.isfinite(values[used]).sum() >= 4}
        return replace(self, dates=self.dates[rows], series=series, excluded=self.excluded[rows])


def prepare(
    table: Table, columns: Mapping[str, str], sample: slice, exclude: str | None, keep_episodes: bool
) -> Inputs:
    frequency = table.periods_a_year
    if frequency not in _FEWEST:
        found = "monthly" if frequency else "not dated by year or quarter"
        raise DataError(f"The data are {found}. The output gap needs quarterly or annual data on their dates.")
    warnings = check(table, columns, sample)
    series = {"output": log_level(table, columns["gdp"], sample)}
    if "unemployment" in columns:
        series["unemployment"] = table.column(columns["unemployment"])[sample]
    if "prices" in columns:
        expression = f"{100 * frequency} * diff(log(x))"
        table.column(columns["prices"])
        series["inflation"] = transform(expression, table, sample, aliases={"x": columns["prices"]})
    if "rate" in columns:
        series["rate"] = table.column(columns["rate"])[sample]
    dates = table.dates[sample]
    excluded = calendar.select(exclude, dates) if exclude else np.zeros(len(dates), dtype=np.bool_)
    has_gdp = np.isfinite(series["output"])
    if (known := int((has_gdp & ~excluded).sum())) < _FEWEST[frequency]:
        raise DataError(
            f"{columns['gdp']} has {count(known, 'observation')} in the sample, too few dates to tell trend "
            f"from cycle. Give at least {_FEWEST[frequency]} {calendar.PERIOD_NAMES[frequency]}s."
        )
    notes = [*warnings, *table.notes]
    for name, role in (("unemployment", "unemployment"), ("inflation", "prices"), ("rate", "rate")):
        if name in series and np.isfinite(series[name][has_gdp & ~excluded]).sum() < 4:
            notes.append(
                f"{columns[role]} has fewer than four observations alongside GDP, so it was not used. "
                "Check the column, and the sample's dates."
            )
            del series[name]
    informed = has_gdp | np.isfinite(series.get("unemployment", series["output"]))
    rows = slice(int(has_gdp.argmax()), len(dates) - int(informed[::-1].argmax()))
    if rows.stop - rows.start < len(dates):
        notes.append(
            f"The estimates run from {dates[rows][0]} to {dates[rows][-1]}: the other dates in the data have "
            f"no {columns['gdp']}. Add it to extend them."
        )
    if exclude and not excluded[rows].any():
        notes.append(f"{exclude} lies outside the sample, so nothing was excluded. Check the dates.")
    trimmed = {name: values[rows] for name, values in series.items()}
    return Inputs(dates[rows], frequency, trimmed, columns, excluded[rows], keep_episodes, tuple(notes))
