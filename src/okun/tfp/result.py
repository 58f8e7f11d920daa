"""What `compare` and `Model.fit` return."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from okun.batch import Batch
from okun.data.table import fingerprint
from okun.errors import ModelError
from okun.output import result
from okun.output.contents import LazyTable, Story
from okun.output.grouped import failures_table
from okun.tfp import notes, story
from okun.tfp.fit import Outcome

_CAPTIONS = {
    "fits": "Each fit's log likelihood, its 90% profile interval for q2, and its diagnostics.",
    "parameters": "Estimates and standard errors, for growth as a fraction. One on a boundary has no standard error.",
    "components": "TFP growth in percent, with a 90% band. measured = structural + cyclical + biased + remainder.",
    "tests": "Likelihood ratios against a simpler null, with simulated p-values.",
    "states": "The smoothed mu and beta at the estimates, as fractions.",
    "elasticities": "Long-run elasticities of demand and of substitution, at the mean cost shares.",
    "concavity": "Whether the fitted cost function is concave in prices, with positive shares.",
    "inputs": "Cost shares, log relative prices, TFP growth, the cyclical indicator and the trend, as they entered.",
    "iterations": "The log likelihood at each step of EM.",
}


class Result(result.Result):
    """The fits of one industry or many. Those that could not be fitted are in the table `failures`."""

    _fits: Batch[Outcome]
    _settings: Mapping[str, Any]
    _data_notes: Sequence[str]
    _seed: int

    def __init__(self, fits: Batch[Outcome], settings: Mapping[str, Any], notes: Sequence[str], seed: int) -> None:
        vars(self).update(_fits=fits, _settings=settings, _data_notes=notes, _seed=seed)

    @property
    def structural(self) -> pd.DataFrame:
        """Structural TFP growth in percent, a column an industry, by the most general model that was fitted."""
        if "components" not in self.tables:
            raise ModelError("The share equations alone give no TFP growth. Name real output, and fit again.")
        parts = self.tables["components"]
        parts = parts[parts["model"] == self._settings["models"][-1]]
        return parts.pivot(index="date", columns="industry", values="structural")[list(self._fits.results)]

    def _stacked(self, name: str) -> pd.DataFrame:
        parts = {industry: outcome[name] for industry, outcome in self._fits.results.items() if name in outcome}
        frame = pd.DataFrame({c: np.concatenate([p[c] for p in parts.values()]) for c in next(iter(parts.values()))})
        frame.insert(0, "industry", np.repeat(list(parts), [len(next(iter(p.values()))) for p in parts.values()]))
        if "date" in frame:
            frame["date"] = pd.PeriodIndex.from_ordinals(frame["date"].to_numpy() - 1970, freq="Y")
        return frame

    def _list_tables(self) -> Mapping[str, LazyTable]:
        present = {name for outcome in self._fits.results.values() for name in outcome}
        tables = {n: LazyTable(caption, partial(self._stacked, n)) for n, caption in _CAPTIONS.items() if n in present}
        return tables | failures_table("industry", self._fits.failures)

    def _list_notes(self) -> Sequence[str]:
        return [*notes.notes(self._fits, self.tables["fits"], self._settings), *self._data_notes]

    def _list_settings(self) -> dict[str, Any]:
        return {"method": "tfp", **self._settings}

    def _provenance(self) -> dict[str, Any]:
        inputs = self.tables["inputs"]
        numbers = inputs.drop(columns=["industry", "date"]).to_numpy()
        return {"seed": self._seed, "data_sha256": fingerprint(numbers, pd.Index(inputs["date"]))}

    def _tell(self) -> Story:
        return story.story(story.Telling(self.tables, self._settings))
