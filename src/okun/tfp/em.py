"""The EM algorithm of the paper's Appendix 2, with a conditional M-step for the nonlinear measurement equations."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from okun.numerics.arrays import Floats
from okun.tfp import kalman, search
from okun.tfp.search import Optimum
from okun.tfp.system import System

_MOST_ITERATIONS, _TOLERANCE = 3000, 1e-5


def _state_step(optimum: Optimum, x: Floats, states: Floats, covariances: Floats) -> None:
    """rho, q1 and q2, from the second moments of (mu, beta, next mu, next beta)."""
    means = np.vstack([states[:, :-1], states[:, 1:]])
    own, across = covariances[0], covariances[1, :-1].sum(axis=0)
    moments = means @ means.T + np.block([[own[:-1].sum(axis=0), across], [across.T, own[1:].sum(axis=0)]])
    if optimum.scales[-4]:
        x[-4] = np.arcsin(np.clip((moments[0, 2] - moments[0, 1]) / moments[0, 0] / optimum.rho_limit, -1, 1))
    shocks = {-3: np.array([-optimum.rho_limit * np.sin(x[-4]), -1, 1, 0]), -2: np.array([0, -1, 0, 1])}
    for place, shock in shocks.items():
        if optimum.scales[place]:
            x[place] = np.sqrt(max(shock @ moments @ shock, 0) / means.shape[1])


def _measurement_step(system: System, scales: Floats, x: Floats, mu: Floats, spread: float) -> None:
    """A Gauss-Newton step that raises the expected log likelihood, and then h."""
    errors, m = system.residuals(x), system.m
    whiten = np.zeros((m + 1, m + 1))
    whiten[:m, :m] = np.linalg.inv(np.linalg.cholesky(errors[:m] @ errors[:m].T / len(mu)))
    whiten[m, m] = 1 / abs(x[-1])

    def misses(point: Floats) -> Floats:
        found = system.residuals(point)
        found[m] -= mu
        return np.asarray((whiten @ found).ravel())

    now, units = misses(x), np.diag(scales)[:-4][scales[:-4] > 0]
    jacobian = np.array([misses(x + 1e-6 * unit) - now for unit in units]).T / 1e-6
    step = np.linalg.lstsq(jacobian, -now)[0] @ units
    for size in 0.5 ** np.arange(12):
        if np.sum(misses(x + size * step) ** 2) <= now @ now:
            x += size * step
            break
    if scales[-1]:
        x[-1] = np.sqrt(np.mean((system.residuals(x)[m] - mu) ** 2) + spread)


def iterate(optimum: Optimum, base: Floats, hold: Mapping[str, float]) -> tuple[Optimum, Floats]:
    """Where EM stops from `base`, with the noise split among the variances; and each iteration's log likelihood."""
    system, start = optimum.system, base.copy()
    start[-4:] = 0.0, *(abs(base[-1]) * np.array([0.5, 0.25, 0.7]))
    x = search.holding(system, optimum.kind, hold, start)[0][0]
    heights = [system.loglike(x, optimum.rho_limit)]
    while len(heights) <= _MOST_ITERATIONS and (len(heights) == 1 or heights[-1] - heights[-2] > _TOLERANCE):
        theta = np.r_[optimum.rho_limit * np.sin(x[-4]), x[-3:] ** 2]
        states, covariances, _, _ = kalman.smooth(system.residuals(x)[-1:], theta[None])
        _state_step(optimum, x, states[0, 0], covariances[0])
        _measurement_step(system, optimum.scales, x, states[0, 0, 0], float(covariances[0, 0, :, 0, 0].mean()))
        heights.append(system.loglike(x, optimum.rho_limit))
    return replace(optimum, modes=x[None], heights=np.array(heights[-1:])), np.array(heights)
