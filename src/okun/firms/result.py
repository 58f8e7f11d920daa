"""What `Model.fit` returns."""

import hashlib
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from okun.batch import Batch
from okun.clustering.tables import CAPTIONS
from okun.firms import markups, story
from okun.output import result
from okun.output.contents import LazyTable, Story
from okun.output.grouped import failures_table, merged_notes, stack

_CAPTIONS = {
    "parameters": CAPTIONS["parameters"],
    "aggregate": "The sales-weighted markup, with a 95% band, and the same with one technology for all firms.",
    "markups": "Each firm's elasticity of the variable input, and its markup: price over marginal cost.",
    "homogeneous": "The parameters with one technology for all firms, and their conditional errors.",
} | CAPTIONS


class Result(result.Result):
    """Technologies and markups. With `by`, each table has that column first, and `overall` aggregates the sectors."""

    _fits: Batch[dict[str, pd.DataFrame]]
    _settings: Mapping[str, Any]
    _data_notes: Sequence[str]

    def __init__(self, fits: Batch[dict[str, pd.DataFrame]], settings: Mapping[str, Any], notes: Sequence[str]) -> None:
        vars(self).update(_fits=fits, _settings=settings, _data_notes=notes)

    @property
    def markup(self) -> pd.Series:
        """The sales-weighted markup of all the firms, by time."""
        return self.tables["overall" if "overall" in self.tables else "aggregate"].set_index("time")["markup"]

    @property
    def memberships(self) -> pd.DataFrame:
        """Each firm's group in each dimension, numbered from 1; within its sector, if there are sectors."""
        table = self.tables["memberships"].drop(columns="rows")
        return table.set_index(list(table.columns[: table.columns.get_loc("unit") + 1]))

    def _joined(self, frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        return frames[""] if self._settings["by"] is None else stack(self._settings["by"], frames)

    def _stacked(self, name: str) -> pd.DataFrame:
        return self._joined({sector: own[name] for sector, own in self._fits.results.items() if name in own})

    def _quantiles(self) -> pd.DataFrame:
        return self._joined({sector: markups.quantiles(own["markups"]) for sector, own in self._fits.results.items()})

    def _list_tables(self) -> Mapping[str, LazyTable]:
        present, by = {name for tables in self._fits.results.values() for name in tables}, self._settings["by"]
        tables = {n: LazyTable(caption, partial(self._stacked, n)) for n, caption in _CAPTIONS.items() if n in present}
        tables["quantiles"] = LazyTable("Elasticities and markups across firms, each counted once.", self._quantiles)
        if by is not None:
            tables["overall"] = LazyTable(
                "The aggregate across sectors.", lambda: markups.overall(self._stacked("aggregate"))
            )
            tables["overall_quantiles"] = LazyTable(
                "The quantiles across sectors.", lambda: markups.quantiles(self._stacked("markups"))
            )
        return tables | failures_table(by, self._fits.failures)

    def _list_notes(self) -> Sequence[str]:
        notes = {sector: list(tables["notes"]["note"]) for sector, tables in self._fits.results.items()}
        return [*merged_notes(notes, self._fits.failures), *self._data_notes]

    def _list_settings(self) -> dict[str, Any]:
        return {"method": "firms", **self._settings}

    def _provenance(self) -> dict[str, Any]:
        hashes = "".join(self._stacked("hashes")["sha256"])
        return {"seed": self._settings["seed"], "data_sha256": hashlib.sha256(hashes.encode()).hexdigest()}

    def _tell(self) -> Story:
        return story.story(self._fits, self.tables, self._settings)
