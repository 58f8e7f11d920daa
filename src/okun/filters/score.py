"""The likelihood with its gradient, for one sample and many values of the coefficients."""

import numpy as np

from okun.filters import kernels
from okun.filters.system import Likelihood, System
from okun.numerics.arrays import Floats


class Score:
    """`base` gives the equations' shape, and weights that are all finite."""

    def __init__(self, base: System, values: Floats, scale: float | None) -> None:
        self._base, self._backwards = base, base.backwards(values.shape[1])
        self._values, self._scale = np.ascontiguousarray(values), scale
        self._unseen, self._short = np.full(values.shape, np.nan), 0
        if base.weights.shape[1] == 1 and len(values) > 8 * base.span:
            arrays = base.coefficients, base.constants, base.weights
            whole, self._short = self._prior(*arrays), 2 * base.span
            rows = (len(values) - base.equations[:, 2:].sum(axis=1)) @ (base.weights[:, 0] > 0)
            self._short *= rows == whole[0, 0] and np.allclose(self._prior(*arrays)[:, :2], whole[:, :2], 1e-10, 1e-7)

    def _prior(self, coefficients: Floats, constants: Floats, weights: Floats) -> Floats:
        """The model without data. If it has just one equation for each unknown, every date adds the same."""
        span, terms, equations = self._base.span, self._backwards.terms, self._backwards.equations
        arrays = span, terms, coefficients, equations, constants, np.ascontiguousarray(weights[:, ::-1])
        if not self._short:
            return kernels.integrate(self._unseen, *arrays)
        short, longer = (kernels.integrate(self._unseen[: n * self._short], *arrays) for n in (1, 2))
        return short + (longer - short) * (len(self._unseen) - self._short) / self._short

    def _at(self, entries: Floats) -> tuple[float, Floats | None]:
        """The log likelihood, and its derivatives unless rounding has spoilt them, as vast variances can."""
        base, size = self._base, len(self._base.constants)
        coefficients, constants = entries[: -2 * size], entries[-2 * size : -size]
        weights = base.weights * np.exp(entries[-size:, None])
        added = kernels.integrate(self._values, base.span, base.terms, coefficients, base.equations, constants, weights)
        added -= self._prior(coefficients, constants, weights)
        (freedom, determinants), (observed, surprise) = added[:, :2].tolist()
        loglike, scale, _ = Likelihood.of(-round(observed), -round(freedom), determinants, surprise, self._scale)
        is_sound = abs(added[0, -size:].sum() - freedom) < 1e-4  # scaling every weight scales each pivot
        return loglike, (added[0, 2:] + added[1, 2:] / scale) / -2 if is_sound else None

    def rises(self, entries: Floats) -> tuple[float, Floats]:
        """For 2P + 1 rows of `Varying.at`, the log likelihood at the last and its rise to row p from row P + p."""
        (loglike, gradient), size = self._at(entries[-1]), len(entries) // 2
        if gradient is None:
            return loglike, np.array([self._at(entries[p])[0] - self._at(entries[size + p])[0] for p in range(size)])
        return loglike, (entries[:size] - entries[size:-1]) @ gradient
