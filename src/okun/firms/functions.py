"""The production functions as moment conditions, in log output y, the variable input v and capital k."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from okun.clustering import Linear
from okun.numerics.arrays import Floats, Ints


class Function(NamedTuple):
    moments: Linear
    dimensions: tuple[tuple[str, ...], ...]
    instruments: tuple[str, ...]


def _in_levels(regressors: Mapping[str, str]) -> Linear:
    """Equation (5.1), whose intercept is a level and is quasi-differenced with the rest."""
    lagged = {name: term if term == "1" else f"{term}(-1)" for name, term in regressors.items()}
    return Linear("y", regressors, lagged_response="y(-1)", lagged_regressors=lagged)


_SIMPLE = {"intercept": "1", "variable": "v"}
FUNCTIONS = {
    "one-input": Function(
        Linear("y", _SIMPLE, lagged_response="y(-1)", lagged_regressors={"variable": "v(-1)"}),
        (("intercept",), ("variable",)),
        ("1", "v(-1)", "v(-2)"),
    ),
    "cobb-douglas": Function(
        _in_levels(_SIMPLE | {"capital": "k", "trend": "t"}),
        (("intercept",), ("variable",), ("capital",)),
        ("1", "k", "k(-1)", "v(-1)", "t"),
    ),
    "translog": Function(
        _in_levels(_SIMPLE | {"variable_squared": "v^2", "capital": "k", "interaction": "vk", "trend": "t"}),
        (("intercept",), ("variable", "variable_squared"), ("capital",)),
        ("1", "k", "k(-1)", "v(-1)", "v^2(-1)", "vk(-1)", "t"),
    ),
}


def columns(function: str, logs: Mapping[str, Floats], times: Ints, origin: Mapping[str, float]) -> dict[str, Floats]:
    found = {
        "y": logs["output"],
        "v": logs["variable"] - origin["variable"] if origin["variable"] else logs["variable"],
    }
    if function != "one-input":
        found |= {"k": logs["capital"] - origin["capital"], "t": (times - times.min()).astype(np.float64)}
    if function == "translog":
        found |= {"v^2": found["v"] ** 2, "vk": found["v"] * found["k"]}
    return found


def loadings(data: Mapping[str, Floats]) -> dict[str, Floats | float]:
    """What multiplies each parameter in the variable input's elasticity, equation (5.5)."""
    return {"variable": 1.0} | ({"variable_squared": 2 * data["v"], "interaction": data["k"]} if "vk" in data else {})
