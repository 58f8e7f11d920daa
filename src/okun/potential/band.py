"""The headline's band, which allows for the model being wrong.

The headline's own errors are too wide unless the gap is as persistent as it assumes. So rival models stand beside it,
weighted by how well they fit, and the band reaches as far from the headline as holds 90% of their mixture.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from scipy.special import ndtr

from okun import filters
from okun.filters.equations import GAP, TREND
from okun.filters.fit import Fit
from okun.numerics.arrays import Floats

_LEVEL = 0.9
_TEMPERING = 0.25  # the likelihood's power: every model is wrong, so none should take all the weight on slight evidence
# By periods a year. No rival has hysteresis; each has a long or a short cycle, and steady or loose trends.
_SHARED = {
    4: {"growth_sd": 0.04, "gap_sd": 20, "start_sd": 3, "okun_sd": 0.2, "okun_inertia": 0, "noise_sd": 0.1},
    1: {"growth_sd": 0.25, "gap_sd": 10, "start_sd": 3, "okun_sd": 0.3},
}
_CYCLES = {4: ((1.38, -0.44), (1.0, -0.18)), 1: ((1.09, -0.33), (0.6, -0.15))}
_TRENDS = {4: ((0.2, 0.15), (0.6, 0.25)), 1: ((0.3, 0.25), (1.0, 0.45))}
_OKUN = (0.25, 0.55)


def rivals(model: filters.Model, periods_a_year: int) -> Iterator[filters.Model]:
    """None if the model lacks the headline's parameters."""
    slopes = _OKUN if "u" in model.series else _OKUN[:1]
    for (persistence, damping), (level, natural), okun in product(
        _CYCLES[periods_a_year], _TRENDS[periods_a_year], slopes
    ):
        values = {"persistence": persistence, "damping": damping, "hysteresis": 0, "level_sd": level}
        values |= {"natural_sd": natural, "okun": okun, **_SHARED[periods_a_year]}
        if values.keys() <= model.parameters.keys():
            yield model.with_values({**model._starts, **values})


def gap_of(fit: Fit, output: Floats) -> Floats:
    """Wherever GDP is known, even if the model did not see it, its distance from potential."""
    state = fit.state[:, fit.names.index("y")]
    return np.where(np.isfinite(output), output - state[:, TREND], state[:, GAP])


def margin(fits: Sequence[Fit], output: Floats, rows: slice) -> Floats:
    """Half the band's width on the given rows. The first fit is the headline's."""
    gaps = np.array([gap_of(fit, output)[rows] for fit in fits])
    both = np.array([fit.errors[rows, fit.names.index("y")] for fit in fits])
    errors = np.where(np.isfinite(output[rows]), both[:, :, TREND], both[:, :, GAP]).clip(1e-12)
    loglikes = np.nan_to_num([fit.likelihood.loglike for fit in fits], nan=-1e300)
    weights = np.exp(_TEMPERING * (loglikes - loglikes.max()))
    weights, distances = weights / weights.sum(), np.abs(gaps - gaps[0])
    half = step = (distances + 2 * errors).max(axis=0) / 2
    for _ in range(36):  # bisection
        held = weights @ (ndtr((half - distances) / errors) - ndtr((-half - distances) / errors))
        step = step / 2
        half = half + np.copysign(step, _LEVEL - held)
    return np.asarray(half)
