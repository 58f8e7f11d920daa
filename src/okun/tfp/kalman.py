"""The Kalman filter and smoother of latent TFP growth, with an exact diffuse start.

Given the share equations' residuals, the technical-change equation is y = mu + noise, with variance h, and
mu and beta follow equation (9) of Hobijn, de Boer and Lesuis. Two observations determine the two diffuse states, so the
filter starts, exactly, from the second. `theta` is (rho, q1, q2, h), and any variance may be zero.

`gains` (T, 6) holds each date's 1 / F, the gain (2), and the filtered covariance (3). It does not depend on the data.
"""

import numpy as np

from okun.numerics.arrays import Floats
from okun.numerics.jit import inline, kernel

_LOG_2PI = float(np.log(2 * np.pi))


@inline
def fill_gains(theta: Floats, gains: Floats) -> float:
    """Returns the sum of log F."""
    rho, q1, q2, h = theta[0], theta[1], theta[2], theta[3]
    p11, p12, p22 = h, h, h * (1 + rho**2) + q1 + q2
    gains[1, 3], gains[1, 4], gains[1, 5] = p11, p12, p22
    log_det, product = 0.0, 1.0
    for t in range(2, len(gains)):
        m11, m12 = rho * (rho * p11 + 2 * p12) + p22 + q1, rho * p12 + p22
        inverse = 1 / (m11 + h)
        k1, k2 = m11 * inverse, m12 * inverse
        p11, p12, p22 = h * k1, h * k2, p22 + q2 - k2 * m12
        gains[t, 0], gains[t, 1], gains[t, 2], gains[t, 3], gains[t, 4], gains[t, 5] = inverse, k1, k2, p11, p12, p22
        product *= m11 + h
        if t % 8 == 0:
            log_det, product = log_det + np.log(product), 1.0
    return float(log_det + np.log(product))


@inline
def run_filter(y: Floats, rho: float, gains: Floats, filtered: Floats) -> float:
    """Fills `filtered` (T, 3) with mu, beta and the innovation. Returns the sum of squares over F."""
    mu, beta, squares = y[1], y[1] - rho * y[0], 0.0
    filtered[1, 0], filtered[1, 1] = mu, beta
    for t in range(2, len(y)):
        mu = rho * mu + beta
        v = y[t] - mu
        mu, beta, squares = mu + gains[t, 1] * v, beta + gains[t, 2] * v, squares + v * v * gains[t, 0]
        filtered[t, 0], filtered[t, 1], filtered[t, 2] = mu, beta, v
    return float(squares)


@inline
def loglike(log_det: float, squares: float, length: int) -> float:
    return -0.5 * (length * _LOG_2PI + log_det + squares)


@inline
def _carry_back(n11: float, n12: float, n22: float, gain: Floats) -> tuple[float, float, float, float]:
    """Durbin and Koopman's D, and their N before this date's observation from that after it."""
    k1, k2 = gain[1], gain[2]
    a, b = n11 * k1 + n12 * k2, n12 * k1 + n22 * k2
    d = gain[0] + k1 * a + k2 * b
    return d, n11 - 2 * a + d, n12 - b, n22


@inline
def score(y: Floats, theta: Floats, gains: Floats, filtered: Floats, by_y: Floats, by_theta: Floats) -> None:
    """The log likelihood's derivatives, from one backward pass."""
    rho, h = theta[0], theta[3]
    r1 = r2 = n11 = n12 = n22 = by_rho = by_q1 = by_q2 = by_h = 0.0
    for t in range(len(y) - 1, 1, -1):
        u = filtered[t, 2] * gains[t, 0] - gains[t, 1] * r1 - gains[t, 2] * r2
        d, n11, n12, n22 = _carry_back(n11, n12, n22, gains[t])
        r1, by_y[t] = r1 + u, -u
        by_h, by_q1, by_q2 = by_h + u * u - d, by_q1 + r1 * r1 - n11, by_q2 + r2 * r2 - n22
        p11, p12 = gains[t - 1, 3], gains[t - 1, 4]
        by_rho += r1 * filtered[t - 1, 0] + (r1 * r1 - n11) * (rho * p11 + p12) + (r1 * r2 - n12) * p12
        r1, r2, n11, n12, n22 = rho * r1, r1 + r2, rho**2 * n11, rho * (n11 + n12), n11 + 2 * n12 + n22
    last = r2 * r2 - n22
    by_y[0], by_y[1] = -rho * r2, r1 + r2
    by_theta[0] = by_rho - r2 * y[0] + last * rho * h
    by_theta[1], by_theta[2] = (by_q1 + last) / 2, (by_q2 + last) / 2
    by_theta[3] = (by_h + r1 * r1 - n11 + 2 * (r1 * r2 - n12) + last * (1 + rho**2)) / 2


@inline
def _smooth_means(y: Floats, theta: Floats, gains: Floats, filtered: Floats, states: Floats) -> None:
    rho, q1, h = theta[0], theta[1], theta[3]
    r1 = r2 = 0.0
    for t in range(len(y) - 1, 0, -1):
        states[0, t] = filtered[t, 0] + gains[t, 3] * r1 + gains[t, 4] * r2
        states[1, t] = filtered[t, 1] + gains[t, 4] * r1 + gains[t, 5] * r2
        if t > 1:
            r1 += filtered[t, 2] * gains[t, 0] - gains[t, 1] * r1 - gains[t, 2] * r2
            r1, r2 = rho * r1, r1 + r2
    states[0, 0] = y[0] - rho * h * r2
    states[1, 0] = filtered[1, 1] + h * r1 + (h * (1 + rho**2) + q1) * r2


@inline
def _sandwich(out: Floats, base: Floats, left: Floats, n11: float, n12: float, n22: float, right: Floats) -> None:
    """base - left N right', for 2 x 2 matrices."""
    for i in range(2):
        a, b = left[i, 0] * n11 + left[i, 1] * n12, left[i, 0] * n12 + left[i, 1] * n22
        for j in range(2):
            out[i, j] = base[i, j] - a * right[j, 0] - b * right[j, 1]


@inline
def _set(out: Floats, a: float, b: float, c: float, d: float) -> None:
    out[0, 0], out[0, 1], out[1, 0], out[1, 1] = a, b, c, d


@inline
def _smooth_covariances(theta: Floats, gains: Floats, work: Floats, covariances: Floats) -> None:
    rho, q1, q2, h = theta[0], theta[1], theta[2], theta[3]
    own, onward, predicted = work[0], work[1], work[2]
    n11 = n12 = n22 = 0.0
    for t in range(len(gains) - 1, 0, -1):
        _set(own, gains[t, 3], gains[t, 4], gains[t, 4], gains[t, 5])
        _sandwich(covariances[0, t], own, own, n11, n12, n22, own)
        if t > 1:
            _, n11, n12, n22 = _carry_back(n11, n12, n22, gains[t])
            p11, p12, p22 = gains[t - 1, 3], gains[t - 1, 4], gains[t - 1, 5]
            _set(onward, rho * p11 + p12, p12, rho * p12 + p22, p22)
            _set(predicted, rho * onward[0, 0] + onward[1, 0] + q1, onward[1, 0], onward[1, 0], p22 + q2)
            _sandwich(covariances[1, t - 1], onward, onward, n11, n12, n22, predicted)
            n11, n12, n22 = rho**2 * n11, rho * (n11 + n12), n11 + 2 * n12 + n22
    _set(onward, 0.0, -rho * h, h, h * (1 + rho**2) + q1)
    _sandwich(covariances[1, 0], onward, onward, n11, n12, n22, own)
    _set(own, h, -rho * h, -rho * h, onward[1, 1])
    _sandwich(covariances[0, 0], own, onward, n11, n12, n22, onward)


@kernel
def smooth(series: Floats, thetas: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """For G rows of `thetas` and K `series` (K, T), returns:

    the smoothed mu and beta (G, K, 2, T); their covariances, and those with the next date's (G, 2, T, 2, 2);
    the standardised innovations (G, K, T - 2); and the sums of log F (G,).
    """
    size, (count, length) = len(thetas), series.shape
    states, covariances = np.zeros((size, count, 2, length)), np.zeros((size, 2, length, 2, 2))
    innovations, log_dets = np.zeros((size, count, length - 2)), np.zeros(size)
    gains, filtered, work = np.zeros((length, 6)), np.zeros((length, 3)), np.zeros((3, 2, 2))
    for g in range(size):
        log_dets[g] = fill_gains(thetas[g], gains)
        _smooth_covariances(thetas[g], gains, work, covariances[g])
        for k in range(count):
            run_filter(series[k], thetas[g, 0], gains, filtered)
            _smooth_means(series[k], thetas[g], gains, filtered, states[g, k])
            for t in range(2, length):
                innovations[g, k, t - 2] = filtered[t, 2] * np.sqrt(gains[t, 0])
    return states, covariances, innovations, log_dets


@kernel
def concentrated(samples: Floats, regressors: Floats, thetas: Floats) -> Floats:
    """The log likelihood (G, S) of `samples` (T, S), but for a constant, at its best scale and coefficients."""
    (length, width), count = samples.shape, len(regressors)
    heights, gains, filtered = np.empty((len(thetas), width)), np.zeros((length, 6)), np.zeros((length, 3))
    basis, projections = np.zeros((count, length)), np.zeros((count, width))
    mu, beta, v = np.empty(width), np.empty(width), np.empty(width)
    for g in range(len(thetas)):
        rho, log_det, squares = thetas[g, 0], fill_gains(thetas[g], gains), heights[g]
        for k in range(count):  # Gram-Schmidt on the regressors' innovations
            norm = run_filter(regressors[k], rho, gains, filtered)
            for j in range(k):
                overlap = 0.0
                for t in range(2, length):
                    overlap += filtered[t, 2] * basis[j, t] * gains[t, 0]
                for t in range(2, length):
                    filtered[t, 2] -= overlap * basis[j, t]
                norm -= overlap**2
            for t in range(2, length):
                basis[k, t] = filtered[t, 2] / np.sqrt(norm)
            projections[k, :] = 0.0
        for s in range(width):
            mu[s], beta[s], squares[s] = samples[1, s], samples[1, s] - rho * samples[0, s], 0.0
        for t in range(2, length):
            inverse, k1, k2, now = gains[t, 0], gains[t, 1], gains[t, 2], samples[t]
            for s in range(width):
                ahead = rho * mu[s] + beta[s]
                v[s] = now[s] - ahead
                mu[s], beta[s] = ahead + k1 * v[s], beta[s] + k2 * v[s]
                squares[s] += inverse * v[s] ** 2
            for k in range(count):
                weight, projection = basis[k, t] * inverse, projections[k]
                for s in range(width):
                    projection[s] += weight * v[s]
        for s in range(width):
            for k in range(count):
                squares[s] -= projections[k, s] ** 2
            squares[s] = -0.5 * (log_det + (length - 2) * np.log(squares[s]))
    return heights
