"""Small statistics that tolerate missing values."""

import numpy as np

from okun.numerics.arrays import Bools, Floats

Z90 = 1.6448536269514722  # a 90% normal band is this many standard errors each way
Z95 = 1.959963984540054


def correlation(a: Floats, b: Floats) -> float:
    """Pearson's correlation where both are known; NaN if either is constant there."""
    both = np.isfinite(a) & np.isfinite(b)
    if both.sum() < 3:
        return np.nan
    a, b = a[both] - a[both].mean(), b[both] - b[both].mean()
    norm = np.sqrt((a @ a) * (b @ b))
    return float(np.clip(a @ b / norm, -1, 1)) if norm > 0 else np.nan


def autocorrelation(values: Floats, lag: int = 1) -> float:
    return correlation(values[lag:], values[:-lag])


def extreme(values: Floats, threshold: float) -> Bools:
    """Which values lie more than `threshold` robust standard deviations from the median."""
    if not np.isfinite(values).any():
        return np.zeros(values.shape, dtype=np.bool_)
    distance = np.abs(values - np.nanmedian(values))
    spread = 1.4826 * np.nanmedian(distance)
    return np.asarray((distance > threshold * spread) & (spread > 0))
