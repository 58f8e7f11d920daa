"""What a user of an output gap should be told."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from okun.data.dates import describe
from okun.errors import count, listing
from okun.filters.notes import autocorrelated
from okun.numerics.statistics import extreme
from okun.output.text import signed
from okun.potential.inputs import Inputs
from okun.potential.methods import LABELS

if TYPE_CHECKING:
    from okun.potential.result import Estimates

_EQUATIONS = {"cycle": "the gap's own dynamics", "okun": "Okun's law", "y.gap": "the gap's pull to zero"}
_ROLES = {"output": "gdp", "inflation": "prices"}


def _disagreement(estimates: "Estimates") -> Iterator[str]:
    t = estimates.inputs.latest
    latest = {LABELS[m]: gaps[t] for m, gaps in estimates.gaps.items() if np.isfinite(gaps[t])}
    if round(min(latest.values()), 1) < 0 < round(max(latest.values()), 1):
        yield (
            f"The methods disagree on the sign of the gap in {estimates.inputs.dates[t]}: "
            f"{listing(f'{name} {signed(value)}' for name, value in latest.items())}. Quote the range."
        )


def _episodes(estimates: "Estimates") -> Iterator[str]:
    inputs = estimates.inputs
    if inputs.excluded.any():
        yield (
            f"The data of {describe(inputs.excluded, inputs.dates)} were excluded, so they do not move "
            "potential. Leave out --exclude to let them."
        )
    unusual = extreme(np.diff(inputs.used("output"), prepend=np.nan), 8)
    if unusual.any():
        spans = describe(unusual, inputs.dates, most=6)
        yield (
            f"GDP's movements in {spans} are far outside its usual range. They pull on potential for years on "
            f"either side, and widen the band. If they were passing events, add --exclude {spans.replace(' ', '')}."
        )


def _coverage(inputs: Inputs) -> Iterator[str]:
    for name, values in inputs.series.items():
        missing = np.isnan(values)
        missing[0] &= name != "inflation" or bool(missing[1])  # a growth rate always starts a period late
        if name not in ("output", "unemployment"):
            missing[inputs.latest + 1 :] = False
        if missing.any():
            effect = "the gap is the model's estimate" if name == "output" else "the other data stand alone"
            yield (
                f"{inputs.columns[_ROLES.get(name, name)]} is missing on {count(int(missing.sum()), 'date')} "
                f"({describe(missing, inputs.dates)}), where {effect}. Add the data if you have them."
            )


def _reach(estimates: "Estimates") -> Iterator[str]:
    inputs = estimates.inputs
    if "unemployment" not in inputs.series:
        yield "The gap rests on GDP alone, so its latest values will be revised heavily. Add --unemployment."
    if "rate" in inputs.series and "inflation" not in inputs.series:
        yield f"{inputs.columns['rate']} was not used: a natural real rate needs inflation too. Add --prices."
    if len(inputs.series) == 4 and "vitek" not in estimates.gaps:
        yield "Vitek's model is calibrated for quarters, so it was left out. Give quarterly data to include it."
    if np.isnan(estimates.gaps["hamilton"]).all():
        yield "The sample is too short for Hamilton's regression, whose column is empty. Use a longer one."
    if len(inputs.dates) < 15 * inputs.periods_a_year:
        yield "The sample is under fifteen years, too short for a full cycle or two. Use a longer one if you can."


def notes(estimates: "Estimates") -> list[str]:
    found = [*_disagreement(estimates), *_episodes(estimates), *_reach(estimates)]
    if persistent := autocorrelated(estimates.fit._run.fits[0]):
        found.append(
            f"The residuals of {listing(f'{_EQUATIONS[name]} ({rho:.2f})' for name, rho in persistent.items())} "
            "are autocorrelated, which the band does not allow for, so it is likely too narrow. Treat it as a "
            "floor, and look at the spread of the methods too."
        )
    return [*found, *estimates.inputs.notes, *_coverage(estimates.inputs)]
