"""The headline model: a persistent output gap, tied to unemployment by Okun's law."""

from dataclasses import replace
from functools import cache
from importlib.resources import files

from okun import filters
from okun.data.dates import FREQUENCIES
from okun.potential.inputs import Inputs


def model_text(frequency: str) -> str:
    return (files("okun.potential") / "models" / f"{frequency}.toml").read_text(encoding="utf-8")


@cache
def model(periods_a_year: int, with_unemployment: bool) -> filters.Model:
    """The model file, taking its series ready-made."""
    stated = filters.Model._from_text(model_text(FREQUENCIES[periods_a_year]), "the gap model")
    series = {name: replace(one, data=None) for name, one in stated.series.items()}
    if with_unemployment:
        return replace(stated, series=series)
    return replace(stated, series={"y": series["y"]}, equations={"cycle": stated.equations["cycle"]})


def fit(inputs: Inputs) -> filters.Result:
    series = {"y": inputs.used("output")}
    if "unemployment" in inputs.series:
        series["u"] = inputs.used("unemployment")
    return model(inputs.periods_a_year, "u" in series).fit(inputs.frame(**series))
