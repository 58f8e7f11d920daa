"""The integrated likelihood by band recursions, for many parameter draws at once.

Growth is dy = X delta + u_tau + (1 - L) c, where delta holds tau0, the drifts and any missing values. Filtering
it by phi(L) leaves a moving average, whose covariance is a band, and one LDL' pass over that band whitens
the data and X together. The pass is serial in time, so the draws share each step: they run along the last
axis of every work array (W lanes), which the compiler turns into SIMD.

For T dates, n series, a cycle of order p, and K columns of which the last is the data:
    columns    (T n, K)     by date and then series
    first      (K,)         each column's first non-zero row
    precision  (K - 1,)     of delta's prior, whose mean is already out of the data; 0 for a missing value
    phi        (B, n, p)
    sigma      (B, 2n, 2n)  the covariance of the cycles' shocks, then the trends'
"""

import numpy as np

from okun.numerics.arrays import Floats, Ints
from okun.numerics.jit import inline, kernel
from okun.numerics.vectors import add_scaled

_LANES = 128
_CANCELLATION = 1e10
_FLOOR = 1e-90  # keeps a decaying column out of the slow subnormal numbers


@inline
def _add(out: Floats, a: Floats, b: Floats) -> None:
    for lane in range(len(out)):
        out[lane] += a[lane] * b[lane]


@inline
def _subtract(out: Floats, a: Floats, b: Floats) -> None:
    for lane in range(len(out)):
        out[lane] -= a[lane] * b[lane]


@inline
def _product(out: Floats, a: Floats, b: Floats) -> None:
    for lane in range(len(out)):
        out[lane] = a[lane] * b[lane]


@inline
def _scale_and_add(scaled: Floats, total: Floats, a: Floats, b: Floats, sign: float) -> None:
    """scaled = a b, and total gains sign a a b: in one pass, since moving the lanes costs more than the arithmetic."""
    for lane in range(len(scaled)):
        value = a[lane]
        product = value * b[lane]
        scaled[lane] = product
        total[lane] += sign * value * product


@inline
def _copy(out: Floats, a: Floats) -> None:
    for lane in range(len(out)):
        out[lane] = a[lane]


@inline
def _fill(out: Floats, value: float) -> None:
    for lane in range(len(out)):
        out[lane] = value


@inline
def _extend_covariance(band: Floats, lags: Floats, sigma: Floats, i: int, t: int) -> None:
    """Shocks before the sample are zero, so the band gains a term at each of the first dates: that of lag t."""
    n = len(lags)
    for h in range(t * n + i + 1):
        earlier, other = divmod(t * n + i - h, n)
        cycle = 1.0 if t == 0 else -1.0 if t == 1 else 0.0
        cycle_before = 1.0 if earlier == 0 else -1.0 if earlier == 1 else 0.0
        for lane in range(band.shape[1]):
            trend, trend_before, s = lags[i, t, lane], lags[other, earlier, lane], sigma[lane]
            band[h, lane] += cycle * (cycle_before * s[i, other] + trend_before * s[i, n + other])
            band[h, lane] += trend * (cycle_before * s[n + i, other] + trend_before * s[n + i, n + other])


@inline
def _whiten(
    columns: Floats,
    first: Ints,
    lags: Floats,
    sigma: Floats,
    bands: Floats,
    lower: Floats,
    white: Floats,
    work: Floats,
    gram: Floats,
    log_det: Floats,
) -> None:
    """One forward pass. `lower` (L's rows, and 1 / D at 0) and `white` are rings over the rows."""
    n, reach, lanes = lags.shape
    ring = len(lower) - 1
    scaled, pivots = work[-2], work[-1]
    _fill(pivots, 1.0)
    for r in range(len(columns)):
        t, i = divmod(r, n)
        if t < reach:
            _extend_covariance(bands[i], lags, sigma, i, t)
        width, row = min(r, (reach - 1) * n + i), lower[r & ring]
        _copy(work[0], bands[i, 0])
        for h in range(width, 0, -1):
            above = lower[(r - h) & ring]
            _copy(work[h], bands[i, h])
            for g in range(h + 1, width + 1):
                _subtract(work[h], work[g], above[g - h])
            _scale_and_add(row[h], work[0], work[h], above[0], -1.0)
        for lane in range(lanes):
            row[0, lane] = 1.0 / work[0, lane] if work[0, lane] > 0 else np.nan
            pivots[lane] *= work[0, lane]
        if r % 24 == 23:
            for lane in range(lanes):
                if not 1e-60 < pivots[lane] < 1e60:  # a log is dear, so the product runs on until it might overflow
                    log_det[lane] += np.log(pivots[lane])
                    pivots[lane] = 1.0
        now = white[r & ring]
        for k in range(len(first)):
            if r < first[k]:
                continue
            value, before = columns[r, k] + _FLOOR, columns[r - n, k] if t else 0.0
            for lane in range(lanes):
                now[k, lane] = value + before * lags[i, 1, lane]
            for j in range(2, min(reach, t + 1)):
                if columns[r - j * n, k] != 0:
                    add_scaled(now[k], lags[i, j], columns[r - j * n, k])
            for h in range(1, min(width, r - first[k]) + 1):
                _subtract(now[k], row[h], white[(r - h) & ring, k])
            _scale_and_add(scaled, gram[k, k], now[k], row[0], 1.0)
            for m in range(k):
                if r >= first[m]:
                    _add(gram[k, m], scaled, now[m])
    for lane in range(lanes):
        log_det[lane] += np.log(pivots[lane])


@kernel
def _forward(
    columns: Floats, first: Ints, precision: Floats, phi: Floats, sigma: Floats, history: int
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """Whiten, then integrate delta out. At least `history` rows of the factor and the columns are kept.

    Returns minus twice the log likelihood but for a constant, the LDL' factor (K, K, W) of the columns'
    cross-products with the prior added (D on the diagonal), phi(L)'s coefficients, and the two rings.
    """
    lanes, n, order = phi.shape
    size, width, ring = len(first), n * (order + 1), 2
    while ring < max(width, history):
        ring *= 2
    lags = np.ones((n, order + 1, lanes))
    for lane in range(lanes):
        for i in range(n):
            for j in range(order):
                lags[i, j + 1, lane] = -phi[lane, i, j]
    lower, white = np.zeros((ring, width, lanes)), np.zeros((ring, size, lanes))
    bands, work = np.zeros((n, width, lanes)), np.zeros((width + 2, lanes))
    gram, deviance = np.zeros((size, size, lanes)), np.zeros(lanes)
    _whiten(columns, first, lags, sigma, bands, lower, white, work, gram, deviance)
    _fill(work[1], 0.0)
    for k in range(size):
        add_scaled(work[1], gram[k, k], 1.0)
    for k in range(size - 1):
        for lane in range(lanes):
            gram[k, k, lane] += precision[k]
            deviance[lane] += np.log(gram[k, k, lane])
        for m in range(size - 1, k, -1):
            for lane in range(lanes):
                work[0, lane] = gram[m, k, lane] / gram[k, k, lane]
            for j in range(k + 1, m + 1):
                _subtract(gram[m, j], work[0], gram[j, k])
            _copy(gram[m, k], work[0])
    for lane in range(lanes):
        # With a nearly singular sigma the whitened columns explode, and their difference is rounding error.
        trusted = gram[-1, -1, lane] > 0 and work[1, lane] < _CANCELLATION * (1 + gram[-1, -1, lane])
        deviance[lane] += gram[-1, -1, lane] if trusted else np.nan
    return deviance, gram, lags, lower, white


@kernel
def integrate(columns: Floats, first: Ints, precision: Floats, phi: Floats, sigma: Floats, noise: Floats) -> Floats:
    """Minus twice each draw's log likelihood, but for a constant.

    Unless it is empty, `noise` (B, 2, K - 1) brings standard normals in [:, 1], and takes away delta's conditional
    mean in [:, 0] and a draw's distance from that mean in [:, 1].
    """
    deviances, history = np.empty(len(phi)), 0 * len(phi)  # with a literal 0, _forward would be compiled twice
    for start in range(0, len(phi), _LANES):
        stop = min(start + _LANES, len(phi))
        deviance, factor, _, _, _ = _forward(columns, first, precision, phi[start:stop], sigma[start:stop], history)
        _copy(deviances[start:stop], deviance)
        for lane in range(stop - start if len(noise) else 0):
            mean, shift = noise[start + lane, 0], noise[start + lane, 1]
            for k in range(len(precision) - 1, -1, -1):
                mean[k] = factor[-1, k, lane]
                shift[k] /= np.sqrt(factor[k, k, lane])
                for m in range(k + 1, len(precision)):
                    mean[k] -= factor[m, k, lane] * mean[m]
                    shift[k] -= factor[m, k, lane] * shift[m]
    return deviances


@inline
def _step_back(after: Floats, before: Floats, loadings: Floats, total: Floats, order: int) -> None:
    """Carry a linear form in the scan's state one date back. `total` is its weight on this date's whitened value."""
    for a in range(len(loadings)):
        _product(before[a], loadings[a], total)
    for a in range(1, len(loadings)):
        add_scaled(before[a if a == order else a - 1], after[a], 1.0)


@kernel
def scan(columns: Floats, first: Ints, precision: Floats, phi: Floats, sigma: Floats) -> Floats:
    """As `integrate`, (B, T), with a break at each date in turn: one series, whose column 1 is the drift.

    A break adds a column that is 1 from its date on. Whitening that column is a linear recursion whose state is
    its last p whitened values and p + 1 raw ones, so one backward pass gives its cross-products for every date.
    """
    length, size, order = len(columns), len(first), phi.shape[2]
    states = 2 * order + 1
    doubled = precision.copy()
    doubled[1] *= 2  # the two drifts are independent, and the new column's coefficient is their difference
    deviances = np.empty((len(phi), length))
    for start in range(0, len(phi), _LANES // 2):
        stop = min(start + _LANES // 2, len(phi))
        base, factor, lags, lower, white = _forward(columns, first, doubled, phi[start:stop], sigma[start:stop], length)
        lanes = stop - start
        square, half = np.zeros((states, states, lanes)), np.zeros((states, states, lanes))
        cross, cross_before = np.zeros((size, states, lanes)), np.zeros((size, states, lanes))
        loadings, solved, work = np.zeros((states, lanes)), np.zeros((size, lanes)), np.zeros((2, lanes))
        total, pivot = work[0], work[1]
        for j in range(order + 1):
            _copy(loadings[order + j], lags[0, j])
        for t in range(length - 1, -1, -1):
            for j in range(order):
                _fill(loadings[j], 0.0)
                add_scaled(loadings[j], lower[t, j + 1], -1.0)
            add_scaled(square[0, 0], lower[t, 0], 1.0)
            for a in range(states):
                _step_back(square[a], half[a], loadings, square[a, 0], order)
            for a in range(states):
                for b in range(states):
                    _copy(square[a, b], half[b, a])
            for a in range(states):
                _step_back(square[a], half[a], loadings, square[a, 0], order)
            square, half = half, square
            _copy(pivot, square[order, order])
            for k in range(size):
                _copy(total, cross[k, 0])
                _add(total, white[t, k], lower[t, 0])
                _step_back(cross[k], cross_before[k], loadings, total, order)
                _fill(solved[k], precision[1] if k == 1 else 0.0)
                add_scaled(solved[k], cross_before[k, order], 1.0)
                for m in range(k):
                    _subtract(solved[k], factor[k, m], solved[m])
                if k < size - 1:
                    for lane in range(lanes):
                        pivot[lane] -= solved[k, lane] ** 2 / factor[k, k, lane]
            cross, cross_before = cross_before, cross
            for lane in range(lanes):
                total_precision = pivot[lane] + precision[1]
                deviances[start + lane, t] = (
                    base[lane] + np.log(total_precision) - solved[-1, lane] ** 2 / total_precision
                )
    return deviances
