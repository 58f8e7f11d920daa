"""Each method's gap as it would have stood at each date, from the data up to that date alone."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from okun import batch
from okun.data import dates as calendar
from okun.data.checks import resemble
from okun.data.table import as_table
from okun.errors import DataError, OkunError
from okun.numerics.arrays import Floats
from okun.numerics.statistics import correlation
from okun.potential.headline import Family, Headline
from okun.potential.inputs import Inputs
from okun.potential.methods import Gap, other_gap

_BLOCK = 8  # dates a task


@dataclass(frozen=True)
class Record:
    rows: Sequence[int]
    latest: Mapping[str, Floats]  # by method, (rows, 3): the last gap and its band
    paths: Floats  # (rows, T): the headline's whole estimate at each


def first_releases(vintages: Any, inputs: Inputs) -> dict[int, Floats]:
    """For each date on which a vintage ends, 100 x log GDP in the first such vintage."""
    table = as_table(vintages)
    if table.periods_a_year != inputs.periods_a_year:
        raise DataError("The vintages and the data differ in frequency. Give a row a date, and a column a vintage.")
    levels = pd.DataFrame(table.matrix(), table.dates)
    if (levels <= 0).any(axis=None):
        raise DataError("The vintages hold values that are not positive. Give levels of real GDP.")
    ends = levels.apply(pd.Series.last_valid_index).dropna()
    if not ends.is_monotonic_increasing:
        if ends.duplicated().any() and not ends.is_monotonic_decreasing:
            raise DataError("Some vintages end on the same date. Put the columns in the order of their release.")
        ends = ends.iloc[::-1]
    first = ends[ends.isin(inputs.dates)].drop_duplicates().sort_values()
    logs = 100 * np.log(levels.reindex(inputs.dates))
    return {inputs.dates.get_loc(date): logs[column].to_numpy() for column, date in first.items()}


def doubts(releases: Mapping[int, Floats], inputs: Inputs) -> tuple[str, ...]:
    if not releases or resemble(releases[max(releases)], inputs.series["output"]):
        return ()
    return (f"The vintages' growth is unlike that of {inputs.columns['gdp']}. Check that they are the same economy's.",)


def _as_of(
    inputs: Inputs,
    family: Family,
    methods: Sequence[str],
    seed: int,
    dates: Sequence[tuple[int, Floats | None]],
) -> Floats:
    """For each date, the headline's path and then each method's last gap and band. NaN where the data are too few."""
    found = np.full((len(dates), len(inputs.dates) + 3 * (1 + len(methods))), np.nan)
    for line, (row, output) in zip(found, dates, strict=True):
        try:
            then = (inputs if output is None else replace(inputs, series={**inputs.series, "output": output})).until(
                row
            )
            headline = Headline(then, family)
            gaps = [Gap(headline.gap, *headline.band(slice(-1, None)))]
        except OkunError:
            continue
        gaps += [other_gap(name, then, seed) for name in methods]
        line[row + 1 - len(then.dates) : row + 1] = headline.gap
        line[len(inputs.dates) :] = [np.nan if part is None else part[-1] for gap in gaps for part in gap[:3]]
    return found


def record(
    inputs: Inputs,
    family: Family,
    methods: Sequence[str],
    start: object,
    releases: Mapping[int, Floats] | None,
    seed: int,
    executor: Executor | None,
    progress: batch.Progress | None,
) -> Record:
    first = 0 if start is None else calendar.position(start, inputs.dates)
    rows = np.flatnonzero(np.isfinite(inputs.series["output"])).tolist() if releases is None else list(releases)
    dates = [(row, None if releases is None else releases[row]) for row in rows if row >= first]
    size = 1 if "bayesian" in methods else _BLOCK
    blocks = batch.each(
        partial(_as_of, inputs, family, methods, seed),
        [dates[at : at + size] for at in range(0, len(dates), size)],
        executor,
        progress,
    )
    found = np.vstack(blocks) if blocks else np.empty((0, len(inputs.dates) + 1))
    done = np.isfinite(found[:, len(inputs.dates)])
    if not done.any():
        raise DataError(
            f"No date from {start or 'the first vintage'} on has the data for a real-time estimate; GDP runs from "
            f"{inputs.dates[0]} to {inputs.dates[inputs.latest]}. Change --real-time."
        )
    paths, ends = np.split(found[done], [len(inputs.dates)], axis=1)
    latest = dict(zip(["okun", *methods], np.split(ends, 1 + len(methods), axis=1), strict=True))
    return Record([row for (row, _), kept in zip(dates, done, strict=True) if kept], latest, paths)


def table(found: Record, dates: pd.PeriodIndex, final: Mapping[str, Gap]) -> pd.DataFrame:
    frames = [
        pd.DataFrame(
            {
                "date": dates[list(found.rows)],
                "method": name,
                "real_time": own[:, 0],
                "final": final[name].mean[list(found.rows)],
                "low": own[:, 1],
                "high": own[:, 2],
            }
        )
        for name, own in found.latest.items()
    ]
    return pd.concat(frames, ignore_index=True)


def reliability(real_time: pd.DataFrame, official: pd.Series | None) -> pd.DataFrame:
    rows = []
    for name, own in real_time.groupby("method", sort=False):
        own = own.dropna(subset=["real_time", "final"])
        first, final, banded = own["real_time"], own["final"], own.dropna(subset="low")
        revision = np.sqrt(((first - final) ** 2).mean())
        row = {
            "method": name,
            "dates": len(own),
            "revision": revision / (final.std() or np.nan),
            "revision_points": revision,
        }
        row |= {
            "correlation": correlation(first.to_numpy(), final.to_numpy()),
            "sign_agreement": (first * final > 0).mean(),
        }
        row["coverage"] = banded["final"].between(banded["low"], banded["high"]).mean()
        if official is not None:
            other = official.reindex(own["date"]).to_numpy()
            row |= {
                "official_correlation": correlation(first.to_numpy(), other),
                "official_rmse": np.sqrt(((first - other) ** 2).mean()),
            }
        rows.append(row)
    return pd.DataFrame(rows)
