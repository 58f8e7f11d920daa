"""Structural growth: at the estimates, or averaged over what the data leave uncertain."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from okun.numerics.arrays import Floats
from okun.numerics.statistics import Z90
from okun.tfp import grid, kalman
from okun.tfp.search import Optimum

_POINTS = 8  # of the grid, at which the share equations' uncertainty is carried into the path


class Path(NamedTuple):
    mean: Floats
    low: Floats
    high: Floats


def _structural(kind: str, thetas: Floats, states: Floats, covariances: Floats) -> tuple[Floats, Floats]:
    """Means (G, K, T) and variances (G, T): of beta / (1 - rho), or of mu when rho is one."""
    if kind != "unrestricted":
        return states[:, :, 0], covariances[:, 0, :, 0, 0]
    factor = 1 / (1 - thetas[:, :1])
    return states[:, :, 1] * factor[:, None], covariances[:, 0, :, 1, 1] * factor**2


def smoothed(optimum: Optimum) -> tuple[Floats, Floats, Floats]:
    """mu and beta (2, T), their standard errors, and the standardised innovations, at the estimates."""
    states, covariances, innovations, _ = kalman.smooth(optimum.system.residuals(optimum.x)[-1:], optimum.theta[None])
    return states[0, 0], np.sqrt(np.einsum("tii->it", covariances[0, 0]).clip(0)), innovations[0, 0]


def plug_in(optimum: Optimum) -> Path:
    states, errors, _ = smoothed(optimum)
    mean, sd = states[0], errors[0]
    if optimum.kind == "unrestricted":
        mean, sd = states[1] / (1 - optimum.theta[0]), errors[1] / (1 - optimum.theta[0])
    return Path(mean, mean - Z90 * sd, mean + Z90 * sd)


def regression(optimum: Optimum) -> Floats:
    """TFP growth less its input bias, then what explains it besides mu: the shares' residuals, and the cycle."""
    system, x = optimum.system, optimum.x
    cycle = system.data[-2:-1] if optimum.kind != "deterministic" else system.data[:0]
    unbiased = system.data[-1] - x[system.m : 2 * system.m] @ system.data[-2 - system.m : -2]
    return np.vstack([unbiased, system.residuals(x)[:-1], cycle])


def _from_shares(optimum: Optimum, thetas: Floats) -> Floats:
    """The variance that the share equations' parameters add, by the delta method."""
    system = optimum.system
    errors, jacobian = system.residuals(optimum.x)[:-1], system.share_jacobian(optimum.x)
    jacobian *= system.scales[: len(jacobian), None, None]
    weighted = np.linalg.solve(errors @ errors.T / errors.shape[1], jacobian[:, :-1])
    information = weighted.reshape(len(jacobian), -1) @ jacobian[:, :-1].reshape(len(jacobian), -1).T
    states, covariances, _, _ = kalman.smooth(np.ascontiguousarray(jacobian[:, -1]), thetas)
    response = _structural(optimum.kind, thetas, states, covariances)[0].mean(axis=0)
    return np.asarray((response * (np.linalg.pinv(information, 1e-10, hermitian=True) @ response)).sum(axis=0))


def _mixture(weights: Floats, means: Floats, variances: Floats) -> Path:
    """Of normal distributions (G, T). Its quantiles come from Newton steps, each held to a typical spread."""
    mean, kept = weights @ means, weights > 1e-3 / len(weights)
    weights, means, sds = weights[kept] / weights[kept].sum(), means[kept], np.sqrt(variances[kept])
    spread, levels = weights @ sds, np.array([[0.05], [0.95]])
    ends = mean + Z90 * spread * np.array([[-1], [1]])
    for _ in range(50):
        z = (ends[:, None] - means) / sds
        steps = (levels - weights @ ndtr(z)) / (weights @ (np.exp(-(z**2) / 2) / sds)) * np.sqrt(2 * np.pi)
        ends += steps.clip(-spread / 2, spread / 2)
        if (np.abs(steps) < 0.01 * spread).all():
            break
    return Path(mean, *ends)


def averaged(optimum: Optimum) -> Path:
    """The posterior over the grid, with flat priors on the regression's coefficients and on the log of the scale."""
    series = regression(optimum)
    thetas, prior = grid.thetas(optimum.kind, series.shape[1])
    states, covariances, innovations, log_dets = kalman.smooth(series, thetas)
    products = innovations @ innovations.transpose(0, 2, 1)
    inverse = np.linalg.inv(products[:, 1:, 1:])
    slopes = (inverse @ products[:, 1:, :1])[:, :, 0]
    squares = products[:, 0, 0] - (slopes * products[:, 0, 1:]).sum(axis=1)
    freedom = innovations.shape[2] - slopes.shape[1]
    heights = np.log(prior) - (log_dets - np.linalg.slogdet(inverse)[1] + freedom * np.log(squares)) / 2
    weights = np.exp(heights - heights.max())
    weights /= weights.sum()
    paths, variances = _structural(optimum.kind, thetas, states, covariances)
    means = paths[:, 0] - (slopes[:, None] @ paths[:, 1:])[:, 0]
    variances = (variances + (paths[:, 1:] * (inverse @ paths[:, 1:])).sum(axis=1)) * squares[:, None] / (freedom - 2)
    typical = np.searchsorted(weights.cumsum(), (np.arange(_POINTS) + 0.5) / _POINTS)
    return _mixture(weights, means, variances + _from_shares(optimum, thetas[typical]))
