"""The fits in words and charts: one industry in depth, or many side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from okun.errors import count, listing
from okun.output.charts import MAX_PANELS, Band, Bars, Chart, Line, Panel, Stack
from okun.output.contents import Story
from okun.output.text import signed
from okun.tfp.database import ALONE

_UNIT = "Percent a year"
_PARTS = {"structural": "Structural", "cyclical": "Cyclical", "biased": "Input-biased", "remainder": "Remainder"}


@dataclass(frozen=True)
class Telling:
    tables: Mapping[str, pd.DataFrame]
    settings: Mapping[str, Any]

    @property
    def headline(self) -> str:
        return str(self.settings["models"][-1])

    @cached_property
    def sound(self) -> pd.DataFrame:
        """The headline's components where adjustment is stable, or everywhere if it never is."""
        fits, parts = self.rows("fits"), self.rows("components")
        return parts[parts["industry"].isin(fits["industry"][fits["stable"] | ~fits["stable"].any()])]

    @cached_property
    def industries(self) -> list[str]:
        return list(self.tables["fits"]["industry"].unique())

    def rows(self, table: str, model: str | None = None) -> pd.DataFrame:
        frame = self.tables[table]
        return frame[frame["model"] == (model or self.headline)]

    def p_values(self, null: str) -> pd.Series:
        """The headline model's, by industry."""
        tests = self.rows("tests") if "tests" in self.tables else pd.DataFrame(columns=["industry", "null", "p_value"])
        return tests[tests["null"] == null].set_index("industry")["p_value"].astype(float)


def structural_panel(parts: pd.DataFrame, title: str = "") -> Panel:
    measured, mean, low, high = parts[["measured", "structural", "structural_low", "structural_high"]].to_numpy().T
    marks = (Line("Structural", mean), Band("90% band", low, high), Line("Measured (Törnqvist)", measured, "data"))
    return Panel(pd.PeriodIndex(parts["date"]), marks, title, _UNIT, zero=True)


def latent_panel(parts: pd.DataFrame, states: pd.DataFrame, title: str = "") -> Panel:
    marks = (Line("Latent, mu", 100 * states["mu"].to_numpy()), Line("Measured", parts["measured"].to_numpy(), "data"))
    return Panel(pd.PeriodIndex(parts["date"]), marks, title, _UNIT, zero=True)


def _structural(telling: Telling, model: str) -> Chart:
    parts, several = telling.rows("components", model), len(telling.industries) > 1
    panels = [structural_panel(rows, str(name) * several) for name, rows in parts.groupby("industry", sort=False)]
    title = "Structural TFP growth" + f", by the {model} model" * (model != telling.headline)
    return Chart(title, panels)


def _latent(telling: Telling) -> Chart:
    panel = latent_panel(telling.rows("components"), telling.rows("states"))
    return Chart("Latent TFP growth", [panel], "Free of the cycle, input bias and noise, but with passing shocks.")


def _decomposition(telling: Telling) -> Chart:
    parts = telling.rows("components")
    stack = Stack({label: parts[name].to_numpy() for name, label in _PARTS.items()})
    marks = (stack, Line("Measured", parts["measured"].to_numpy(), "data"))
    return Chart(
        "What measured TFP growth is made of", [Panel(pd.PeriodIndex(parts["date"]), marks, unit=_UNIT, zero=True)]
    )


def _shares(telling: Telling) -> Chart:
    inputs, names, panels = telling.tables["inputs"], list(telling.settings["inputs"]), []
    for industry, rows in inputs.groupby("industry", sort=False):
        lines = [Line(name, 100 * rows[f"s{i + 1}"].to_numpy(), "other") for i, name in enumerate(names)]
        title = str(industry) * (len(telling.industries) > 1)
        panels.append(Panel(pd.PeriodIndex(rows["date"]), lines, title, "Percent of costs", zero=True))
    return Chart("Cost shares", panels)


def _across(telling: Telling) -> Chart:
    parts = telling.sound.groupby("date")
    low, middle, high = (parts["structural"].quantile(q) for q in (0.1, 0.5, 0.9))
    marks = (
        Line("Structural, median", middle.to_numpy()),
        Band("Structural, middle 80% of industries", low.to_numpy(), high.to_numpy()),
        Line("Measured, median", parts["measured"].median().to_numpy(), "data"),
    )
    panel = Panel(pd.PeriodIndex(middle.index), marks, unit=_UNIT, zero=True)
    return Chart("TFP growth across industries", [panel], "Each industry counts once, whatever its size.")


def _ranking(telling: Telling) -> Chart:
    means = telling.sound.groupby("industry")["structural"].mean().sort_values(ascending=False)
    shown = means if len(means) <= 30 else pd.concat([means.head(15), means.tail(15)])
    panel = Panel(shown.index, [Bars(shown.to_numpy())], unit=_UNIT)
    return Chart("Mean structural growth", [panel], "The fifteen fastest and the fifteen slowest." * (len(means) > 30))


def _overview(telling: Telling) -> pd.DataFrame:
    """A row a model for one industry; a row an industry, fastest first, for many."""
    key, keep = ("industry", telling.rows) if len(telling.industries) > 1 else ("model", telling.tables.__getitem__)
    fits = keep("fits").set_index(key)
    if "components" not in telling.tables:
        return fits[["loglike", "years_not_concave"]].reset_index()
    parts, values = (
        keep("components").groupby(key),
        keep("parameters").pivot(index=key, columns="parameter", values="estimate"),
    )
    columns = {"log likelihood": fits["loglike"], "mean measured": parts["measured"].mean()}
    columns |= {"mean structural": parts["structural"].mean(), "latest": parts["structural"].last()}
    columns |= {"low": parts["structural_low"].last(), "high": parts["structural_high"].last()}
    overview = pd.DataFrame(columns | {"delta": values["delta"], "rho": values["rho"]}).reindex(fits.index)
    if key == "industry":
        overview = overview.loc[telling.sound["industry"].unique()].sort_values("mean structural", ascending=False)
    return overview.reset_index()


def _one(telling: Telling) -> str:
    parts, values = telling.rows("components"), telling.rows("parameters").set_index("parameter")
    last, subject = parts.iloc[-1], f" in {telling.industries[0]}" * (telling.industries != [ALONE])
    words = (
        f"Structural TFP growth{subject} was {signed(last['structural'])}% in {last['date']} (90% band "
        f"{signed(last['structural_low'])} to {signed(last['structural_high'])}). Since {parts['date'].iloc[0]} it "
        f"averaged {signed(parts['structural'].mean())}% a year, against {signed(parts['measured'].mean())}% measured."
    )
    if np.isfinite(error := values.loc["delta", "se"]):
        delta = values.loc["delta", "estimate"]
        words += f" Measured growth moves {delta:.2f} for one with the cycle (standard error {error:.2f})."
    for p in telling.p_values("q2 = 0"):
        verdict = "evidence" if p < 0.05 else "no clear evidence" if p < 0.5 else "no evidence"
        words += f" There is {verdict} that structural growth fluctuates (p = {p:.2g})."
    return "This fit is doubtful: the cost shares do not adjust. " * (not telling.rows("fits")["stable"].item()) + words


def _many(telling: Telling) -> str:
    means = telling.sound.groupby("industry")["structural"].mean()
    words = (
        f"Across {count(len(means), 'industry', 'industries')}, the median of mean structural TFP growth is "
        f"{signed(means.median())}% a year, from {signed(means.min())}% in {means.idxmin()} to "
        f"{signed(means.max())}% in {means.idxmax()}."
    )
    p_values = telling.p_values("q2 = 0")
    if len(p_values := p_values[p_values.index.isin(means.index)]):
        words += (
            f" A test at 5% finds that it fluctuates in {int((p_values < 0.05).sum())} of them, where chance alone "
            f"would give up to {0.05 * len(p_values):.{int(len(p_values) < 100)}f}."
        )
    if unsound := len(telling.industries) - len(means):
        words += f" That leaves out {unsound} whose cost shares do not adjust."
    return words


def _substitution(telling: Telling) -> str:
    own = telling.rows("elasticities").query("input == price_of").groupby("input", sort=False)["price"].median()
    lead = "The median industry's" if len(telling.industries) > 1 else "The"
    return f"{lead} own-price elasticities of demand are {listing(f'{signed(v, 2)} for {n}' for n, v in own.items())}."


def _method(telling: Telling) -> str:
    settings, fits = telling.settings, telling.tables["fits"]
    words = (
        f"Translog cost shares of {listing(settings['inputs'])}, with {settings['adjustment']} adjustment, are fitted "
        f"on {fits['start'].min()}-{fits['end'].max()} by {'EM' if settings['em'] else 'maximum likelihood'}"
    )
    if telling.headline == "shares":
        return f"{words}."
    plug_in = settings["as_published"] or settings["hold"]
    return (
        f"{words}, jointly with TFP growth. The cycle is {settings['cycle']}. The finding is the {telling.headline} "
        f"model's, {'at its estimates' if plug_in else 'averaged over what is not known of its variances'}."
    )


def story(telling: Telling) -> Story:
    charts = {"structural": partial(_structural, telling, telling.headline)}
    if "components" not in telling.tables:
        finding, charts = _substitution(telling), {"shares": partial(_shares, telling)}
    elif len(telling.industries) == 1:
        finding, others = _one(telling), {"decomposition": _decomposition, "latent": _latent}
        charts |= {name: partial(chart, telling) for name, chart in others.items()}
        if "restricted" in telling.settings["models"][:-1]:
            charts["restricted"] = partial(_structural, telling, "restricted")
        charts["shares"] = partial(_shares, telling)
    else:
        finding, across = _many(telling), {"across": partial(_across, telling)}
        charts = charts | across if len(telling.industries) <= MAX_PANELS else across | charts
        charts["ranking"] = partial(_ranking, telling)
    told = Story("Structural TFP growth", finding, _overview(telling), _method(telling), charts)
    if "failures" in telling.tables:
        failed = count(len(telling.tables["failures"]), "industry", "industries")
        told = replace(told, finding=f"{finding} Another {failed} could not be fitted.")
    return told if "components" in telling.tables else replace(told, title="Translog cost shares")
