"""What a chart shows, apart from how it is drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from okun.numerics.arrays import Floats
from okun.output.recessions import Span

MAX_PANELS = 12


@dataclass(frozen=True)
class Line:
    """`main` is the estimate, `data` the observations, each `other` takes the next colour and dash,
    and `faint` lines are a background.
    """

    label: str
    values: Floats
    role: Literal["main", "data", "other", "faint"] = "main"


@dataclass(frozen=True)
class Band:
    label: str
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Stack:
    """Parts that add up, piled above and below zero."""

    parts: Mapping[str, Floats]


@dataclass(frozen=True)
class Bars:
    """A horizontal bar for each label on the panel's axis, perhaps with an interval."""

    values: Floats
    low: Floats | None = None
    high: Floats | None = None


@dataclass(frozen=True)
class Panel:
    axis: pd.Index  # dates, numbers, or the labels of bars
    marks: Sequence[Line | Band | Stack | Bars]
    title: str = ""
    unit: str = ""
    axis_label: str = ""
    zero: bool = False


@dataclass(frozen=True)
class Chart:
    title: str
    panels: Sequence[Panel]
    caption: str = ""
    recessions: Sequence[Span] = ()  # shaded unless the user gives others
