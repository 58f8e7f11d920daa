"""The Beveridge-Nelson filter of Kamber, Morley and Wong (2018)."""

from typing import NamedTuple

import numpy as np

from okun.numerics.arrays import Floats

_DELTAS = 0.01 + 0.0005 * np.arange(1981)
USUAL_DELTA = 0.25  # about what US data give


class Filtered(NamedTuple):
    gap: Floats
    delta: float | None  # None if the rule found no maximum, and the usual one stood in


def beveridge_nelson(values: Floats, lags: int) -> Filtered:
    """The cycle of an autoregression for growth, whose signal-to-noise ratio delta maximises amplitude to noise.

    Holes are bridged, and have no gap. The first value is NaN, and so are all if the sample is too short.
    """
    gap, known = np.full(len(values), np.nan), np.flatnonzero(np.isfinite(values))
    if len(known) < 2 * lags + 6:
        return Filtered(gap, USUAL_DELTA)
    growth = np.diff(np.interp(np.arange(known[0], known[-1] + 1), known, values[known]))
    growth -= growth.mean()
    window = np.lib.stride_tricks.sliding_window_view(np.r_[np.zeros(lags), growth], lags + 1)[:, ::-1]
    past, changes = window[:, 1:], -np.diff(window[:, 1:], axis=1)
    variance = np.sum((growth - past @ np.linalg.lstsq(past, growth)[0]) ** 2) / (len(growth) - lags)
    if not variance > 1e-18:
        return Filtered(gap, USUAL_DELTA)
    # In Dickey-Fuller form the coefficients' sum rho is fixed, and the others, shrunk by lag, are linear in it.
    precision = changes.T @ changes + variance * np.diag(2.0 * np.arange(1, lags) ** 2)
    deltas = np.r_[_DELTAS, USUAL_DELTA]
    rho = 1 - 1 / np.sqrt(deltas)
    slopes = np.linalg.solve(precision, changes.T @ window[:, :2]) @ np.vstack([np.ones_like(rho), -rho])
    phi = np.vstack([rho, -slopes]) + np.vstack([slopes, np.zeros_like(rho)])
    loadings, errors = -phi[::-1].cumsum(axis=0)[::-1] / (1 - rho), np.vstack([np.ones_like(rho), -phi])
    amplitude = (loadings * (np.cov(window[:, :-1], rowvar=False) @ loadings)).sum(axis=0)
    falls = np.flatnonzero(np.diff((amplitude / (errors * (window.T @ window @ errors)).sum(axis=0))[:-1]) < 0)
    best = falls[0] if len(falls) else -1
    gap[known[0] + 1 : known[-1] + 1] = window[:, :-1] @ loadings[:, best]
    return Filtered(np.where(np.isfinite(values), gap, np.nan), float(deltas[best]) if len(falls) else None)
