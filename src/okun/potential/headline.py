"""The headline: a persistent output gap that leaves its mark on potential, tied to unemployment by Okun's law."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.resources import files

import numpy as np
import pandas as pd

from okun import filters
from okun.data.dates import FREQUENCIES
from okun.errors import ModelError
from okun.filters.equations import TREND
from okun.filters.fit import CONSTANTS, Fit
from okun.numerics.arrays import Floats
from okun.potential import band
from okun.potential.inputs import Inputs

_ROLES = {"y": "output", "u": "unemployment"}


def model_text(name: str) -> str:
    return (files("okun.potential") / "models" / f"{name}.toml").read_text(encoding="utf-8")


def _only(stated: filters.Model, names: Collection[str]) -> filters.Model:
    """These series, taken ready-made, and the equations that need no other."""
    places = {place for place, name in enumerate(stated.series) if name in names}
    rows = {row.name: {term.series for term in row.form.coefficients} for row in stated._design(4, False).rows}
    equations = {name: equation for name, equation in stated.equations.items() if rows[name] <= places}
    series = {name: replace(one, data=None) for name, one in stated.series.items() if name in names}
    return replace(stated, series=series, equations=equations)


@cache
def built_in(name: str) -> filters.Model:
    return filters.Model._from_text(model_text(name), f"the model {name}")


class Family:
    """The headline's model and its rivals, for whichever series a sample has."""

    def __init__(self, own: filters.Model | None) -> None:
        if own and ("y" not in own.series or any(n not in _ROLES and not one.latent for n, one in own.series.items())):
            raise ModelError(
                "A model for okun gap has the series y for output, perhaps u for unemployment, and otherwise only "
                "latent ones. Start from what okun model gap prints, or use okun filter."
            )
        self._own = own
        self._made: dict[tuple[int, bool], list[filters.Model]] = {}

    def models(self, inputs: Inputs) -> list[filters.Model]:
        key = a_year, has_unemployment = inputs.periods_a_year, "unemployment" in inputs.series
        if key not in self._made:
            stated = self._own or built_in(FREQUENCIES[a_year])
            model = _only(stated, [name for name in stated.series if name != "u" or has_unemployment])
            self._made[key] = [model, *band.rivals(model, a_year)]
        return self._made[key]


BUILT_IN = Family(None)


@dataclass(frozen=True)
class Headline:
    inputs: Inputs
    family: Family

    @cached_property
    def result(self) -> filters.Result:
        model = self.family.models(self.inputs)[0]
        series = {name: self.inputs.calm(role) for name, role in _ROLES.items() if name in model.series}
        return model.fit(self.inputs.frame(**series))

    @property
    def fit(self) -> Fit:
        return self.result._run.fits[0]

    def trend(self, name: str) -> Floats:
        return self.fit.state[:, self.fit.names.index(name), TREND]

    @cached_property
    def gap(self) -> Floats:
        return band.gap_of(self.fit, self.inputs.series["output"])

    def band(self, rows: slice = slice(None)) -> tuple[Floats, Floats]:
        run, rivals = self.result._run, self.family.models(self.inputs)[1:]
        fits = [self.fit, *(rival._solve(run.table, run.sample, self.fit.values, False) for rival in rivals)]
        margin = band.margin(fits, self.inputs.series["output"], rows)
        return self.gap[rows] - margin, self.gap[rows] + margin

    def contributions(self) -> dict[str, Floats]:
        """On a date that the model did not see, the rest of the gap is GDP's own doing."""
        sources, output = {"unemployment": "u", "judgement": CONSTANTS}, self.fit.names.index("y")
        found = self.fit.contributions
        others = {name: found[source][:, output] for name, source in sources.items() if source in found}
        return {"gdp": self.gap - sum(others.values()), **others}

    def nominal_trends(self) -> dict[str, Floats]:
        """Trend inflation and the natural real rate, from a Phillips curve and a policy rule in the gap."""
        inputs = self.inputs
        if "inflation" not in inputs.series:
            return {}
        series = {"x": np.where(inputs.excluded | inputs.episodes, np.nan, self.gap), "pi": inputs.calm("inflation")}
        if "rate" in inputs.series:
            real = inputs.calm("rate") - over_a_year(inputs.series["inflation"], inputs.periods_a_year)
            series |= {"r": real} if np.isfinite(real).any() else {}
        model = _only(built_in("rates"), series).with_values({"quarters": 4 / inputs.periods_a_year})
        trends = model.fit(inputs.frame(**series)).trend
        first = {
            "pi": np.isfinite(inputs.series["inflation"]).argmax() - 1,
            "r": np.isfinite(inputs.series.get("rate", [1])).argmax(),
        }
        # Before a series starts, its trend is a flat line that says nothing.
        return {
            column: np.where(np.arange(len(trends)) >= first[name], trends[name], np.nan)
            for name, column in (("pi", "trend_inflation"), ("r", "natural_rate"))
            if name in series
        }

    def columns(self) -> dict[str, Floats]:
        trend, a_year = self.trend("y"), self.inputs.periods_a_year
        columns = {"potential": np.exp(trend / 100), "gap": self.gap}
        columns |= dict(zip(("gap_low", "gap_high"), self.band(), strict=True))
        columns["potential_growth"] = a_year * np.diff(trend, prepend=np.nan)
        if "u" in self.fit.names:
            columns["natural_unemployment"] = self.trend("u")
        columns |= self.nominal_trends()
        return columns | ({"underlying_growth": a_year * self.trend("g")} if "g" in self.fit.names else {})


def over_a_year(per_period: Floats, periods: int) -> Floats:
    return np.asarray(pd.Series(per_period).rolling(periods).mean())
