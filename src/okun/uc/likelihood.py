"""The likelihood of one model's data, with tau0, the drifts and any missing values integrated out."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from okun.numerics.arrays import Floats, Ints
from okun.uc import kernels

_NO_NOISE = np.empty((0, 2, 0))


@dataclass(frozen=True)
class Likelihood:
    """`delta` lists tau0 and the drifts of each series in turn, then the missing values, by date."""

    values: Floats  # (T, n), NaN where missing
    breaks: tuple[int, ...]  # the first rows that grow at a new rate
    level_prior: Floats  # (n, 2): the mean and variance of tau0
    drift_prior: Floats  # (n, 2), or (n, regimes, 2) for a mean in each regime

    def with_breaks(self, *breaks: int) -> "Likelihood":
        return replace(self, breaks=breaks)

    @cached_property
    def _units(self) -> Floats:
        """The kernels see each series in units of its own growth, so that their products cannot overflow."""
        return np.asarray(np.std(np.diff(self.filled, axis=0), axis=0).clip(1e-12))

    @cached_property
    def filled(self) -> Floats:
        """Holes bridged by straight lines. A missing value's entry of delta is its distance from that line."""
        rows = np.arange(len(self.values))
        return np.column_stack([np.interp(rows, rows[np.isfinite(y)], y[np.isfinite(y)]) for y in self.values.T])

    @cached_property
    def holes(self) -> Ints:
        return np.flatnonzero(np.isnan(self.values))

    @cached_property
    def prior(self) -> tuple[Floats, Floats, Floats]:
        """Each entry of delta's mean, variance and unit."""
        count, regimes = self.values.shape[1], len(self.breaks) + 1
        drifts = np.broadcast_to(self.drift_prior.reshape(count, -1, 2), (count, regimes, 2))
        stated = np.concatenate([self.level_prior[:, None], drifts], axis=1).reshape(-1, 2)
        mean, variance = np.vstack([stated, np.tile([0.0, np.inf], (len(self.holes), 1))]).T
        return mean, variance, np.r_[np.repeat(self._units, regimes + 1), self._units[self.holes % count]]

    @cached_property
    def regressors(self) -> Floats:
        """X (T n, K - 1), such that growth less X delta is u_tau + (1 - L) c. The first growth is the first level."""
        length, count = self.values.shape
        rows = np.arange(length)
        regime = np.searchsorted(self.breaks, rows, side="right")
        own = np.column_stack([rows == 0, regime[:, None] == np.arange(len(self.breaks) + 1)])
        stated = np.einsum("tk,ij->tijk", own, np.eye(count)).reshape(length * count, -1)
        missing = np.zeros((length * count + count, len(self.holes)))
        missing[self.holes, np.arange(len(self.holes))] = -1.0
        missing[self.holes + count, np.arange(len(self.holes))] = 1.0
        return np.hstack([stated, missing[:-count]])

    @cached_property
    def growth(self) -> Floats:
        return np.diff(self.filled, axis=0, prepend=0).ravel()

    @cached_property
    def _arrays(self) -> tuple[Floats, Ints, Floats]:
        mean, variance, units = self.prior
        free = variance > 0
        data = (self.growth - self.regressors @ mean) / np.tile(self._units, len(self.values))
        columns = np.ascontiguousarray(np.column_stack([self.regressors[:, free], data]))
        return columns, (columns != 0).argmax(axis=0), units[free] ** 2 / variance[free]

    @cached_property
    def _constant(self) -> float:
        observed, precision = np.isfinite(self.values).sum(axis=0), self._arrays[2]
        return float(np.log(precision[precision > 0]).sum() - observed @ np.log(2 * np.pi * self._units**2))

    def _standardised(self, phi: Floats, sigma: Floats) -> tuple[Floats, Floats]:
        units = np.tile(self._units, 2)
        return np.ascontiguousarray(phi), np.ascontiguousarray(sigma / np.outer(units, units))

    def __call__(self, phi: Floats, sigma: Floats) -> Floats:
        """The log likelihood of each draw; -inf where the covariance is numerically singular."""
        deviance = kernels.integrate(*self._arrays, *self._standardised(phi, sigma), _NO_NOISE)
        return np.where(np.isfinite(deviance), 0.5 * (self._constant - deviance), -np.inf)

    def by_break_date(self, phi: Floats, sigma: Floats) -> Floats:
        """The same, (B, T), with one break at each date in turn. For one series without other breaks."""
        deviance = kernels.scan(*self._arrays, *self._standardised(phi, sigma))
        constant = self._constant + np.log(self._arrays[2][1])
        return np.where(np.isfinite(deviance), 0.5 * (constant - deviance), -np.inf)

    def draw_delta(self, phi: Floats, sigma: Floats, random: np.random.Generator) -> Floats:
        """(B, 2, K - 1): delta's conditional mean, and a draw's distance from it."""
        mean, _, units = self.prior
        noise = random.normal(size=(len(phi), 2, len(mean)))
        kernels.integrate(*self._arrays, *self._standardised(phi, sigma), noise)
        return np.asarray(noise * units + np.stack([mean, np.zeros_like(mean)]))
