"""The regression filter of Hamilton (2018)."""

import numpy as np

from okun.numerics.arrays import Floats


def hamilton(values: Floats, horizon: int, lags: int) -> Floats:
    """The error of forecasting `horizon` periods ahead from a constant and the latest `lags` values.

    NaN where a value is missing, and throughout if the sample is too short for the regression.
    """
    gap = np.full(len(values), np.nan)
    reach = horizon + lags - 1
    if len(values) <= reach:
        return gap
    centred = values - np.nanmean(values)
    past = np.lib.stride_tricks.sliding_window_view(centred[:-horizon], lags)
    regressors, target = np.column_stack([np.ones(len(past)), past]), centred[reach:]
    usable = np.isfinite(regressors).all(axis=1) & np.isfinite(target)
    if usable.sum() > 2 * (lags + 1):
        slopes = np.linalg.lstsq(regressors[usable], target[usable], rcond=None)[0]
        gap[reach:] = target - regressors @ slopes
    return gap
