"""An output gap in words: a committee's questions, in the order in which it asks them."""

from functools import partial

import numpy as np
import pandas as pd

from okun.data.dates import PERIOD_NAMES
from okun.errors import count, listing
from okun.filters import smoothing
from okun.numerics.statistics import correlation
from okun.output.contents import Section, Story
from okun.output.text import signed
from okun.potential import charts
from okun.potential.changes import CAUSES
from okun.potential.estimates import Estimates

_HEADINGS = {
    "gap": "gap",
    "gap_low": "90% low",
    "gap_high": "90% high",
    "potential_growth": "potential growth",
    "natural_unemployment": "natural unemp.",
    "trend_inflation": "trend inflation",
    "natural_rate": "natural rate",
}


def _past_year(estimates: Estimates) -> float:
    t = estimates.inputs.latest
    return float(np.nanmean(estimates.columns["potential_growth"][t + 1 - estimates.inputs.periods_a_year : t + 1]))


def _finding(estimates: Estimates) -> str:
    t, growth = estimates.inputs.latest, _past_year(estimates)
    gap, low, high = (estimates.columns[name][t] for name in ("gap", "gap_low", "gap_high"))
    place = f"{abs(gap):.1f}% {'above' if gap > 0 else 'below'}" if round(gap, 1) else "at"
    band = f"90% band {signed(low)} to {signed(high)}" + (", which includes zero" if low < 0 < high else "")
    return (
        f"In {estimates.inputs.dates[t]}, output was {place} potential ({band}), and potential had "
        f"{'grown' if growth >= 0 else 'shrunk'} by {abs(growth):.1f}% over the year."
    )


def _overview(estimates: Estimates) -> pd.DataFrame:
    """The latest dates with GDP, newest first."""
    rows = estimates.inputs.latest - np.arange(4)
    shown = {words: estimates.columns[name][rows] for name, words in _HEADINGS.items() if name in estimates.columns}
    return pd.DataFrame({"date": estimates.inputs.dates[rows].astype(str), **shown})


def _method(estimates: Estimates) -> str:
    inputs = estimates.inputs
    sample = f"{count(len(inputs.dates), PERIOD_NAMES[inputs.periods_a_year])}, {inputs.dates[0]} to {inputs.dates[-1]}"
    tie = (
        f", tied to {inputs.columns['unemployment']} by Okun's law"
        if "natural_unemployment" in estimates.columns
        else ""
    )
    words = (
        f"Figures are in percent. The model splits {inputs.columns['gdp']} into potential and a gap{tie} ({sample})."
    )
    if (official := estimates.official) is not None:
        miss = np.sqrt(((estimates.columns["gap"] - official) ** 2).mean())
        words += (
            f" The gap correlates {correlation(estimates.columns['gap'], official.to_numpy()):.2f} with "
            f"the series {official.name}, and typically differs from it by {miss:.1f} points."
        )
    return words


def _growth(estimates: Estimates) -> str:
    words = f"Potential grew by {_past_year(estimates):.1f}% over the past year."
    if "underlying_growth" in estimates.columns:
        underlying = estimates.columns["underlying_growth"][estimates.inputs.latest]
        words += f" Its underlying growth, to which it returns when the gap closes, is {underlying:.1f}% a year."
    return words


def _drivers(estimates: Estimates) -> str:
    parts = {name: values[estimates.inputs.latest] for name, values in estimates.headline.contributions().items()}
    others = " and ".join(f"{name} for {signed(part)}" for name, part in parts.items() if name != "gdp")
    own = f"GDP's own path accounts for {signed(parts['gdp'])} points of the latest gap"
    return f"{own}, and {others}." if others else "GDP alone."


def _agreement(estimates: Estimates) -> str:
    latest = estimates.latest
    low, high = min(latest.values()), max(latest.values())
    each = listing(f"{label} {signed(value)}" for label, value in latest.items())
    value, rule = smoothing.default(2, estimates.inputs.periods_a_year)
    return (
        f"{'Not on the sign' if round(low, 1) < 0 < round(high, 1) else 'On the sign, yes'}. The methods range from "
        f"{signed(low)} to {signed(high)}: {each}." + f" HP's smoothing is {value:g}: {rule}." * ("HP" in latest)
    )


def _revisions(estimates: Estimates) -> str:
    if estimates.record is None:
        return "Add --real-time with a first date, such as 2000, to measure that on these data."
    scores, since = estimates.reliability.set_index("method"), estimates.inputs.dates[estimates.record.rows[0]]
    ours, seen = (
        scores.loc["okun"],
        "GDP as first published" if estimates.settings["vintages"] else "today's data up to each date",
    )
    words = (
        f"Since {since}, on {seen}, the latest gap was later revised by {ours['revision_points']:.1f} points (root "
        f"mean square). It kept its sign {ours['sign_agreement']:.0%} of the time, and its band held today's estimate "
        f"{ours['coverage']:.0%} of the time."
    )
    if "hp" in scores.index:
        words += (
            f" HP's was revised by {scores['revision_points']['hp']:.1f}, and kept its sign "
            f"{scores['sign_agreement']['hp']:.0%} of the time."
        )
    return words


def _changes(changes: pd.DataFrame) -> str:
    last = changes.iloc[-1]
    causes = listing(f"{signed(last[name], 2)} from {words}" for name, words in CAUSES.items())
    return (
        f"The gap in {last['date']} was put at {signed(last['previous'], 2)}, and is now put at "
        f"{signed(last['current'], 2)}. The change is {causes}."
    )


def story(estimates: Estimates) -> Story:
    columns, tested = estimates.columns, estimates.record is not None
    drawn = {"gap": charts.gap, "potential": charts.potential}
    drawn |= (
        {"natural_rates": charts.natural_rates} if {"natural_unemployment", "trend_inflation"} & set(columns) else {}
    )
    drawn |= {"contributions": charts.contributions} if len(estimates.headline.contributions()) > 1 else {}
    drawn |= {"methods": charts.methods} if len(estimates.latest) > 1 else {}
    drawn |= {"successive": charts.successive, "revisions": charts.revisions} if tested else {}
    sections = [
        Section("How fast is potential growing?", _growth(estimates), ("potential", "natural_rates")),
        Section("Which data drive the estimate?", _drivers(estimates), ("contributions",)),
        *([Section("Do other methods agree?", _agreement(estimates), ("methods",))] if "methods" in drawn else []),
        Section("How much has it been revised before?", _revisions(estimates), ("successive", "revisions")),
    ]
    if estimates.changes:
        drawn["changes"] = charts.changes
        sections.append(
            Section("Why has it changed since the last run?", _changes(estimates.changes.table), ("changes",))
        )
    return Story(
        title="The output gap: how large is it, and how sure are we?",
        finding=_finding(estimates),
        overview=_overview(estimates),
        method=_method(estimates),
        charts={name: partial(chart, estimates) for name, chart in drawn.items()},
        rank_by="gap",
        sections=sections,
    )
