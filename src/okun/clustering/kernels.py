"""Sums over units, and the small least-squares problems that they feed.

For N units with L moments, a unit's criterion is a quadratic form in a vector that depends on its cell alone. `forms`
(N, F) holds the upper triangle of each unit's matrix, so that a criterion is one dot product.
"""

import numpy as np

from okun.numerics.arrays import Bools, Floats, Ints
from okun.numerics.jit import inline, kernel
from okun.numerics.vectors import dot

_RANK = 1e-13  # a squared length, relative to what it was, below which a direction adds nothing


@kernel
def cross_products(left: Floats, right: Floats, starts: Ints) -> Floats:
    """Each unit's left' right, from rows (n, A) and (n, B)."""
    sums = np.zeros((len(starts) - 1, left.shape[1], right.shape[1]))
    for i in range(len(sums)):
        for r in range(starts[i], starts[i + 1]):
            for a in range(left.shape[1]):
                for b in range(right.shape[1]):
                    sums[i, a, b] += left[r, a] * right[r, b]
    return sums


@kernel
def long_run(moments: Floats, times: Ints, starts: Ints, lags: int) -> Floats:
    """Each unit's Newey-West sum (N, L, L). Distances follow the calendar."""
    size = moments.shape[1]
    sums = np.zeros((len(starts) - 1, size, size))
    for i in range(len(sums)):
        for r in range(starts[i], starts[i + 1]):
            for s in range(max(starts[i], r - lags), min(starts[i + 1], r + lags + 1)):
                weight = max(1 - abs(times[r] - times[s]) / (lags + 1), 0.0)
                for a in range(size):
                    for b in range(size):
                        sums[i, a, b] += weight * moments[r, a] * moments[s, b]
    return sums


@kernel
def inverse_roots(matrices: Floats) -> Floats:
    """For each semi-definite S, a root R such that R'R is a generalised inverse. Its null rows are zero."""
    count, size, _ = matrices.shape
    roots, left, basis = np.zeros((count, size, size)), np.empty((size, size)), np.empty((size, size))
    for i in range(count):
        for a in range(size):
            for b in range(size):
                left[a, b], basis[a, b] = matrices[i, a, b], 1.0 if a == b else 0.0
        for step in range(size):
            pivot, best = -1, _RANK
            for a in range(size):
                if left[a, a] > best * matrices[i, a, a]:
                    pivot, best = a, left[a, a] / matrices[i, a, a]
            if pivot < 0:
                break
            for a in range(size):
                factor = 0.0 if a == pivot else left[a, pivot] / left[pivot, pivot]
                roots[i, step, a] = basis[pivot, a] / np.sqrt(left[pivot, pivot])
                for b in range(size):
                    left[a, b] -= factor * left[pivot, b]
                    basis[a, b] -= factor * basis[pivot, b]
            for b in range(size):
                left[pivot, b] = 0.0
    return roots


@kernel
def quadratic_forms(roots: Floats, sums: Floats) -> Floats:
    """The upper triangles of P'P, where P = roots @ sums is (L, C) for each unit."""
    count, size, width = sums.shape
    forms, row = np.zeros((count, width * (width + 1) // 2)), np.empty(width)
    for i in range(count):
        for a in range(size):
            for c in range(width):
                row[c] = 0.0
                for b in range(size):
                    row[c] += roots[i, a, b] * sums[i, b, c]
            f = 0
            for c in range(width):
                for d in range(c, width):
                    forms[i, f] += row[c] * row[d]
                    f += 1
    return forms


@kernel
def assign(forms: Floats, vectors: Floats, barred: Floats, patterns: Ints, cells: Ints, losses: Floats) -> int:
    """Move each unit to its best cell, in place, and count the moves. `vectors` is (cells, C).

    A unit pays `barred[patterns[i]]`, which is infinite for the cells that it may not take. A tie leaves it in place.
    """
    count, width = vectors.shape
    products, trial, f, moves = np.empty((forms.shape[1], count)), np.empty(count), 0, 0
    for a in range(width):
        for b in range(a, width):
            for c in range(count):
                products[f, c] = vectors[c, a] * vectors[c, b] * (1 if a == b else 2)
            f += 1
    for i in range(len(forms)):
        for c in range(count):
            trial[c] = barred[patterns[i], c]
        for f in range(forms.shape[1]):
            value = forms[i, f]
            for c in range(count):
                trial[c] += value * products[f, c]
        best = cells[i]
        lowest = trial[best]
        for c in range(count):
            best, lowest = (c, trial[c]) if trial[c] < lowest else (best, lowest)
        moves += best != cells[i]
        cells[i], losses[i] = best, lowest
    return moves


@kernel
def cell_sums(values: Floats, cells: Ints, weights: Floats, count: int) -> Floats:
    sums = np.zeros((count, values.shape[1]))
    for i in range(len(values)):
        for f in range(values.shape[1]):
            sums[cells[i], f] += weights[i] * values[i, f]
    return sums


@kernel
def pooled_form(forms: Floats, places: Ints, size: int) -> Floats:
    """The cells' forms added into one matrix. `places` (cells, C) says where each cell's entries go."""
    total, width = np.zeros((size, size)), places.shape[1]
    for c in range(len(forms)):
        f = 0
        for a in range(width):
            for b in range(a, width):
                total[places[c, a], places[c, b]] += forms[c, f]
                if a != b:
                    total[places[c, b], places[c, a]] += forms[c, f]
                f += 1
    return total


@kernel
def newton_step(matrix: Floats, gradient: Floats, free: Bools) -> Floats:
    """Solve matrix @ step = gradient for the `free` entries. One that nothing identifies stays at zero."""
    size, left, step = len(gradient), matrix.copy(), gradient.copy()
    for k in range(size):
        if not free[k] or not left[k, k] > 0.1 * _RANK * matrix[k, k]:
            left[k, k] = np.inf
        for a in range(k + 1, size):
            factor = left[a, k] / left[k, k]
            step[a] -= factor * step[k]
            for b in range(k + 1, size):
                left[a, b] -= factor * left[k, b]
    for k in range(size - 1, -1, -1):
        for b in range(k + 1, size):
            step[k] -= left[k, b] * step[b]
        step[k] /= left[k, k]
    return step


@inline
def _profile(now: Floats, lagged: Floats, rho: float, work: Floats, upper: Floats, theta: Floats) -> float:
    """Least squares of the last column on the others, by Gram-Schmidt. Returns half the derivative by rho."""
    size, height = len(theta), now.shape[1]
    for k in range(size + 1):
        for r in range(height):
            work[k, r] = now[k, r] - rho * lagged[k, r]
        before = dot(work[k], work[k])
        for j in range(k):
            upper[j, k] = dot(work[j], work[k]) / upper[j, j]
            for r in range(height):
                work[k, r] -= upper[j, k] * work[j, r]
        upper[k, k] = dot(work[k], work[k])
        if k < size and not upper[k, k] > 1e-22 * before:
            upper[k, k] = np.inf
    slope = -dot(work[size], lagged[size])
    for k in range(size - 1, -1, -1):
        theta[k] = upper[k, size] - dot(upper[k, k + 1 : size], theta[k + 1 :])
        slope += theta[k] * dot(work[size], lagged[k])
    return slope


@kernel
def local_minima(now: Floats, lagged: Floats, grid: Floats) -> Floats:
    """Of |(now - rho lagged)' (-theta, 1)|^2, for matrices (P + 1, M). Rows of theta, rho and the value.

    Each lies between two points of `grid`, or at an end if the value falls towards it.
    """
    size = len(now) - 1
    work, upper, theta = np.empty_like(now), np.empty((size + 1, size + 1)), np.empty(size)
    found, count, before = np.empty((len(grid) + 1, size + 2)), 0, -1.0
    for g in range(len(grid) + 1):
        low, high = grid[max(g - 1, 0)], grid[min(g, len(grid) - 1)]
        slope = _profile(now, lagged, high, work, upper, theta) if g < len(grid) else 1.0
        if before < 0 <= slope:
            while high - low > 1e-11:
                middle = (low + high) / 2
                low, high = (middle, high) if _profile(now, lagged, middle, work, upper, theta) < 0 else (low, middle)
            _profile(now, lagged, high, work, upper, theta)
            for k in range(size):
                found[count, k] = theta[k]
            found[count, size], found[count, size + 1] = high, upper[size, size]
            count += 1
        before = slope
    return found[:count]
