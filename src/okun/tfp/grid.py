"""A grid over rho and the variances' ratios, with a prior. Paths are averaged over it, and tests search it."""

from functools import cache
from itertools import product

import numpy as np

from okun.numerics.arrays import Floats

_RHOS = np.linspace(-0.9, 0.9, 13)
_MIXES = np.array([0, 0.5, 1])  # q1 / (q1 + h)
# How far the structural path wanders over the sample, in standard errors of the sample's mean growth.
_WANDERS = np.array([0, 0.7, 1.4, 2.5, 4, 6.5, 10, 16, 25, 45, 100, 300])
_WANDER_PRIOR = np.array([20, 4, 6, 8, 10, 12, 12, 11, 8, 5, 3, 1])


def _combinations(length: int, rhos: Floats, mixes: Floats, wanders: Floats) -> Floats:
    rho, mix, wander = np.array(list(product(rhos, mixes, wanders))).T
    return np.column_stack([rho, mix, (wander / length) ** 2 * (mix + (1 - mix) * (1 - rho) ** 2), 1 - mix])


def _unrestricted(length: int) -> tuple[Floats, Floats]:
    full = _combinations(length, _RHOS, _MIXES, _WANDERS)
    rho = full[:, 0]
    # Rho's prior has a standard deviation of 0.38. The factor 1 - rho turns the filter's flat prior on beta into one
    # on structural growth.
    prior = np.tile(_WANDER_PRIOR, len(rho) // len(_WANDERS)) * (1 - rho**2) ** 2 * (1 - rho)
    return full, prior


def _restricted(length: int) -> tuple[Floats, Floats]:
    level, slope = np.array(list(product(_WANDERS, repeat=2))).T
    thetas = np.column_stack(
        [np.ones_like(level), (level / length) ** 2, (3 * slope / length**2) ** 2, np.ones_like(level)]
    )
    return thetas, np.outer(_WANDER_PRIOR, _WANDER_PRIOR).ravel()


@cache
def thetas(kind: str, length: int) -> tuple[Floats, Floats]:
    """Rows of (rho, q1, q2, h), each up to a common scale of its variances, and their prior weights."""
    if kind == "deterministic":
        return np.array([[1.0, 0, 0, 1]]), np.ones(1)
    return _restricted(length) if kind == "restricted" else _unrestricted(length)


@cache
def coarse(kind: str, length: int) -> Floats:
    """Enough points to rank likelihood ratios. A long sample's likelihood is sharp, and needs more."""
    full, some = thetas(kind, length)[0], [0, 2, 4, 5, 6, 7, 9, 11]
    if kind == "deterministic":
        return full
    if kind == "restricted":
        return np.ascontiguousarray(full.reshape(-1, len(_WANDERS), 4)[some][:, some].reshape(-1, 4))
    step, wanders = (2, _WANDERS[some]) if length <= 80 else (1, np.r_[0, np.geomspace(1.4, 3 * length, 24)])
    # Without q2, a rho near one can mimic it. A null that could not reach those would lose by the grid's fault.
    persistent = _combinations(
        length, np.array([0.75, 0.9, 0.96, 0.99]), np.array([0.03, 0.1, 0.25, 0.55]), np.zeros(1)
    )
    return np.vstack([_combinations(length, _RHOS[::step], _MIXES[::step], wanders), persistent])
