"""The methods shown beside the headline. Each gives a gap, and a 90% band if it has one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from okun import filters
from okun.data.dates import describe
from okun.errors import ModelError, OkunError, suggest
from okun.numerics.arrays import Floats
from okun.numerics.statistics import Z90
from okun.potential.beveridge import USUAL_DELTA, beveridge_nelson
from okun.potential.hamilton import hamilton
from okun.potential.inputs import Inputs

LABELS = {
    "okun": "okun",
    "hp": "HP",
    "hamilton": "Hamilton",
    "beveridge_nelson": "Beveridge-Nelson",
    "vitek": "Vitek",
    "bayesian": "Bayesian average",
}


class Gap(NamedTuple):
    mean: Floats
    low: Floats | None = None
    high: Floats | None = None
    note: str | None = None


def _banded(inputs: Inputs, fit: filters.Result) -> Gap:
    """From a filter whose first series is output."""
    solved = fit._run.fits[0]
    gap, margin = inputs.series["output"] - solved.state[:, 0, 0], Z90 * solved.errors[:, 0, 0]
    return Gap(gap, gap - margin, gap + margin)


def _hp(inputs: Inputs, seed: int) -> Gap:
    return _banded(inputs, filters.hp(inputs.frame(y=inputs.used("output"))))


def _hamilton(inputs: Inputs, seed: int) -> Gap:
    return Gap(hamilton(inputs.used("output"), 2 * inputs.periods_a_year, inputs.periods_a_year))


def _beveridge_nelson(inputs: Inputs, seed: int) -> Gap:
    gap, delta = beveridge_nelson(inputs.used("output"), 3 * inputs.periods_a_year)
    note = (
        f"The Beveridge-Nelson filter's rule finds no signal-to-noise ratio, so it takes {USUAL_DELTA}. Give it "
        "little weight."
    )
    return Gap(gap, note=None if delta else note)


@cache
def _vitek_model() -> filters.Model:
    preset = filters.Model.preset("vitek")
    return replace(
        preset,
        series={
            name: replace(preset.series[name], data=None)
            for name in ("output", "inflation", "unemployment", "interest")
        },
    )


def _vitek(inputs: Inputs, seed: int) -> Gap:
    """The preset's rates are quarterly."""
    rates = {"inflation": inputs.used("inflation") / 4, "interest": inputs.used("rate") / 4}
    return _banded(
        inputs,
        _vitek_model().fit(
            inputs.frame(output=inputs.used("output"), unemployment=inputs.used("unemployment"), **rates)
        ),
    )


def _bayesian(inputs: Inputs, seed: int) -> Gap:
    from okun import uc

    left_out = describe(inputs.excluded | inputs.episodes, inputs.dates, most=len(inputs.dates))
    result = uc.compare(
        inputs.frame(y=inputs.series["output"]),
        ["dt", "uc0", "ucur", "ucur:any"],  # without a break, a lasting slowdown is read as an ever deeper gap
        exclude=left_out or None,
        error=0.05,
        horizon=1,
        seed=seed,
    )
    average = result.tables["average"].set_index("date").reindex(inputs.dates)
    note = (
        None
        if result.tables["models"]["reliable"].all()
        else "The Bayesian average is unreliable here. See why with okun uc."
    )
    return Gap(average["gap"].to_numpy(), average["gap_low"].to_numpy(), average["gap_high"].to_numpy(), note)


_METHODS: dict[str, Callable[[Inputs, int], Gap]] = {
    "hp": _hp,
    "hamilton": _hamilton,
    "beveridge_nelson": _beveridge_nelson,
    "vitek": _vitek,
    "bayesian": _bayesian,
}


def chosen(inputs: Inputs, names: Sequence[str] | str | None) -> list[str]:
    """By default, all that the data allow."""
    possible = [
        name for name in _METHODS if name != "vitek" or (len(inputs.series) == 4 and inputs.periods_a_year == 4)
    ]
    asked = (
        possible
        if names is None
        else [name.strip() for name in (names.split(",") if isinstance(names, str) else names)]
    )
    for name in asked:
        if name not in (*possible, "okun"):
            raise ModelError(f"There is no method {name} for these data. {suggest(name, possible)}")
    return [name for name in possible if name in asked]


def other_gap(name: str, inputs: Inputs, seed: int) -> Gap:
    """A method that the data defeat costs the others nothing."""
    empty = np.full(len(inputs.dates), np.nan)
    try:
        return _METHODS[name](inputs, seed) if name != "vitek" or len(inputs.series) == 4 else Gap(empty)
    except OkunError as error:
        return Gap(empty, note=f"The method {name} has no estimate. {error}")
