"""The headline: a persistent output gap that leaves its mark on potential, tied to unemployment by Okun's law."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.resources import files

import numpy as np
import pandas as pd

from okun import filters
from okun.data.dates import FREQUENCIES
from okun.errors import ModelError
from okun.filters.equations import GAP, TREND
from okun.filters.fit import Fit
from okun.numerics.arrays import Floats
from okun.numerics.statistics import Z90
from okun.potential.inputs import Inputs

_ROLES = {"y": "output", "u": "unemployment"}


def model_text(name: str) -> str:
    return (files("okun.potential") / "models" / f"{name}.toml").read_text(encoding="utf-8")


def _only(stated: filters.Model, names: list[str]) -> filters.Model:
    """These series, taken ready-made, and the equations that need no other."""
    places = {place for place, name in enumerate(stated.series) if name in names}
    rows = {row.name: {term.series for term in row.form.coefficients} for row in stated._design(4, False).rows}
    equations = {name: equation for name, equation in stated.equations.items() if rows[name] <= places}
    series = {name: replace(one, data=None) for name, one in stated.series.items() if name in names}
    return replace(stated, series=series, equations=equations)


@cache
def _built_in(name: str, *series: str) -> filters.Model:
    return _only(filters.Model._from_text(model_text(name), f"the model {name}"), list(series))


def model_for(inputs: Inputs, own: filters.Model | None) -> filters.Model:
    observed = [name for name, role in _ROLES.items() if role in inputs.series]
    if own is None:
        return _built_in(FREQUENCIES[inputs.periods_a_year], *observed, "g")
    if "y" not in own.series or any(name not in _ROLES and not one.latent for name, one in own.series.items()):
        raise ModelError(
            "A model for okun gap has the series y for output, perhaps u for unemployment, and otherwise only latent "
            "ones. Start from what okun model gap prints, or use okun filter."
        )
    return _only(own, [name for name, one in own.series.items() if name in observed or one.latent])


@dataclass(frozen=True)
class Headline:
    inputs: Inputs
    model: filters.Model

    @cached_property
    def result(self) -> filters.Result:
        series = {name: self.inputs.calm(role) for name, role in _ROLES.items() if name in self.model.series}
        return self.model.fit(self.inputs.frame(**series))

    @property
    def fit(self) -> Fit:
        return self.result._run.fits[0]

    def trend(self, name: str) -> Floats:
        return self.fit.state[:, self.fit.names.index(name), TREND]

    @cached_property
    def gap(self) -> Floats:
        """Wherever GDP is known, even if the model did not see it, its distance from potential."""
        output = self.inputs.series["output"]
        return np.where(
            np.isfinite(output), output - self.trend("y"), self.fit.state[:, self.fit.names.index("y"), GAP]
        )

    @cached_property
    def margin(self) -> Floats:
        errors = self.fit.errors[:, self.fit.names.index("y")]
        return np.asarray(Z90 * np.where(np.isfinite(self.inputs.series["output"]), errors[:, TREND], errors[:, GAP]))

    def contributions(self) -> dict[str, Floats]:
        """On a date that the model did not see, the rest of the gap is GDP's own doing."""
        if "u" not in self.fit.names:
            return {"gdp": self.gap}
        theirs = self.fit.contributions["u"][:, self.fit.names.index("y")]
        return {"gdp": self.gap - theirs, "unemployment": theirs}

    def nominal_trends(self) -> dict[str, Floats]:
        """Trend inflation and the natural real rate, from a Phillips curve and a policy rule in the gap."""
        inputs = self.inputs
        if "inflation" not in inputs.series:
            return {}
        series = {"x": np.where(inputs.excluded | inputs.episodes, np.nan, self.gap), "pi": inputs.calm("inflation")}
        if "rate" in inputs.series:
            real = inputs.calm("rate") - over_a_year(inputs.series["inflation"], inputs.periods_a_year)
            series |= {"r": real} if np.isfinite(real).any() else {}
        model = _built_in("rates", *series).with_values({"quarters": 4 / inputs.periods_a_year})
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
        columns |= {"gap_low": self.gap - self.margin, "gap_high": self.gap + self.margin}
        columns["potential_growth"] = a_year * np.diff(trend, prepend=np.nan)
        if "u" in self.fit.names:
            columns["natural_unemployment"] = self.trend("u")
        columns |= self.nominal_trends()
        return columns | ({"underlying_growth": a_year * self.trend("g")} if "g" in self.fit.names else {})


def over_a_year(per_period: Floats, periods: int) -> Floats:
    return np.asarray(pd.Series(per_period).rolling(periods).mean())
