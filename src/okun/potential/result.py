"""What `okun.gap` returns."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from okun.data.table import fingerprint
from okun.numerics.arrays import Floats
from okun.output import result
from okun.output.contents import LazyTable, Story
from okun.potential import notes, story
from okun.potential.changes import data_table
from okun.potential.estimates import Estimates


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

        tables = {
            "estimates": LazyTable(
                "Potential in GDP's units, the gap and its 90% band in percent, and rates in percent a year.",
                lambda: dated(estimates.columns),
            ),
            "methods": LazyTable(
                "The output gap by each method, in percent.",
                lambda: dated({m: gap.mean for m, gap in estimates.gaps.items()}),
            ),
            "contributions": LazyTable(
                "The part of the gap that is due to each series' data.",
                lambda: dated(estimates.headline.contributions()),
            ),
        }
        if estimates.record is not None:
            tables["reliability"] = LazyTable(
                "Real-time against final gaps. revision is the root mean square difference over the final gap's "
                "standard deviation, and coverage the share of final gaps inside the real-time band.",
                lambda: estimates.reliability,
            )
            tables["real_time"] = LazyTable(
                "Each date's gap and 90% band as they stood then, and the gap today.", lambda: estimates.real_time
            )
        if (official := estimates.official) is not None:
            compared = {"gap": estimates.columns["gap"], "official": official.to_numpy()}
            tables["comparison"] = LazyTable(
                "The gap beside the series that it is compared with.", lambda: dated(compared)
            )
        if (changes := estimates.changes) is not None:
            tables["changes"] = LazyTable(
                "From the previous run's gap to the current one, in percentage points.", lambda: changes.table
            )
        tables["data"] = LazyTable(
            "The data as the models took them: output is 100 x log GDP.", lambda: data_table(estimates.inputs)
        )
        if "parameters" in (fitted := estimates.headline.result).tables:
            tables["parameters"] = LazyTable(fitted._tables.caption("parameters"), lambda: fitted.tables["parameters"])
        return tables

    def _list_notes(self) -> Sequence[str]:
        return notes.notes(self._estimates)

    def _list_settings(self) -> dict[str, Any]:
        estimates = self._estimates
        return {
            "method": "gap",
            "start": str(estimates.inputs.dates[0]),
            "end": str(estimates.inputs.dates[-1]),
            **estimates.inputs.columns,
            **estimates.settings,
            "methods": list(estimates.methods),
            "model": estimates.headline.result.settings["model"],
        }

    def _provenance(self) -> dict[str, Any]:
        inputs = self._estimates.inputs
        values = np.column_stack(list(inputs.series.values()))
        return {"seed": self._estimates.seed, "data_sha256": fingerprint(values, inputs.dates)}

    def _tell(self) -> Story:
        return story.story(self._estimates)
