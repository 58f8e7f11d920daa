"""The Beveridge-Nelson decomposition from an ARIMA(2,1,2), the reduced form of the correlated model."""

import warnings

import numpy as np

from okun.numerics.arrays import Floats

# The likelihood has several maxima. The second start is near the one that Morley, Nelson and Zivot (2003) report.
_STARTS = (None, (0.0, 1.3, -0.7, -1.0, 0.5, 0.8))


def beveridge_nelson(levels: Floats) -> Floats:
    """The cycle: minus all the growth above its mean that is still expected. NaN where GDP is missing."""
    from statsmodels.tsa.arima.model import ARIMA

    growth = np.diff(levels)
    unit = np.nanstd(growth)
    model = ARIMA((growth - np.nanmean(growth)) / unit, order=(2, 0, 2), trend="c")
    fits = []
    for start in _STARTS:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about starting values and iterations, which the other start answers
            try:
                fits.append(model.fit(start_params=start, cov_type="none", method_kwargs={"maxiter": 100}))
            except np.linalg.LinAlgError:
                continue
    if not fits:
        return np.full(len(levels), np.nan)
    best = max(fits, key=lambda fit: fit.llf).filter_results
    transition = best.transition[:, :, 0]
    weights = best.design[0, :, 0] @ transition @ np.linalg.pinv(np.eye(len(transition)) - transition)
    return np.where(np.isfinite(levels), np.r_[np.nan, -unit * weights @ best.filtered_state], np.nan)
