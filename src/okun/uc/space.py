"""The parameters that do not integrate out, mapped to unbounded coordinates, with their prior density there."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import multigammaln, ndtr

from okun.numerics.arrays import Bools, Floats

EDGE = 0.99  # the paper's results, though not its text, shrink the stationary region by this factor
_LOG_2PI = np.log(2 * np.pi)


class Parameters(NamedTuple):
    phi: Floats  # (B, n, p)
    sigma: Floats  # (B, 2n, 2n): the cycles' shocks, then the trends'
    log_prior: Floats  # of the coordinates


def _from_partial(partial: Floats) -> tuple[Floats, Floats]:
    """Autoregressive coefficients from partial autocorrelations (B, p), and the log Jacobian (Monahan 1984)."""
    phi, jacobian = partial.copy(), np.zeros(len(partial))
    for k in range(1, partial.shape[1]):
        last = partial[:, k]
        phi[:, :k] -= last[:, None] * phi[:, k - 1 :: -1]
        jacobian += (k + 1) // 2 * np.log1p(-last)
        if k > 1:
            jacobian += k // 2 * np.log1p(last)
    return phi, jacobian


def is_stationary(phi: Floats) -> Bools:
    stationary = np.ones(len(phi), dtype=np.bool_)
    while phi.shape[1]:
        last = phi[:, -1:]
        stationary &= np.abs(last[:, 0]) < 1
        phi = (phi[:, :-1] + last * phi[:, -2::-1]) / (1 - last**2) if phi.shape[1] > 1 else phi[:, :0]
    return stationary


def _cycle(partial: Floats, mean: tuple[float, ...], variance: float) -> tuple[Floats, Floats]:
    """phi, and the normal prior's log density on the partial autocorrelations, before truncation."""
    phi, jacobian = _from_partial(partial)
    phi *= EDGE
    constant = len(mean) * (np.log(EDGE) - 0.5 * (_LOG_2PI + np.log(variance)))
    density = constant + jacobian - 0.5 * ((phi - mean) ** 2).sum(axis=1) / variance
    # Beyond order 2 the region is not convex, so shrinking it takes a sliver outside.
    return phi, density if len(mean) < 3 else np.where(is_stationary(phi), density, -np.inf)


@cache
def stationary_mass(mean: tuple[float, ...], variance: float) -> float:
    """The normal prior's mass on the region, by Gauss-Legendre quadrature."""
    nodes, weights = np.polynomial.legendre.leggauss(min(300, round(1e6 ** (1 / len(mean)))))
    grid = np.indices([len(nodes)] * len(mean)).reshape(len(mean), -1).T
    return float(np.exp(_cycle(nodes[grid], mean, variance)[1]) @ weights[grid].prod(axis=1))


@dataclass(frozen=True)
class Space:
    """With `bounds`, the variances and rho are uniform, as for one series; otherwise sigma is inverse Wishart."""

    kind: str
    phi_mean: tuple[float, ...]
    phi_variance: float
    bounds: tuple[float, float] | None = None
    wishart_scale: tuple[float, ...] = ()  # a series
    wishart_df: float = 0.0

    @property
    def count(self) -> int:
        return len(self.wishart_scale) or 1

    @property
    def dimension(self) -> int:
        shocks = {"dt": 1, "uc0": 2, "ucur": 3}[self.kind] if self.bounds else self.count * (2 * self.count + 1)
        return self.count * len(self.phi_mean) + shocks

    def unpack(self, points: Floats) -> Parameters:
        order = len(self.phi_mean)
        cycles, shocks = np.split(points, [self.count * order], axis=1)
        with np.errstate(all="ignore"):  # a far-out point gets a density of zero
            uniform, density = _to_uniform(cycles)
            phi, normal = _cycle(2 * uniform.reshape(-1, order) - 1, self.phi_mean, self.phi_variance)
            density += normal.reshape(len(points), -1).sum(axis=1)
            density += self.count * np.log(2**order / stationary_mass(self.phi_mean, self.phi_variance))
            sigma, other = self._uniform(shocks, self.bounds) if self.bounds else self._wishart(shocks)
            density = np.nan_to_num(density + other, nan=-np.inf, neginf=-np.inf, posinf=-np.inf)
        return Parameters(phi.reshape(len(points), self.count, order), sigma, density)

    @staticmethod
    def _uniform(points: Floats, bounds: tuple[float, float]) -> tuple[Floats, Floats]:
        uniform, density = _to_uniform(points)
        sigma = np.zeros((len(points), 2, 2))
        for k in range(min(2, points.shape[1])):
            sigma[:, k, k] = bounds[k] * uniform[:, k]
        if points.shape[1] == 3:
            sigma[:, 0, 1] = sigma[:, 1, 0] = (2 * uniform[:, 2] - 1) * np.sqrt(sigma[:, 0, 0] * sigma[:, 1, 1])
        return sigma, density

    def _wishart(self, points: Floats) -> tuple[Floats, Floats]:
        """The coordinates are a Cholesky factor, with its diagonal in logs, of sigma in the prior's units."""
        size, freedom = 2 * self.count, self.wishart_df
        factor = np.zeros((size, size, len(points)))
        factor[np.tril_indices(size, -1)] = 0.5 * points[:, size:].T
        factor[np.diag_indices(size)] = np.exp(0.5 * points[:, :size].T - 0.5)
        inverse = np.zeros_like(factor)
        for i in range(size):
            inverse[i] = (np.eye(size)[i][:, None] - (factor[i, :i, None] * inverse[:i]).sum(axis=0)) / factor[i, i]
        density = (0.5 * points[:, :size] - 0.5) @ (-np.arange(size) - freedom) - 0.5 * (inverse**2).sum(axis=(0, 1))
        density += (size - points.shape[1] - freedom * size / 2) * np.log(2) - multigammaln(freedom / 2, size)
        factor *= np.sqrt(np.tile(self.wishart_scale, 2))[:, None, None]
        return np.einsum("ikb,jkb->bij", factor, factor), density


def _to_uniform(points: Floats) -> tuple[Floats, Floats]:
    """Probits: a posterior that is flat up to a bound then has a normal tail."""
    density = -0.5 * (np.einsum("bi,bi->b", points, points) + points.shape[1] * _LOG_2PI)
    return ndtr(points), density
