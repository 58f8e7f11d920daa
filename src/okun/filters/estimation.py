"""Free parameters: the mode of the banded likelihood times their priors, and its curvature."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from okun.errors import ModelError, OkunError, listing
from okun.filters.score import Score
from okun.filters.specification import Free
from okun.filters.system import System
from okun.filters.varying import Varying
from okun.numerics.arrays import Bools, Floats
from okun.numerics.threads import single_threaded

_STEP = 1e-5
_RANGE = 20.0  # a positive parameter may move by this many logs
_MOST_ITERATIONS = 400


@dataclass(frozen=True)
class Posterior:
    """In working units: logs for a parameter bounded by zero alone, and otherwise multiples of its rough size."""

    free: Mapping[str, Free]
    values: Floats  # the series (T, N)
    scale: float | None
    system_at: Callable[[Mapping[str, float]], System]
    varying: Varying | None

    @cached_property
    def _logged(self) -> Bools:
        return np.array([one.min >= 0 and one.max == np.inf and one.start > 0 for one in self.free.values()])

    @cached_property
    def _units(self) -> Floats:
        return np.array(
            [min(max(abs(one.start), 0.2), one.max - one.min, one.sd or np.inf) for one in self.free.values()]
        )

    def natural(self, z: Floats) -> Floats:
        return np.where(self._logged, np.exp(np.where(self._logged, z, 0)), z * self._units)

    def _working(self, x: list[float]) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(self._logged, np.log(x), np.array(x) / self._units)

    def named(self, z: Floats) -> dict[str, float]:
        return dict(zip(self.free, self.natural(z).tolist(), strict=True))

    @cached_property
    def start(self) -> Floats:
        return self._working([one.start for one in self.free.values()])

    @cached_property
    def bounds(self) -> Floats:
        low, high = (self._working([getattr(one, end) for one in self.free.values()]) for end in ("min", "max"))
        return np.where(self._logged, [np.maximum(low, self.start - _RANGE), self.start + _RANGE], [low, high])

    @cached_property
    def _prior(self) -> Floats:
        return np.array(
            [(one.start if one.mean is None else one.mean, 1 / (one.sd or np.inf)) for one in self.free.values()]
        ).T

    @cached_property
    def _score(self) -> Score | None:
        base = self.system_at(self.named(self.start))
        return None if base.is_stiff else Score(base, self.values, self.scale)

    @cached_property
    def _steps(self) -> Floats:
        """A small step up in each parameter, then one down in each, then none."""
        return _STEP * np.vstack([np.eye(len(self.free)), -np.eye(len(self.free)), np.zeros(len(self.free))])

    def _loglike(self, z: Floats) -> float:
        try:
            system = self.system_at(self.named(z))
            return system.likelihood(system.solve(self.values), self.scale).loglike
        except OkunError:
            return np.nan

    def _with_differences(self, points: Floats) -> tuple[float, Floats]:
        """The log likelihood at the last point, and its rise from each step down to the step up."""
        size = points.shape[1]
        if self.varying and self._score:
            entries = self.varying.at(self.natural(points))
            return self._score.rises(entries) if math.isfinite(entries.sum()) else (math.nan, points[-1])
        heights = np.array([self._loglike(point) for point in points])
        return heights[-1], heights[:size] - heights[size:-1]

    @cached_property
    def _losses(self) -> dict[bytes, tuple[float, Floats]]:
        return {}

    def loss(self, z: Floats) -> tuple[float, Floats]:
        """Minus the log posterior, with its gradient. The start and the mode are asked for more than once."""
        if (key := z.tobytes()) not in self._losses:
            self._losses[key] = self._loss(z)
        return self._losses[key]

    def _loss(self, z: Floats) -> tuple[float, Floats]:
        points, (mean, precision) = np.minimum(np.maximum(z + self._steps, self.bounds[0]), self.bounds[1]), self._prior
        with np.errstate(all="ignore"):
            loglike, rises = self._with_differences(points)
        if precision.any():
            penalties = (((self.natural(points) - mean) * precision) ** 2).sum(axis=1) / 2
            loglike, rises = loglike - penalties[-1], rises - penalties[: len(z)] + penalties[len(z) : -1]
        if not math.isfinite(loglike + rises.sum()):
            return 1e10, np.zeros_like(z)
        return -float(loglike), rises / (points[len(z) : -1] - points[: len(z)]).diagonal()

    def derivatives(self, z: Floats) -> tuple[Floats, Floats]:
        """The loss's gradient and Hessian."""
        gradient, steps = self.loss(z)[1], np.where(z + 1e-3 <= self.bounds[1], 1e-3, -1e-3)
        return gradient, np.array([self.loss(z + step)[1] - gradient for step in np.diag(steps)]) / steps[:, None]


@dataclass(frozen=True)
class Mode:
    posterior: Posterior
    z: Floats
    converged: bool

    @property
    def values(self) -> dict[str, float]:
        return self.posterior.named(self.z)

    @cached_property
    def _curvature(self) -> tuple[Floats, Floats]:
        """Eigenvalues and vectors. On a bound, the likelihood's slope also limits how far a parameter can be."""
        gradient, hessian = self.posterior.derivatives(self.z)
        values, vectors = np.linalg.eigh((hessian + hessian.T) / 2 + np.diag(gradient**2))
        return values, vectors

    @cached_property
    def deviations(self) -> Floats:
        """(P, 2, P): a standard deviation to each side along each principal axis. A flat one counts as one unit."""
        values, vectors = self._curvature
        axes = (vectors / np.sqrt(np.where(values > 1e-2, values, 1.0))).T
        return np.asarray(np.stack([self.z + axes, self.z - axes], axis=1).clip(*self.posterior.bounds))

    @property
    def on_bound(self) -> Bools:
        return np.asarray((np.abs(self.z - self.posterior.bounds) < 1e-6).any(axis=0))

    @property
    def errors(self) -> Floats:
        """NaN on a bound, and where neither the data nor a prior identify the parameter."""
        (values, vectors), posterior = self._curvature, self.posterior
        flat = (vectors[:, values <= 1e-2] ** 2).sum(axis=1) > 0.01
        slopes = (posterior.natural(self.z + _STEP) - posterior.natural(self.z - _STEP)) / (2 * _STEP)
        return np.where(flat | self.on_bound, np.nan, slopes * np.sqrt(vectors**2 @ (1 / values.clip(1e-2))))


def find_mode(posterior: Posterior) -> Mode:
    from scipy.optimize import minimize

    if posterior.loss(posterior.start)[0] == 1e10:
        raise ModelError(
            f"The likelihood is undefined at the starting values of {listing(posterior.free)}. Give more data, or "
            "other starts."
        )
    # In units of the curvature at the start, the search takes half as many steps, and no wild ones.
    units = np.abs(posterior.derivatives(posterior.start)[1].diagonal()).clip(1) ** -0.5

    def loss(moved: Floats) -> tuple[float, Floats]:
        value, gradient = posterior.loss(start + moved * units)
        return value, gradient * units

    start, options = posterior.start, {"maxiter": _MOST_ITERATIONS, "ftol": 1e-9, "gtol": 1e-3, "maxcor": 30}
    bounds = ((posterior.bounds - start) / units).T
    search = partial(minimize, loss, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    found = single_threaded(search, np.zeros_like(start))  # waking BLAS's threads costs more than the likelihood
    z = (start + found.x * units).clip(*posterior.bounds)
    slope = np.abs((z - 1e-3 * found.jac).clip(*posterior.bounds) - z).max() / 1e-3
    return Mode(posterior, z, bool(slope < 0.1))
