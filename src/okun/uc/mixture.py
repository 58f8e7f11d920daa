"""A mixture of Student-t densities, fitted to weighted points by minimising the cross-entropy."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from okun.numerics.arrays import Floats


def log_sum(values: Floats, axis: int = 0) -> Floats:
    """log(sum(exp(values))), several times faster than scipy's on small arrays."""
    top = np.maximum(values.max(axis=axis, keepdims=True), -1e300)
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(np.exp(values - top).sum(axis=axis)) + top.squeeze(axis))


def normalised(log_weights: Floats) -> Floats:
    return np.asarray(np.exp(log_weights - log_sum(log_weights)))


def _moments(points: Floats) -> Floats:
    """1, the coordinates and their products, (features, N): each quadratic form is then one matrix product."""
    padded = np.vstack([np.ones(len(points)), points.T])
    return np.vstack([padded[i] * padded[i:] for i in range(len(padded))])


@dataclass(frozen=True)
class Mixture:
    shares: Floats  # (K,)
    means: Floats  # (K, d)
    scales: Floats  # (K, d, d)
    freedom: Floats  # (K,)

    @classmethod
    def broad(cls, dimension: int) -> "Mixture":
        """Heavier in its tails than any prior in these coordinates."""
        return cls(np.ones(1), np.zeros((1, dimension)), np.eye(dimension)[None], np.array([4.0]))

    def blend(self, other: "Mixture", share: float) -> "Mixture":
        rest = (np.concatenate([getattr(self, name), getattr(other, name)]) for name in ("means", "scales", "freedom"))
        return Mixture(np.r_[(1 - share) * self.shares, share * other.shares], *rest)

    def widened(self, factor: float, freedom: float) -> "Mixture":
        return Mixture(self.shares, self.means, factor * self.scales, np.full_like(self.freedom, freedom))

    @cached_property
    def _roots(self) -> Floats:
        return np.asarray(np.linalg.cholesky(self.scales))

    @cached_property
    def _forms(self) -> Floats:
        """Each component's squared distance, as coefficients on the moments."""
        inverse = np.linalg.inv(self._roots)
        affine = np.concatenate([-inverse @ self.means[:, :, None], inverse], axis=2)
        rows, columns = np.triu_indices(affine.shape[2])
        return np.asarray((affine.transpose(0, 2, 1) @ affine)[:, rows, columns] * np.where(rows == columns, 1, 2))

    def _log_terms(self, moments: Floats) -> tuple[Floats, Floats]:
        """Each component's log share times density, (K, N), and its 1 + distance / freedom."""
        nu, dimension = self.freedom, self.means.shape[1]
        constant = np.log(self.shares) + gammaln((nu + dimension) / 2) - gammaln(nu / 2)
        constant -= dimension / 2 * np.log(nu * np.pi) + np.log(np.einsum("kii->ki", self._roots)).sum(axis=1)
        spread = np.maximum((self._forms / nu[:, None]) @ moments, 0) + 1
        return constant[:, None] - (nu[:, None] + dimension) / 2 * np.log(spread), spread

    def log_density(self, points: Floats) -> Floats:
        blocks = np.array_split(points, 1 + len(points) // 2048)  # small enough to stay in the cache
        return np.concatenate([log_sum(self._log_terms(_moments(block))[0]) for block in blocks])

    def sample(self, size: int, random: np.random.Generator) -> Floats:
        parts = []
        counts = random.multinomial(size, self.shares / self.shares.sum())
        for count, mean, root, nu in zip(counts, self.means, self._roots, self.freedom, strict=True):
            stretch = np.sqrt(nu / random.chisquare(nu, (count, 1)))
            parts.append(mean + stretch * (random.normal(size=(count, len(mean))) @ root.T))
        return np.concatenate(parts)[random.permutation(size)]

    def refit(self, points: Floats, weights: Floats, steps: int) -> "Mixture":
        """Steps of EM. Each component leans a little on its former shape, so none can collapse on a few points."""
        moments, dimension = _moments(points), points.shape[1]
        weights = weights * weights.sum() / (weights @ weights)  # so that they sum to the effective sample size
        rows, columns = np.triu_indices(dimension + 1)
        lean, fitted = dimension + 2.0, self
        for _ in range(steps):
            terms, spread = fitted._log_terms(moments)
            belongs = np.exp(terms - terms.max(axis=0))
            belongs *= weights / belongs.sum(axis=0)
            counts = belongs.sum(axis=1)
            sums = np.zeros((len(counts), dimension + 1, dimension + 1))
            sums[:, rows, columns] = sums[:, columns, rows] = (belongs / spread) @ moments.T
            sums *= (1 + dimension / self.freedom)[:, None, None]
            means = (sums[:, 0, 1:] + 1e-9 * fitted.means) / (sums[:, 0, :1] + 1e-9)
            scatter = sums[:, 1:, 1:] - sums[:, :1, :1] * means[:, :, None] * means[:, None, :]
            scales = (scatter + lean * self.scales) / (counts + lean)[:, None, None] + 1e-8 * np.eye(dimension)
            fitted = Mixture((counts + 1) / (counts + 1).sum(), means, scales, self.freedom)
        return fitted

    @classmethod
    def scattered(cls, points: Floats, size: int, freedom: float, random: np.random.Generator) -> "Mixture":
        """A start for EM: components on points taken at random."""
        scale = 0.5 * np.atleast_2d(np.cov(points.T)) + 1e-8 * np.eye(points.shape[1])
        means = points[random.integers(len(points), size=size)]
        return cls(np.full(size, 1 / size), means, np.tile(scale, (size, 1, 1)), np.full(size, freedom))
