"""A grid over rho and the variances' ratios, with a prior. Paths are averaged over it, and tests search it."""

from functools import cache
from itertools import product

import numpy as np

from okun.numerics.arrays import Floats

_RHOS = np.linspace(-0.9, 0.9, 13)
_MIXES = (0.0, 0.5, 1.0)  # q1 / (q1 + h)
# How far the structural path wanders over the sample, in standard errors of the sample's mean growth.
_WANDERS = np.array([0, 0.7, 1.4, 2.5, 4, 6.5, 10, 16, 25, 45, 100, 300])
_WANDER_PRIOR = np.array([20, 4, 6, 8, 10, 12, 12, 11, 8, 5, 3, 1])


def _unrestricted(length: int) -> tuple[Floats, Floats]:
    rho, mix, wander = np.array(list(product(_RHOS, _MIXES, _WANDERS))).T
    q2 = (wander / length) ** 2 * (mix + (1 - mix) * (1 - rho) ** 2)
    # Rho's prior has a standard deviation of 0.38. The factor 1 - rho turns the filter's flat prior on beta into one
    # on structural growth.
    prior = np.tile(_WANDER_PRIOR, len(rho) // len(_WANDERS)) * (1 - rho**2) ** 2 * (1 - rho)
    return np.column_stack([rho, mix, q2, 1 - mix]), prior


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
    """A part of the grid, enough to rank likelihood ratios."""
    full = thetas(kind, length)[0]
    if kind == "deterministic":
        return full
    wanders = [0, 2, 4, 5, 6, 7, 9, 11]
    full = full.reshape(-1, len(_WANDERS), 4)[:, wanders]
    chosen = full[wanders] if kind == "restricted" else full.reshape(len(_RHOS), len(_MIXES), -1, 4)[::2, ::2]
    return np.ascontiguousarray(chosen.reshape(-1, 4))
