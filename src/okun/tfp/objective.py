"""The joint log likelihood with its gradient, and a quasi-Newton climb on it, compiled.

With m share equations, each is a regression of the share's change on 3m + 1 centred variables: the lagged trend, the
changes in log relative prices, their lags, and the lagged shares. Their coefficients are Psi c, Phi B, Psi B and -Psi.

The working parameters x are the intercepts (m), c (m), the upper triangle of a symmetric G, and then for
    static adjustment      nothing: B = G
    diagonal               psi and an angle: phi B = cos(angle) G and psi B = sin(angle) G, finite however large phi is
    full                   Psi and Phi B, row by row: B = G
followed by delta, gamma (m), the angle whose sine gives rho, and the square roots of q1, q2 and h.

`data` (5m + 3, T) stacks the 3m + 1 variables, the shares' changes, kappa ln p, output growth and TFP growth.
"""

import numpy as np

from okun.numerics.arrays import Floats
from okun.numerics.jit import inline, kernel
from okun.numerics.vectors import add_scaled, dot
from okun.tfp import kalman

STATIC, DIAGONAL, FULL = range(3)
_LOG_2PI = float(np.log(2 * np.pi))
_MAX_STEPS, _MAX_HALVINGS = 2000, 40


@inline
def _entry(i: int, j: int, m: int) -> int:
    low, high = min(i, j), max(i, j)
    return 2 * m + low * m - low * (low - 1) // 2 + high - low


@inline
def _fill_slopes(x: Floats, adjustment: int, slopes: Floats) -> None:
    m = len(slopes)
    at = _entry(m - 1, m - 1, m) + 1
    psi, cosine, sine = (x[at], np.cos(x[at + 1]), np.sin(x[at + 1])) if adjustment == DIAGONAL else (1.0, 1.0, 1.0)
    for i in range(m):
        for j in range(m):
            if adjustment == FULL:
                pull = x[at + i * m + j]
                slopes[i, 1 + j] = x[at + (m + i) * m + j]
                for k in range(m):
                    slopes[i, 1 + m + k] += pull * x[_entry(j, k, m)]
            else:
                pull = psi if i == j else 0.0
                slopes[i, 1 + j], slopes[i, 1 + m + j] = cosine * x[_entry(i, j, m)], sine * x[_entry(i, j, m)]
            slopes[i, 0] += pull * x[m + j]
            slopes[i, 1 + 2 * m + j] = -pull


@inline
def _chain_rule(x: Floats, adjustment: int, by_slopes: Floats, gradient: Floats) -> None:
    m = len(by_slopes)
    at = _entry(m - 1, m - 1, m) + 1
    psi, cosine, sine = (x[at], np.cos(x[at + 1]), np.sin(x[at + 1])) if adjustment == DIAGONAL else (1.0, 1.0, 1.0)
    for i in range(m):
        for j in range(m):
            now, lagged = by_slopes[i, 1 + j], by_slopes[i, 1 + m + j]
            by_pull = by_slopes[i, 0] * x[m + j] - by_slopes[i, 1 + 2 * m + j]
            if adjustment == FULL:
                pull = x[at + i * m + j]
                for k in range(m):
                    by_pull += by_slopes[i, 1 + m + k] * x[_entry(j, k, m)]
                    gradient[_entry(j, k, m)] += by_slopes[i, 1 + m + k] * pull
                gradient[at + i * m + j], gradient[at + (m + i) * m + j] = by_pull, now
            else:
                pull = psi if i == j else 0.0
                gradient[_entry(i, j, m)] += cosine * now + sine * lagged
                if adjustment == DIAGONAL:
                    gradient[at] += by_pull if i == j else 0.0
                    gradient[at + 1] += (cosine * lagged - sine * now) * x[_entry(i, j, m)]
            gradient[m + j] += by_slopes[i, 0] * pull


@kernel
def residuals(x: Floats, data: Floats, adjustment: int) -> Floats:
    """(m + 1, T): the share equations' residuals, and then y, which is mu plus the noise that they do not explain."""
    m, length = (len(data) - 3) // 5, data.shape[1]
    slopes, errors = np.zeros((m, 3 * m + 1)), np.zeros((m + 1, length))
    _fill_slopes(x, adjustment, slopes)
    add_scaled(errors[m], data[-1], 1.0)
    add_scaled(errors[m], data[-2], -x[-5 - m])
    for i in range(m):
        for t in range(length):
            errors[i, t] = data[3 * m + 1 + i, t] - x[i]
        for k in range(3 * m + 1):
            add_scaled(errors[i], data[k], -slopes[i, k])
        add_scaled(errors[m], errors[i], -x[i - 4 - m])
        add_scaled(errors[m], data[4 * m + 1 + i], -x[m + i])
    return errors


@inline
def _invert(matrix: Floats) -> float:
    """In place, by sweeping. Returns the log determinant; NaN unless positive definite."""
    log_det = 0.0
    for k in range(len(matrix)):
        pivot, matrix[k, k] = matrix[k, k], 1.0
        log_det += np.log(pivot)
        for j in range(len(matrix)):
            matrix[k, j] /= pivot
        for i in range(len(matrix)):
            if i != k:
                factor, matrix[i, k] = matrix[i, k], 0.0
                add_scaled(matrix[i], matrix[k], -factor)
    return log_det


@kernel
def loglike(x: Floats, data: Floats, adjustment: int, rho_limit: float, given: Floats, gradient: Floats) -> float:
    """At the shares' covariance if it is `given`, and else at its best value. Fills `gradient` unless it is empty.

    A `rho_limit` of zero leaves the technical-change equation out.
    """
    errors = residuals(x, data, adjustment)
    m, length = len(errors) - 1, errors.shape[1]
    squares, inverse = np.empty((m, m)), np.empty((m, m))
    for i in range(m):
        for j in range(i + 1):
            squares[i, j] = squares[j, i] = dot(errors[i], errors[j]) / length
            inverse[i, j] = inverse[j, i] = given[i, j] if len(given) else squares[i, j]
    total = m * _LOG_2PI + _invert(inverse)
    for i in range(m):
        total += dot(inverse[i], squares[i])
    total *= -0.5 * length
    theta = np.array([rho_limit * np.sin(x[-4]), x[-3] ** 2, x[-2] ** 2, x[-1] ** 2])
    gains, filtered = np.empty((length, 6)), np.empty((length, 3))
    if rho_limit:
        log_det = kalman.fill_gains(theta, gains)
        total += kalman.loglike(log_det, kalman.run_filter(errors[m], theta[0], gains, filtered), length)
    if not len(gradient):
        return float(total)
    gradient[:] = 0.0
    by_errors, by_theta, by_slopes = np.zeros((m + 1, length)), np.zeros(4), np.empty((m, 3 * m + 1))
    if rho_limit:
        kalman.score(errors[m], theta, gains, filtered, by_errors[m], by_theta)
    gradient[-5 - m], gradient[-4] = -dot(by_errors[m], data[-2]), by_theta[0] * rho_limit * np.cos(x[-4])
    for k in range(1, 4):
        gradient[-k] = 2 * x[-k] * by_theta[-k]
    for i in range(m):
        gradient[i - 4 - m], gradient[m + i] = -dot(by_errors[m], errors[i]), -dot(by_errors[m], data[4 * m + 1 + i])
        add_scaled(by_errors[i], by_errors[m], -x[i - 4 - m])
        for j in range(m):
            add_scaled(by_errors[i], errors[j], -inverse[i, j])
        for t in range(length):
            gradient[i] -= by_errors[i, t]
        for k in range(3 * m + 1):
            by_slopes[i, k] = -dot(by_errors[i], data[k])
    _chain_rule(x, adjustment, by_slopes, gradient)
    return float(total)


@kernel
def climb(points: Floats, scales: Floats, data: Floats, adjustment: int, rho_limit: float) -> Floats:
    """Move each row of `points` to a local maximum by BFGS, and return the heights.

    `scales` are rough standard errors; a zero holds its parameter fixed. scipy's overhead would be most of the time.
    """
    size, free = points.shape[1], np.empty((0, 0))
    heights, work, inverse = np.empty(len(points)), np.zeros((5, size)), np.empty((size, size))
    gradient, next_gradient, direction, trial, pulled = work[0], work[1], work[2], work[3], work[4]
    for p in range(len(points)):
        x = points[p]
        height, fresh, idle = loglike(x, data, adjustment, rho_limit, free, gradient), True, 0
        for _ in range(_MAX_STEPS):
            for i in range(size):
                if fresh:
                    inverse[i, :] = 0.0
                    inverse[i, i] = scales[i] ** 2
                direction[i] = dot(inverse[i], gradient)
            slope = dot(direction, gradient)
            step, reached = min(1.0, 3 / np.sqrt(slope)), -np.inf
            for _ in range(_MAX_HALVINGS if slope > 1e-13 else 0):
                for i in range(size):
                    trial[i] = x[i] + step * direction[i]
                reached = loglike(trial, data, adjustment, rho_limit, free, next_gradient)
                if height + 1e-4 * step * slope <= reached < np.inf:
                    break
                step, reached = step * 0.4, -np.inf
            idle = idle + 1 if reached - height < 1e-11 else 0
            if reached == -np.inf or idle > 3:  # stop only if a fresh start gains nothing either
                if fresh or idle > 3:
                    break
                fresh = True
                continue
            for i in range(size):
                x[i], direction[i] = trial[i], step * direction[i]
                trial[i], gradient[i] = gradient[i] - next_gradient[i], next_gradient[i]
            height, fresh, curvature = reached, False, dot(direction, trial)
            for i in range(size):
                pulled[i] = dot(inverse[i], trial)
            if curvature > 1e-10 * step * slope:
                factor = (1 + dot(trial, pulled) / curvature) / curvature
                for i in range(size):
                    add_scaled(inverse[i], direction, factor * direction[i] - pulled[i] / curvature)
                    add_scaled(inverse[i], pulled, -direction[i] / curvature)
            else:  # the surface is convex along this step, so lengthen the next
                for i in range(size):
                    add_scaled(inverse[i], direction, direction[i] / (step * slope))
        heights[p] = height if np.isfinite(height) else -np.inf
    return heights
