"""The prior that compared models share, and its default, which follows the data's scale."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from okun.errors import ModelError, suggest
from okun.numerics.arrays import Floats

_POSITIVE = ("variance", "bound", "scale")

MEANINGS = {
    "phi_mean": "The cycle's coefficients are normal with these means, cut to the stationary region",
    "phi_variance": "and this variance",
    "var_c_bound": "The variance of the cycle's shocks is uniform from 0 to this",
    "var_tau_bound": "The variance of the trend's shocks is uniform from 0 to this",
    "drift_mean": "Each regime's drift a period is normal with this mean",
    "drift_variance": "and this variance",
    "tau0_mean": "The trend before the sample is normal with this mean",
    "tau0_variance": "and this variance",
    "with_drift_mean": "The second series' drifts are normal with this mean",
    "with_drift_variance": "and this variance",
    "with_tau0_mean": "Its trend before the sample is normal with this mean",
    "with_tau0_variance": "and this variance",
    "wishart_df": "With two series, the shocks' covariance is inverse Wishart with these degrees of freedom",
    "wishart_scale": "and this scale for GDP's shocks",
    "with_wishart_scale": "and this one for the second series' shocks",
}
TWO_SERIES = tuple(name for name in MEANINGS if name.startswith(("with_", "wishart_")))


@dataclass(frozen=True, kw_only=True)
class Prior:
    """A field left at None follows the data. `Result.tables["prior"]` shows the values used, and what they mean."""

    phi_mean: tuple[float, ...] | None = None
    phi_variance: float = 1.0
    var_c_bound: float | None = None
    var_tau_bound: float | None = None
    drift_mean: float | None = None
    drift_variance: float | None = None
    tau0_mean: float | None = None
    tau0_variance: float | None = None
    with_drift_mean: float | None = None
    with_drift_variance: float | None = None
    with_tau0_mean: float | None = None
    with_tau0_variance: float | None = None
    wishart_df: float = 7.0
    wishart_scale: float | None = None
    with_wishart_scale: float | None = None

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if name == "phi_mean" and value is not None:
                listed = value.split(",") if isinstance(value, str) else np.atleast_1d(value)
                object.__setattr__(self, name, tuple(_number(name, item) for item in listed))
            elif value is not None or name in ("phi_variance", "wishart_df"):
                object.__setattr__(self, name, _number(name, value))
        if self.wishart_df <= 5:
            raise ModelError("The prior's wishart_df must exceed 5, or the shocks' variances have no mean.")
        if self.phi_variance < 0.01:
            raise ModelError("The prior's phi_variance must be at least 0.01, for its normalisation to be exact.")

    @classmethod
    def preset(cls, name: str) -> "Prior":
        """`default`, or `grant-chan`: the paper's, which suits quarterly US GDP in billions only."""
        if name not in _PRESETS:
            raise ModelError(f"There is no prior {name}. {suggest(name, _PRESETS)}")
        return cls().with_values(_PRESETS[name])

    def with_values(self, values: Mapping[str, Any]) -> "Prior":
        known = [field.name for field in fields(self)]
        for name in values:
            if name not in known:
                raise ModelError(f"The prior has no setting {name}. {suggest(name, known)}")
        return replace(self, **values)


_PRESETS: dict[str, dict[str, float]] = {
    "default": {},
    "grant-chan": {
        "var_c_bound": 3,
        "var_tau_bound": 3,
        "drift_mean": 0.75,
        "drift_variance": 1,
        "tau0_mean": 750,
        "tau0_variance": 100,
        "with_drift_mean": 0,
        "with_drift_variance": 1,
        "with_tau0_mean": 10,
        "with_tau0_variance": 100,
        "wishart_scale": 1,
        "with_wishart_scale": 1,
    },
}


def _number(name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    positive = name.endswith(_POSITIVE)
    if not (1e-30 if positive else -1e30) < number < 1e30:
        raise ModelError(f"The prior's {name} is {value}. Give a {'positive ' * positive}finite number.")
    return number


def cycle_mean(prior: Prior, order: int) -> tuple[float, ...]:
    """The paper's means, with zeros for further lags. One lag keeps their sum."""
    if prior.phi_mean is None:
        return (0.6,) if order == 1 else (1.3, -0.7, *[0.0] * (order - 2))
    if len(prior.phi_mean) != order:
        raise ModelError(f"The prior's phi_mean must list {order} means, one for each lag of the cycle.")
    return prior.phi_mean


def scaled_to(prior: Prior, values: Floats) -> dict[str, float]:
    """Every scalar setting, for data (T, n). The multiples of growth's variance give the paper's prior on its data."""
    settings = {"phi_variance": prior.phi_variance, "wishart_df": prior.wishart_df}
    for prefix, series in zip(("", "with_"), values.T, strict=False):
        first = int(np.isfinite(series).argmax())
        mean, variance = float(np.nanmean(np.diff(series))), float(np.nanvar(np.diff(series), ddof=1))
        if not prefix:
            settings |= {"var_c_bound": 3.25 * variance, "var_tau_bound": 3.25 * variance}
        settings |= {
            f"{prefix}drift_mean": mean,
            f"{prefix}drift_variance": 1.1 * variance,
            f"{prefix}tau0_mean": float(series[first] - first * mean),
            f"{prefix}tau0_variance": 110 * variance,
            f"{prefix}wishart_scale": 1.08 * variance,
        }
    given = {name: getattr(prior, name) for name in settings}
    return {name: value if given[name] is None else given[name] for name, value in settings.items()}
