"""What `okun.gap` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from okun import filters
from okun.data.table import fingerprint
from okun.numerics.arrays import Floats
from okun.output import result
from okun.output.contents import LazyTable, Story
from okun.potential import notes, story
from okun.potential.inputs import Inputs


@dataclass(frozen=True)
class Estimates:
    inputs: Inputs
    fit: filters.Result
    columns: Mapping[str, Floats]
    gaps: Mapping[str, Floats]  # by method
    exclude: str | None
    seed: int

    def contributions(self) -> dict[str, Floats]:
        """To the headline gap. On an excluded date, what the model did not see is GDP's own doing."""
        parts = self.fit.contributions("y")
        if "u" not in parts:
            return {"gdp": self.columns["gap"]}
        return {"gdp": self.columns["gap"] - parts["u"].to_numpy(), "unemployment": parts["u"].to_numpy()}


class Result(result.Result):
    """Potential output, the output gap and the natural rates. See `tables["estimates"]`."""

    _estimates: Estimates

    def __init__(self, estimates: Estimates) -> None:
        vars(self)["_estimates"] = estimates

    def _series(self, name: str) -> pd.Series:
        return pd.Series(self._estimates.columns[name], index=self._estimates.inputs.dates, name=name, copy=True)

    @property
    def gap(self) -> pd.Series:
        """100 x log(GDP / potential)."""
        return self._series("gap")

    @property
    def potential(self) -> pd.Series:
        """In GDP's own units."""
        return self._series("potential")

    def _list_tables(self) -> Mapping[str, LazyTable]:
        estimates = self._estimates

        def dated(columns: Mapping[str, Floats]) -> pd.DataFrame:
            return pd.DataFrame({"date": estimates.inputs.dates, **columns})

        return {
            "estimates": LazyTable(
                "Potential in GDP's units, the gap and its 90% band in percent, and rates in percent a year.",
                lambda: dated(estimates.columns),
            ),
            "methods": LazyTable("The output gap by each method, in percent.", lambda: dated(estimates.gaps)),
            "contributions": LazyTable(
                "The part of the gap that is due to each series' data.",
                lambda: dated(estimates.contributions()),
            ),
        }

    def _list_notes(self) -> Sequence[str]:
        return notes.notes(self._estimates)

    def _list_settings(self) -> dict[str, Any]:
        estimates = self._estimates
        return {
            "method": "gap",
            "start": str(estimates.inputs.dates[0]),
            "end": str(estimates.inputs.dates[-1]),
            **estimates.inputs.columns,
            "exclude": estimates.exclude,
            "model": estimates.fit.settings["model"],
        }

    def _provenance(self) -> dict[str, Any]:
        inputs = self._estimates.inputs
        values = np.column_stack(list(inputs.series.values()))
        return {"seed": self._estimates.seed, "data_sha256": fingerprint(values, inputs.dates)}

    def _tell(self) -> Story:
        return story.story(self._estimates)
