"""Standard errors from the observed information, by the delta method."""

from typing import NamedTuple

import numpy as np

from okun.numerics.arrays import Floats
from okun.tfp.elasticities import completed
from okun.tfp.search import PLACES, Optimum
from okun.tfp.system import pair

_STEP = 1e-4  # of a rough standard error
_FLAT = 1e-6  # curvature, in those units, below which a direction is not identified


class Errors(NamedTuple):
    named: dict[str, float]  # NaN where a parameter is held, on a boundary or not identified
    b: Floats  # (n, n), of B with the numeraire's row and column
    unidentified: list[str]


def _values(optimum: Optimum, x: Floats) -> Floats:
    system = optimum.system
    given = system.coefficients(x, optimum.rho_limit)
    return np.asarray(np.r_[list(given.named(system.adjustment, system.joint).values()), completed(given.b).ravel()])


def _gradient(optimum: Optimum, x: Floats) -> Floats:
    gradient = np.empty_like(x)
    optimum.system.loglike(x, optimum.rho_limit, gradient=gradient)
    return gradient


def standard_errors(optimum: Optimum) -> Errors:
    """Parameters on a boundary are taken as known."""
    system, x, scales = optimum.system, optimum.x, optimum.scales.copy()
    scales[[PLACES[name] for name in optimum.at_zero + ["rho"] * optimum.rho_on_bound]] = 0
    units = np.diag(scales)[scales > 0]
    slopes = [_gradient(optimum, x - _STEP * unit) - _gradient(optimum, x + _STEP * unit) for unit in units]
    information = np.array(slopes) @ units.T / (2 * _STEP)
    curvatures, directions = np.linalg.eigh((information + information.T) / 2)
    centre = _values(optimum, x)
    jacobian = np.array([_values(optimum, x + 1e-6 * unit) - centre for unit in units]).T / 1e-6
    loadings, flat = (jacobian @ directions) ** 2, curvatures < _FLAT
    variances = loadings[:, ~flat] @ (1 / curvatures[~flat])
    lost = loadings[:, flat].sum(axis=1) > 1e-4 * loadings.sum(axis=1)
    given = system.coefficients(x, optimum.rho_limit)
    names = list(given.named(system.adjustment, system.joint))
    # The shares' covariance was concentrated out, so its own sampling error is added here.
    explained = given.covariance - np.diag([0] * system.m + [given.h])
    wishart = (np.outer(np.diag(explained), np.diag(explained)) + explained**2) / system.data.shape[1]
    for i, j in zip(*np.triu_indices(system.m + system.joint), strict=True):
        variances[names.index(pair("R", int(i), int(j), system.m))] += wishart[i, j]
    fixed = [name for name, place in (PLACES | {"delta": -5 - system.m}).items() if not scales[place]]
    fixed += [pair("R", system.m, system.m, system.m)] * ("h" in optimum.at_zero)
    errors = np.where(lost, np.nan, np.sqrt(variances))
    return Errors(
        {name: np.nan if name in fixed else float(error) for name, error in zip(names, errors, strict=False)},
        errors[len(names) :].reshape(system.m + 1, -1),
        [name for name, gone in zip(names, lost, strict=False) if gone and name not in fixed],
    )
