"""Between the arrays that the samplers use and the parameters' names."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np

from okun.errors import ModelError, listing, suggest
from okun.numerics.arrays import Floats

_PREFIXES = ("", "with_")


def _shocks(kind: str, count: int) -> dict[str, tuple[int, int]]:
    """The entry of sigma behind each variance and correlation."""
    entries: dict[str, tuple[int, int]] = {}
    for i, prefix in enumerate(_PREFIXES[:count]):
        own = {f"{prefix}var_c": (i, i), f"{prefix}var_tau": (count + i, count + i), f"{prefix}rho": (i, count + i)}
        entries |= dict(list(own.items())[: {"dt": 1, "uc0": 2, "ucur": 3}[kind]])
    if count == 2:
        names = ("c", "with_c", "tau", "with_tau")
        for i, j in combinations(range(4), 2):
            if (j - i) % 2:
                (own_shock, a), (other, b) = sorted([(names[i], i), (names[j], j)])
                entries[f"corr_{own_shock}_{other}"] = (a, b)
    return entries


def trend_names(count: int, regimes: int) -> list[str]:
    return [prefix + name for prefix in _PREFIXES[:count] for name in ("tau0", *(f"mu{k + 1}" for k in range(regimes)))]


def named(kind: str, phi: Floats, sigma: Floats, delta: Floats) -> dict[str, Floats]:
    """GDP's parameters first."""
    _, count, order = phi.shape
    values = {f"{_PREFIXES[i]}phi{j + 1}": phi[:, i, j] for i in range(count) for j in range(order)}
    for name, (i, j) in _shocks(kind, count).items():
        values[name] = sigma[:, i, j] / (1 if i == j else np.sqrt(sigma[:, i, i] * sigma[:, j, j]))
    values |= dict(zip(trend_names(count, delta.shape[1] // count - 1), delta.T, strict=True))
    if kind != "dt":
        values["p_trend_dominates"] = (values["var_tau"] > values["var_c"]).astype(np.float64)
    return dict(sorted(values.items(), key=lambda item: (item[0].startswith("corr"), "with_" in item[0])))


def unnamed(given: Mapping[str, Any], kind: str, count: int, order: int, regimes: int) -> tuple[Floats, Floats, Floats]:
    """phi and sigma, a row for each value of any parameter given as an array; and delta, NaN where not given."""
    lags = [f"{prefix}phi{j + 1}" for prefix in _PREFIXES[:count] for j in range(order)]
    shocks, trends = _shocks(kind, count), trend_names(count, regimes)
    for name in given:
        if name not in (*lags, *shocks, *trends):
            raise ModelError(f"The model has no parameter {name}. {suggest(name, [*lags, *shocks, *trends])}")
    if absent := [name for name in (*lags, *shocks) if name not in given]:
        raise ModelError(f"The parameters lack {listing(absent)}. Give a value for each.")
    try:
        arrays = np.broadcast_arrays(*(np.asarray(given[name], dtype=np.float64).ravel() for name in (*lags, *shocks)))
        delta = np.array([float(given.get(name, np.nan)) for name in trends])
    except (TypeError, ValueError):
        raise ModelError(
            "Give tau0 and the drifts as numbers, and the rest as numbers or equally long arrays."
        ) from None
    values = dict(zip((*lags, *shocks), arrays, strict=True))
    for name, value in values.items():
        valid = value > 0 if "var_" in name else np.abs(value) <= 1 if name in shocks else True
        if not np.all(valid & np.isfinite(value)):
            raise ModelError(f"{name} is out of range. Variances are positive, and correlations lie in [-1, 1].")
    sigma = np.zeros((len(arrays[0]), 2 * count, 2 * count))
    for name, (i, j) in shocks.items():  # each correlation is listed after its variances
        sigma[:, i, j] = sigma[:, j, i] = values[name] * (1 if i == j else np.sqrt(sigma[:, i, i] * sigma[:, j, j]))
    if count == 2 and np.linalg.eigvalsh(sigma).min() < 0:
        raise ModelError("The correlations contradict each other: no covariance has them. Move them towards zero.")
    return np.column_stack(arrays[: len(lags)]).reshape(-1, count, order), sigma, delta
