"""The Gibbs sampler of Grant and Chan (2017, section 2.2 and Appendix A), compiled.

Shapes are as in `okun.uc.kernels`. `growth` (T n,) and `regressors` (T n, K) are those of `Likelihood`, so missing
values are further entries of delta. `shocks` (2n, T) holds the cycles' shocks and then the trends'.
"""

import numpy as np

from okun.numerics.arrays import Floats
from okun.numerics.jit import kernel
from okun.numerics.vectors import dot
from okun.uc.precision import draw_cycle
from okun.uc.space import EDGE

DT, UC0, UCUR, WISHART = range(4)
_GRID = 500
_TRIES = 1000  # the paper redraws phi until it is stationary, which may never happen


@kernel
def _root(matrix: Floats) -> Floats:
    lower = np.zeros_like(matrix)
    for i in range(len(matrix)):
        for j in range(i + 1):
            total = matrix[i, j]
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            lower[i, j] = np.sqrt(total) if i == j else total / lower[j, j]
    return lower


@kernel
def _solve(lower: Floats, right: Floats, noise: Floats) -> Floats:
    """(L L')^-1 right + L'^-1 noise: a normal draw, given the root of its precision."""
    x = right.copy()
    for i in range(len(x)):
        for j in range(i):
            x[i] -= lower[i, j] * x[j]
        x[i] /= lower[i, i]
    for i in range(len(x) - 1, -1, -1):
        x[i] += noise[i]
        for j in range(i + 1, len(x)):
            x[i] -= lower[j, i] * x[j]
        x[i] /= lower[i, i]
    return x


@kernel
def _inverse(matrix: Floats) -> Floats:
    lower, inverse = _root(matrix), np.eye(len(matrix))
    for i in range(len(matrix)):
        column = _solve(lower, inverse[i], np.zeros(len(matrix)))
        for j in range(len(matrix)):
            inverse[i, j] = column[j]
    return inverse


@kernel
def _regression(
    design: Floats, response: Floats, inverse: Floats, at: int, mean: Floats, precision: Floats
) -> tuple[Floats, Floats]:
    """The posterior's precision root and right side, when `design` (K, n, T) comes off the shocks from row `at`."""
    size, n, _ = design.shape
    gram, right = np.zeros((size, size)), np.zeros(size)
    for k in range(size):
        gram[k, k], right[k] = precision[k], precision[k] * mean[k]
        for i in range(n):
            for j in range(len(inverse)):
                right[k] += inverse[at + i, j] * dot(design[k, i], response[j])
            for m in range(k + 1):
                for j in range(n):
                    gram[k, m] += inverse[at + i, at + j] * dot(design[k, i], design[m, j])
    return _root(gram), right


@kernel
def _is_stationary(phi: Floats, edge: float) -> bool:
    now, before = phi / edge, np.empty(len(phi))
    for k in range(len(phi) - 1, -1, -1):
        if not abs(now[k]) < 1:
            return False
        for j in range(k):
            before[j] = (now[j] + now[k] * now[k - 1 - j]) / (1 - now[k] ** 2)
        now, before = before, now
    return True


@kernel
def _filter(series: Floats, phi: Floats, out: Floats) -> None:
    for t in range(len(series)):
        out[t] = series[t]
        for j in range(min(t, len(phi))):
            out[t] -= phi[j] * series[t - 1 - j]


@kernel
def _griddy(which: int, state: Floats, top: float, squares: Floats, length: int, random: np.random.Generator) -> None:
    """Redraw one of `state` = (var_c, var_tau, rho) from equation (14) on a grid, by the inverse transform."""
    bottom = -1.0 if which == 2 else 0.0
    step, heights = (top - bottom) / _GRID, np.empty(_GRID)
    k1, k2, k3 = squares[0, 0], squares[0, 1], squares[1, 1]
    for g in range(_GRID):
        state[which] = bottom + (g + 0.5) * step
        var_c, var_tau, rho = state[0], state[1], state[2]
        slope, rest = rho * np.sqrt(var_c / var_tau), (1 - rho**2) * var_c
        fit = k3 / var_tau + (k1 - 2 * slope * k2 + slope**2 * k3) / rest
        heights[g] = -0.5 * (length * np.log(rest * var_tau) + fit)
    peak, total = heights.max(), 0.0
    for g in range(_GRID):
        total += np.exp(heights[g] - peak) if heights[g] > peak - 40 else 0.0
        heights[g] = total
    target, cell = random.random() * total, 0
    while cell < _GRID - 1 and heights[cell] < target:
        cell += 1
    state[which] = bottom + (cell + random.random()) * step


@kernel
def _inverse_wishart(scale: Floats, freedom: float, random: np.random.Generator) -> Floats:
    """By Bartlett's decomposition."""
    size = len(scale)
    lower, factor, drawn = _root(scale), np.zeros((size, size)), np.zeros((size, size))
    for k in range(size):
        factor[k, k] = np.sqrt(2 * random.standard_gamma((freedom - k) / 2))
        for i in range(k + 1, size):
            factor[k, i] = random.standard_normal()
        column = _solve(lower, np.zeros(size), factor[k])
        for i in range(size):
            for j in range(size):
                drawn[i, j] += column[i] * column[j]
    return _inverse(drawn)


@kernel
def _normals(size: int, random: np.random.Generator) -> Floats:
    values = np.empty(size)
    for k in range(size):
        values[k] = random.standard_normal()
    return values


@kernel
def _step_phi(
    phi: Floats, cycles: Floats, shocks: Floats, inverse: Floats, prior: Floats, random: np.random.Generator
) -> None:
    """Step 2, which also brings the cycles' shocks up to date."""
    n, order = phi.shape
    lags = np.zeros((n * order, n, cycles.shape[1]))
    for i in range(n):
        for t in range(cycles.shape[1]):
            shocks[i, t] = cycles[i, t]
            for j in range(min(t, order)):
                lags[i * order + j, i, t] = cycles[i, t - 1 - j]
    lower, right = _regression(lags, shocks, inverse, 0, prior[0], prior[1])
    for _ in range(_TRIES):
        drawn, inside = _solve(lower, right, _normals(n * order, random)), True
        for i in range(n):
            own = drawn[i * order : (i + 1) * order]
            inside = inside and _is_stationary(own, EDGE) and _is_stationary(own, 1.0)
        if inside:
            for k in range(n * order):
                phi[k // order, k % order] = drawn[k]
            break
    for i in range(n):
        _filter(cycles[i], phi[i], shocks[i])


@kernel
def _step_sigma(kind: int, sigma: Floats, shocks: Floats, limits: Floats, random: np.random.Generator) -> Floats:
    """Steps 3 to 5. `limits` holds the variances' bounds, or the Wishart's scales and degrees of freedom."""
    squares = np.zeros_like(sigma)
    for i in range(len(sigma)):
        for j in range(i + 1):
            squares[i, j] = squares[j, i] = dot(shocks[i], shocks[j])
        squares[i, i] += limits[i] if kind == WISHART else 0.0
    if kind == WISHART:
        return _inverse_wishart(squares, limits[-1] + shocks.shape[1], random)
    state = np.array([sigma[0, 0], sigma[1, 1], sigma[0, 1] / np.sqrt(sigma[0, 0] * sigma[1, 1])])
    for which in range(kind + 1):
        _griddy(which, state, 1.0 if which == 2 else limits[which], squares, shocks.shape[1], random)
    squares[0, 0], squares[1, 1] = state[0], state[1]
    squares[0, 1] = squares[1, 0] = state[2] * np.sqrt(state[0] * state[1])
    return squares


@kernel
def chain(
    kind: int,
    growth: Floats,
    regressors: Floats,
    priors: tuple[Floats, Floats, Floats],
    phis: Floats,
    sigmas: Floats,
    deltas: Floats,
    random: np.random.Generator,
) -> None:
    """Fill `phis`, `sigmas` and `deltas`, a row a sweep, from their first rows. DT's var_tau is a placeholder.

    `priors` holds the means and precisions of phi, those of delta, and the limits of sigma.
    """
    n, size = phis.shape[1], regressors.shape[1]
    length = len(growth) // n
    phi, sigma, delta = phis[0].copy(), sigmas[0].copy(), deltas[0].copy()
    design, levels = np.zeros((size, n, length)), np.zeros((size + 1, length))
    for r in range(len(growth)):
        for k in range(size):
            design[k, r % n, r // n] = regressors[r, k]
        for k in range(size + 1 if kind == DT else 0):
            levels[k, r] = (regressors[r, k] if k < size else growth[r]) + (levels[k, r - 1] if r else 0.0)
    excess, cycles, shocks = np.empty(len(growth)), np.zeros((n, length)), np.zeros((2 * n, length))
    for sweep in range(len(phis)):
        inverse = _inverse(sigma)
        for r in range(len(growth)):
            excess[r] = growth[r] - dot(regressors[r], delta)
        if kind == DT:
            cycle = np.cumsum(excess)
        else:
            cycle = _normals(len(growth), random)
            draw_cycle(excess, phi, inverse, cycle)
        for i in range(n):
            for t in range(length):
                cycles[i, t] = cycle[t * n + i]
                shocks[n + i, t] = excess[t * n + i] - cycles[i, t] + (cycles[i, t - 1] if t else 0.0)
        _step_phi(phi, cycles, shocks, inverse, priors[0], random)
        sigma = _step_sigma(kind, sigma, shocks, priors[2], random)
        if kind == DT:  # the trend has no shock, so delta comes off the cycle's
            _filter(levels[size], phi[0], shocks[0])
            for k in range(size):
                _filter(levels[k], phi[0], design[k, 0])
        else:
            for i in range(n):
                for t in range(length):
                    shocks[n + i, t] += growth[t * n + i] - excess[t * n + i]
        lower, right = _regression(design, shocks, _inverse(sigma), 0 if kind == DT else n, priors[1][0], priors[1][1])
        delta = _solve(lower, right, _normals(size, random))
        for k in range(size):
            deltas[sweep, k] = delta[k]
        for k in range(phi.size):
            phis[sweep].flat[k] = phi.flat[k]
        for k in range(sigma.size):
            sigmas[sweep].flat[k] = sigma.flat[k]
