"""Everything that `okun.gap` has found, each part computed when it is first needed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from okun.numerics.arrays import Floats
from okun.potential import realtime
from okun.potential.changes import Changes
from okun.potential.headline import Headline
from okun.potential.inputs import Inputs
from okun.potential.methods import LABELS, Gap, other_gap


@dataclass(frozen=True)
class Estimates:
    inputs: Inputs
    headline: Headline
    columns: Mapping[str, Floats]
    methods: Sequence[str]
    record: realtime.Record | None
    official: pd.Series | None  # on the inputs' dates
    changes: Changes | None
    settings: Mapping[str, Any]
    seed: int

    @cached_property
    def gaps(self) -> dict[str, Gap]:
        ours = Gap(self.columns["gap"], self.columns["gap_low"], self.columns["gap_high"])
        return {"okun": ours} | {name: other_gap(name, self.inputs, self.seed) for name in self.methods}

    @property
    def latest(self) -> dict[str, float]:
        """Each method's gap at the last date with GDP, by its label."""
        values = {LABELS[name]: float(gap.mean[self.inputs.latest]) for name, gap in self.gaps.items()}
        return {label: value for label, value in values.items() if np.isfinite(value)}

    @cached_property
    def real_time(self) -> pd.DataFrame:
        assert self.record is not None
        return realtime.table(self.record, self.inputs.dates, self.gaps)

    @cached_property
    def reliability(self) -> pd.DataFrame:
        return realtime.reliability(self.real_time, self.official)
