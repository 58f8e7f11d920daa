"""`okun.gap`: from a table of macro data to potential output and the output gap."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from okun import batch, filters
from okun.data.table import Table, as_table
from okun.data.transforms import transform
from okun.errors import DataError, ModelError, listing
from okun.potential import realtime
from okun.potential.changes import changes_since
from okun.potential.estimates import Estimates
from okun.potential.headline import BUILT_IN, Family, Headline
from okun.potential.inputs import Inputs, prepare
from okun.potential.methods import chosen
from okun.potential.result import Result


def _official(compare: Any, table: Table, inputs: Inputs) -> tuple[pd.Series, tuple[str, ...]]:
    """On the inputs' dates. An annual figure stands for each of its quarters."""
    own = table if isinstance(compare, str) else as_table(compare)
    if not own.periods_a_year or own.periods_a_year > inputs.periods_a_year:
        raise DataError("The series to compare with is undated, or finer than the data. Give it at their frequency.")
    if own is not table and len(own.names) > 1:
        raise DataError(
            f"Compare with one series, and this has {listing(own.names, 3)}. Cut it to one, or give the file beside "
            "the data and name its column with --compare."
        )
    name = compare if isinstance(compare, str) else own.names[0]
    values = pd.Series(transform(name, own, own.rows()), own.dates).reindex(inputs.dates.asfreq(own.dates.freq))
    values, gdp = values.set_axis(inputs.dates).rename(name), np.exp(inputs.series["output"] / 100)
    if values.isna().all():
        raise DataError(
            f"{name} has no value from {inputs.dates[0]} to {inputs.dates[-1]}. Compare with another series."
        )
    if (values.dropna() > 0).all() and np.abs(np.log(values / gdp)).max() < 0.3:
        note = f"{name} is close to GDP, so it was taken as potential output, and turned into a gap."
        return (100 * np.log(gdp / values)).rename(name), (note,)
    if values.abs().median() > 30:
        raise DataError(f"{name} is neither a gap in percent nor potential in GDP's units. Give one of those.")
    return values, ()


def gap(
    data: Any,
    *,
    gdp: str,
    unemployment: str | None = None,
    prices: str | None = None,
    rate: str | None = None,
    start: object = None,
    end: object = None,
    exclude: str | None = None,
    keep_episodes: bool = False,
    model: filters.Model | str | Path | None = None,
    methods: Sequence[str] | str | None = None,
    compare: Any = None,
    real_time: object = None,
    vintages: Any = None,
    real_time_bayesian: bool = False,
    previous: Any = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: batch.Progress | None = None,
) -> Result:
    """Estimate potential output, the output gap and the natural rates from quarterly or annual data.

    The roles name columns of raw levels: real `gdp`, `unemployment` in percent, an index of `prices`, and an
    interest `rate` in percent a year. GDP alone will do. Dates in `exclude`, such as `2020Q2:2020Q4`, do not
    inform potential, and nor do episodes like the pandemic unless `keep_episodes`. Their gap is still GDP's distance
    from potential.

    `model`, or its file, replaces the headline's, and `methods` chooses among those beside it. `compare` is an official
    gap or potential: a column, an expression, or a Series. From the date `real_time` on, each method is refitted on the
    data up to each date; the slow Bayesian average only with `real_time_bayesian`. `vintages` has a column for each
    release of GDP, so that those fits see it as first published. `previous` is an earlier result or its folder: the
    table `changes` splits the change since then into revised data, new data and parameters.
    """
    table = as_table(data)
    roles = {"gdp": gdp, "unemployment": unemployment, "prices": prices, "rate": rate}
    columns = {role: str(column) for role, column in roles.items() if column is not None}
    inputs = prepare(table, columns, table.rows(start, end), exclude, keep_episodes)
    official, remarks = (None, ()) if compare is None else _official(compare, table, inputs)
    inputs, others, record = replace(inputs, notes=inputs.notes + remarks), chosen(inputs, methods), None
    model = filters.Model.from_toml(model) if isinstance(model, str | Path) else model
    headline = Headline(inputs, BUILT_IN if model is None else Family(model))
    changes = None if previous is None else changes_since(previous, headline)
    estimates = headline.columns()
    if real_time is not None or vintages is not None:
        releases = None if vintages is None else realtime.first_releases(vintages, inputs)
        inputs = replace(inputs, notes=realtime.doubts(releases or {}, inputs) + inputs.notes)
        tested = [name for name in others if name != "bayesian" or real_time_bayesian]
        record = realtime.record(inputs, headline.family, tested, real_time, releases, seed, executor, progress)
    elif real_time_bayesian:
        raise ModelError("The Bayesian average in real time needs a first date. Give it with --real-time.")
    settings = {
        "exclude": exclude,
        "keep_episodes": keep_episodes,
        "real_time": real_time,
        "vintages": vintages is not None,
    }
    return Result(Estimates(inputs, headline, estimates, others, record, official, changes, settings, seed))
