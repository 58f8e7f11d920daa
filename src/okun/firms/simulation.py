"""The data-generating process of section 4 of Cheng, Schorfheide and Shao (2023)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from okun.errors import ModelError

# Table 2's cell sizes. Its rows run from the intercept 0 down to -6, and ours upwards.
DESIGNS = {
    1: np.full((3, 3), 100),
    2: (130 - 90 * np.eye(3, dtype=int))[::-1],
    3: (40 + 180 * np.eye(3, dtype=int))[::-1],
}
INTERCEPTS, ELASTICITIES, RHO = (-6.0, -3.0, 0.0), (0.2, 0.5, 0.8), 0.64
_KAPPA, _PHI, _SIGMA_EPSILON, _MU_D, _SIGMA_D = 1 / 3, 0.9, 0.01, 0.01, 0.35
_FIRST_YEAR = 2001


def simulate(
    periods: int = 20,
    *,
    design: int = 1,
    firms: int = 900,
    intercepts: Sequence[float] = INTERCEPTS,
    elasticities: Sequence[float] = ELASTICITIES,
    rho: float = RHO,
    seed: int = 0,
) -> pd.DataFrame:
    """Firms that maximise profits under the production function (2.10), with `periods` usable years and two for lags.

    The columns are `firm`, `year`, log output `y`, the log variable input `v`, its log `share` of revenue, `true_a` and
    `true_b`. Design 1 has cells of equal size; designs 2 and 3 need three values of each parameter.
    """
    shape = (len(intercepts), len(elasticities))
    if design not in DESIGNS or (design != 1 and shape != (3, 3)):
        raise ModelError("The design is 1, or with three intercepts and three elasticities, 2 or 3.")
    if min(periods, firms, *shape) < 1 or not abs(rho) < 1 or not all(0 < b < 1 / (1 - _KAPPA) for b in elasticities):
        raise ModelError(
            "Simulate at least one firm and period, with rho between -1 and 1 and elasticities from 0 to 1.5."
        )
    sizes = (np.ones(shape) if design == 1 else DESIGNS[design]).ravel()
    cells = np.searchsorted(sizes.cumsum() / sizes.sum(), (np.arange(firms) + 0.5) / firms)
    a, b = np.array(intercepts, float)[cells // shape[1]], np.array(elasticities, float)[cells % shape[1]]
    random, length = np.random.default_rng(seed), periods + 2
    d = _MU_D + _SIGMA_D * random.normal(size=firms)
    omega, eta = (
        mean / (1 - root) + random.normal(size=firms) / np.sqrt(1 - root**2) for mean, root in ((a, rho), (d, _PHI))
    )
    y, v, share = np.empty((3, firms, length))
    for t in range(length):
        xi, nu, epsilon = random.normal(size=(3, firms))
        omega, eta = a + rho * omega + xi, d + _PHI * eta + nu
        constant = np.log((1 - _KAPPA) * b) + ((1 - _KAPPA) * _SIGMA_EPSILON) ** 2 / 2
        v[:, t] = (eta + (1 - _KAPPA) * omega + constant) / (1 - (1 - _KAPPA) * b)  # equation (A.3)
        y[:, t] = b * v[:, t] + omega + _SIGMA_EPSILON * epsilon
        share[:, t] = v[:, t] - eta - (1 - _KAPPA) * y[:, t]
    keys = {"firm": np.repeat(np.arange(firms) + 1, length), "year": np.tile(_FIRST_YEAR + np.arange(length), firms)}
    truth = {"true_a": np.repeat(a, length), "true_b": np.repeat(b, length)}
    return pd.DataFrame(keys | {"y": y.ravel(), "v": v.ravel(), "share": share.ravel()} | truth, copy=False)
