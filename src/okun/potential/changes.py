"""Why the gap has changed since an earlier run: revised data, new data, and parameters, in that order."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from okun import filters
from okun.data.checks import resemble
from okun.errors import DataError, OkunError
from okun.output.folder import load
from okun.output.settings import plain
from okun.potential.headline import Family, Headline
from okun.potential.inputs import Inputs

CAUSES = {"revised_data": "revised data", "new_data": "new data", "parameters": "parameters"}


class Changes(NamedTuple):
    table: pd.DataFrame  # on the dates that both runs have
    is_same_model: bool
    is_same_economy: bool


def data_table(inputs: Inputs) -> pd.DataFrame:
    """What a later run needs to repeat this one's gap."""
    return pd.DataFrame({"date": inputs.dates, **inputs.series, "excluded": inputs.excluded})


def _fixed_model(stated: Mapping[str, Any], tables: Mapping[str, pd.DataFrame]) -> filters.Model:
    """With each free parameter held at its estimate."""
    parameters = {n: p["start"] if isinstance(p, Mapping) else p for n, p in stated.get("parameters", {}).items()}
    if "parameters" in tables:
        parameters |= dict(zip(tables["parameters"]["parameter"], tables["parameters"]["estimate"], strict=True))
    return filters.Model(**{**stated, "parameters": parameters})


def _gap(family: Family, like: Inputs, data: pd.DataFrame) -> pd.Series:
    series = {name: data[name].to_numpy(float) for name in ("output", "unemployment") if name in data}
    inputs = replace(like, dates=data.index, series=series, excluded=data["excluded"].to_numpy(bool))
    return pd.Series(Headline(inputs, family).gap, data.index)


def changes_since(previous: Any, headline: Headline) -> Changes:
    name = previous if isinstance(previous, str | Path) else "The previous result"
    earlier = load(previous) if isinstance(previous, str | Path) else previous
    settings, inputs = getattr(earlier, "settings", {}), headline.inputs
    if settings.get("method") != "gap" or "by" in settings:
        raise DataError(f"{name} is not a run of okun gap on one economy. Give --previous the folder of such a run.")
    try:
        old, saved = earlier.tables["data"].set_index("date"), earlier.tables["estimates"].set_index("date")["gap"]
        family = Family(_fixed_model(settings["model"], earlier.tables))
        like = replace(inputs, keep_episodes=settings["keep_episodes"])
    except (KeyError, TypeError, AttributeError, OkunError):
        raise DataError(f"{name} is damaged: its data or its model cannot be read. Run it again.") from None
    shared = old.index.intersection(inputs.dates) if old.index.dtype == inputs.dates.dtype else []
    if len(shared) < 4 * inputs.periods_a_year:
        raise DataError(
            f"{name} runs from {old.index[0]} to {old.index[-1]}, and this run from {inputs.dates[0]} to "
            f"{inputs.dates[-1]}. Give two runs of the same frequency that share four years or more."
        )
    new = data_table(inputs).set_index("date")
    is_same_model = plain(settings["model"]) == plain(headline.result.settings["model"])
    is_same_model &= like.keep_episodes == inputs.keep_episodes and new["excluded"][shared].equals(
        old["excluded"][shared]
    )
    new.loc[shared, "excluded"] = old["excluded"][shared]
    new = new.join(old[old.columns.difference(new.columns)])  # to drop a series is to change the model
    revised = new.loc[shared][old.columns].where(old.loc[shared].notna())
    repeated, after_revisions, after_news = (_gap(family, like, data)[shared] for data in (old, revised, new))
    table = pd.DataFrame(
        {
            "previous": saved[shared],
            "revised_data": after_revisions - repeated,
            "new_data": after_news - after_revisions,
        }
    )
    current = pd.Series(headline.gap, inputs.dates)[shared]
    table = table.assign(parameters=(current - after_news) + (repeated - table["previous"]), current=current)
    is_alike = resemble(old["output"][shared].to_numpy(), new["output"][shared].to_numpy())
    return Changes(table.rename_axis("date").reset_index(), is_same_model, is_alike)
