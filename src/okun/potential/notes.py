"""What a user of an output gap should be told."""

from collections.abc import Iterator

import numpy as np

from okun.data.dates import describe, position
from okun.data.episodes import episodes
from okun.errors import count, listing
from okun.filters.notes import estimation
from okun.output.text import signed
from okun.potential.estimates import Estimates
from okun.potential.inputs import Inputs

_ROLES = {"output": "gdp", "inflation": "prices"}


def _disagreement(estimates: Estimates) -> Iterator[str]:
    low, high = min(estimates.latest.values()), max(estimates.latest.values())
    if round(low, 1) < 0 < round(high, 1):
        date = estimates.inputs.dates[estimates.inputs.latest]
        yield (
            f"The methods disagree on the sign of the gap in {date}. Quote their range, {signed(low)} to "
            f"{signed(high)}."
        )
    yield from (gap.note for gap in estimates.gaps.values() if gap.note)


def _episodes(inputs: Inputs) -> Iterator[str]:
    if inputs.excluded.any():
        yield (
            f"The data of {describe(inputs.excluded, inputs.dates)} were excluded, so they do not move "
            "potential. Leave out --exclude to let them."
        )
    if (found := episodes(inputs.used("output"), inputs.periods_a_year) & ~inputs.excluded).any():
        effect = (
            "They were kept, so they bend potential and widen the band. Leave out --keep-episodes to prevent that."
            if inputs.keep_episodes
            else (
                "They are taken as a passing episode, like the pandemic, and given no weight in potential; the gap "
                "there is still GDP's distance from it. Overrule that with --keep-episodes, or add dates with "
                "--exclude."
            )
        )
        yield f"GDP's movements in {describe(found, inputs.dates, most=6)} are extreme. {effect}"


def _real_time(estimates: Estimates) -> Iterator[str]:
    if estimates.record is None:
        return
    inputs, asked, first = estimates.inputs, estimates.settings["real_time"], estimates.record.rows[0]
    if asked is not None and position(asked, inputs.dates) < first:
        yield (
            f"The real-time estimates start in {inputs.dates[first]}, for want of earlier data. Add them to start "
            "sooner."
        )
    skipped = np.isfinite(inputs.series["output"]) & (np.arange(len(inputs.dates)) > first)
    skipped[list(estimates.record.rows)] = False
    if skipped.any():
        yield f"No vintage ends in {describe(skipped, inputs.dates)}, which the real-time record skips. Add them."
    if not estimates.settings["vintages"]:
        yield "The real-time estimates use today's data, so they leave out the data's own revisions. Add --vintages."
    elif len(inputs.series) > 1:
        yield f"Only {inputs.columns['gdp']} is as first published; the other series are today's, up to each date."


def _plausibility(estimates: Estimates) -> Iterator[str]:
    inputs, columns = estimates.inputs, estimates.columns
    recent = np.where(inputs.episodes, np.nan, columns["gap"])[-20 * inputs.periods_a_year :]
    if len(recent) >= 15 * inputs.periods_a_year and abs(mean := float(np.nanmean(recent))) > 1.5:
        yield (
            f"The gap has averaged {signed(mean)} since {inputs.dates[-len(recent)]}, so trend growth may have "
            f"{'slowed' if mean < 0 else 'risen'} more than the model allows. Raise growth_sd in a copy of the model."
        )
    if (columns.get("natural_unemployment", recent * 0) < 0).any():
        yield (
            "The natural rate of unemployment falls below zero, so Okun's law is weaker here than the model assumes. "
            "Lower okun in a copy of the model, or leave out --unemployment."
        )


def _changes(estimates: Estimates) -> Iterator[str]:
    if estimates.changes and not estimates.changes.is_same_economy:
        yield "GDP's growth in the previous run is unlike this one's. Check that both are the same economy's."
    if estimates.changes and not estimates.changes.is_same_model:
        yield (
            "The previous run had another model, other series or other excluded dates, and the change counts their "
            "effect under parameters. Repeat its settings to separate that."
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


def _reach(estimates: Estimates) -> Iterator[str]:
    inputs = estimates.inputs
    if "unemployment" not in inputs.series:
        yield (
            "The gap rests on GDP alone, so it is less sure, and its latest values will be revised more. Add "
            "--unemployment."
        )
    if "rate" in inputs.series and "natural_rate" not in estimates.columns:
        yield f"{inputs.columns['rate']} was not used: a natural real rate needs inflation too. Add --prices."
    if len(inputs.series) == 4 and inputs.periods_a_year == 1:
        yield "Vitek's model is calibrated for quarters, so it was left out. Give quarterly data to include it."
    if empty := [name for name, gap in estimates.gaps.items() if np.isnan(gap.mean).all() and not gap.note]:
        yield f"The sample is too short for {listing(empty)}, which is left empty. Use a longer one."
    if len(inputs.dates) < 15 * inputs.periods_a_year:
        yield "The sample is under fifteen years, too short for a full cycle or two. Use a longer one if you can."


def notes(estimates: Estimates) -> list[str]:
    inputs = estimates.inputs
    found = [
        *inputs.notes,
        *_plausibility(estimates),
        *_disagreement(estimates),
        *_episodes(inputs),
        *_reach(estimates),
        *estimation(estimates.headline.fit),
    ]
    return [*found, *_coverage(inputs), *_real_time(estimates), *_changes(estimates)]
