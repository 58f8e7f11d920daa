"""What `Model.fit` returns."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from okun.clustering import story
from okun.clustering.tables import CAPTIONS
from okun.output import result
from okun.output.contents import LazyTable, Story


class Result(result.Result):
    """Parameters by group, and each unit's groups."""

    _frames: Mapping[str, pd.DataFrame]
    _settings: Mapping[str, Any]
    _origin: Mapping[str, Any]

    def __init__(
        self, frames: Mapping[str, pd.DataFrame], settings: Mapping[str, Any], origin: Mapping[str, Any]
    ) -> None:
        vars(self).update(_frames=frames, _settings=settings, _origin=origin)

    @property
    def memberships(self) -> pd.DataFrame:
        """Each unit's group in each dimension, numbered from 1."""
        return self.tables["memberships"].set_index("unit").drop(columns="rows")

    def _list_tables(self) -> Mapping[str, LazyTable]:
        return {n: LazyTable(caption, self._frames[n].copy) for n, caption in CAPTIONS.items() if n in self._frames}

    def _list_notes(self) -> Sequence[str]:
        return list(self._frames["notes"]["note"])

    def _list_settings(self) -> dict[str, Any]:
        return {"method": "clustering", **self._settings}

    def _provenance(self) -> dict[str, Any]:
        return dict(self._origin)

    def _tell(self) -> Story:
        frames = self._frames
        charts = {"groups": partial(story.values, frames), "cells": partial(story.cell_sizes, frames)}
        if "autocorrelations" in frames:
            charts["autocorrelations"] = partial(story.autocorrelations, frames)
        return Story(
            "Clustered GMM",
            story.verdict(frames["notes"].query("doubt")) + story.groups_found(frames),
            story.overview(frames["parameters"]),
            "Units are classified by their own moments, which are then pooled. The intervals are at 95%.",
            charts,
            decimals=3,
        )
