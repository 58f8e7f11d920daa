"""The compiled loops of the filter. Equation numbers are those of Vitek (2018).

Objective (4) is a weighted sum of squared rows, and each equation gives one row a date. For T dates,
N series, E equations and M terms in all:
    state         (T, N, 2)  trend and gap
    missing       (T, N)     a missing cell's gap is an unknown of its own; elsewhere it is data minus trend
    terms         (M, 3)     lead (negative for a lag), series, and 0 for a trend or 1 for a gap
    coefficients  (M,)
    equations     (E, 4)     first term, one past the last term, and the dates lost at the start and the end
    constants     (E,)       the right-hand sides
    noise         (E, T)     1 / weight; (E, 1) if no weight varies by date
"""

import numpy as np

from okun.numerics.arrays import Bools, Floats, Ints
from okun.numerics.banded import add_row, inverse_diagonal, solve, substitute, trace_null_space
from okun.numerics.jit import kernel


@kernel
def first_guess(values: Floats) -> tuple[Floats, Bools]:
    """Trends at the data, carried over holes. Solving for a correction to these keeps levels out of it."""
    length, count = values.shape
    state = np.zeros((length, count, 2))
    missing = np.empty((length, count), dtype=np.bool_)
    for i in range(count):
        latest = 0.0
        for t in range(length):
            if not np.isnan(values[t, i]):
                latest = values[t, i]
                break
        for t in range(length):
            missing[t, i] = np.isnan(values[t, i])
            if not missing[t, i]:
                latest = values[t, i]
            state[t, i, 0] = latest
    return state, missing


@kernel
def number_unknowns(missing: Bools, span: int) -> tuple[Ints, int]:
    """Each cell's first unknown, by date and then by series, and the band that `span` dates cover."""
    length, count = missing.shape
    columns = np.empty(length * count + 1, dtype=np.int64)
    columns[0] = width = 0
    for t in range(length):
        for i in range(count):
            columns[t * count + i + 1] = columns[t * count + i] + 1 + missing[t, i]
        width = max(width, columns[(t + 1) * count] - columns[max(t + 1 - span, 0) * count])
    return columns, width


@kernel
def factorise(
    state: Floats,
    columns: Ints,
    upper: Floats,
    terms: Ints,
    coefficients: Floats,
    equations: Ints,
    constants: Floats,
    noise: Floats,
    latest: Floats,
) -> Floats:
    """Factor the problem of correcting `state` into the zeros of `upper`, and return the pivots' variances.

    A row enters at the last date that it needs, so after each date the factor is that of the sample cut
    there. Unless it is empty, `latest` receives each date's correction as it stood then. If `upper` is
    shorter than the factor, it is reused as a moving window.
    """
    length, count, _ = state.shape
    flat = state.reshape(-1)
    width = upper.shape[1]
    variance = np.full(columns[-1], np.inf)
    row, size = np.zeros(width), np.zeros(width)
    free = np.zeros(len(upper) if len(latest) else 0)
    reached = origin = 0
    pivots, newest = variance, latest
    for now in range(length):
        start, stop = columns[now * count], columns[(now + 1) * count]
        base = stop - width
        if stop - origin > len(upper):
            for j in range(len(upper)):  # assigning one slice to another would take seconds to compile
                for k in range(width):
                    upper[j, k] = upper[j + base - origin, k] if j < start - base else 0.0
            origin, pivots, newest = base, variance[base:], latest[base:]
        for e in range(len(equations)):
            t = now - equations[e, 3]
            if t < equations[e, 2]:
                continue
            error = noise[e, t if noise.shape[1] > 1 else 0]
            if error == np.inf:
                continue
            target, first = constants[e], width
            for m in range(np.uint64(equations[e, 0]), np.uint64(equations[e, 1])):
                cell = (t + terms[m, 0]) * count + terms[m, 1]
                column, coefficient = columns[np.uint64(cell)], coefficients[m]
                target -= coefficient * flat[np.uint64(2 * cell + terms[m, 2])]
                if terms[m, 2]:
                    if columns[np.uint64(cell + 1)] > column + 1:
                        column += 1
                    else:
                        coefficient = -coefficient
                row[np.uint64(column - base)] += coefficient
                size[np.uint64(column - base)] += abs(coefficient)
                first, reached = min(first, column - base), max(reached, column)
            add_row(upper, pivots, row, size, base - origin, first, reached - base, target, error)
        if len(latest):
            substitute(upper, newest, start - origin, stop - origin)
            trace_null_space(upper, pivots, free, start - origin, stop - origin)
            for j in range(start - origin, stop - origin):
                if free[j] != 0:
                    newest[j] = np.nan
    return variance


@kernel
def evaluate(
    state: Floats,
    terms: Ints,
    coefficients: Floats,
    equations: Ints,
    constants: Floats,
    weights: Floats,
    residuals: Floats,
) -> float:
    """Objective (4) at `state`, exact rows aside. Unless it is empty, `residuals` (T, E) receives each row's."""
    objective = 0.0
    for t in range(len(state)):
        for e in range(len(equations)):
            weight, residual = weights[e, t if weights.shape[1] > 1 else 0], np.nan
            if weight > 0 and equations[e, 2] <= t < len(state) - equations[e, 3]:
                residual = -constants[e]
                for m in range(equations[e, 0], equations[e, 1]):
                    residual += coefficients[m] * state[t + terms[m, 0], terms[m, 1], terms[m, 2]]
                if weight < np.inf:
                    objective += weight * residual * residual
            if len(residuals):
                residuals[t, e] = residual
    return objective


@kernel
def integrate(
    values: Floats, span: int, terms: Ints, coefficients: Floats, equations: Ints, constants: Floats, weights: Floats
) -> Floats:
    """The pieces of the objective's integral over the unknowns, for finite weights, as (2, 2 + M + 2E).

    The first row has the rank and the log determinant, and the second the number of unknowns and the least
    objective. Their derivatives follow, by each coefficient, constant and log weight: they are expectations of the
    residuals' products, given the band of the inverse.
    """
    state, missing = first_guess(values)
    columns, width = number_unknowns(missing, span)
    count, size = state.shape[1], len(terms)
    upper, band = np.zeros((columns[-1], width)), np.empty((columns[-1], width))
    variance = factorise(state, columns, upper, terms, coefficients, equations, constants, 1 / weights, np.empty(0))
    flat, correction = state.reshape(-1), by_cell(solve(upper), columns, count, -1.0).reshape(-1)
    for j in range(len(flat)):
        flat[j] += correction[j]
    inverse_diagonal(upper, variance, band)
    found = np.zeros((2, 2 + size + 2 * len(equations)))
    determinant, objective, slots = found[0], found[1], np.empty(len(variance), np.uint64)
    objective[0] = len(variance)
    for j in range(len(variance)):
        slots[j] = 0 if j == 0 or slots[j - 1] == width - 1 else slots[j - 1] + np.uint64(1)
        if variance[j] < np.inf:
            determinant[0] += 1
            determinant[1] -= np.log(variance[j])
    places, signs, entries = np.empty(size, np.uint64), np.empty(size), np.empty(size)
    for e in range(len(equations)):
        first, stop = np.uint64(equations[e, 0]), np.uint64(equations[e, 1])
        for t in range(equations[e, 2], len(state) - equations[e, 3]):
            weight, residual, spread = weights[e, t if weights.shape[1] > 1 else 0], -constants[e], 0.0
            if not weight > 0:
                continue
            for m in range(first, stop):
                cell = np.uint64((t + terms[m, 0]) * count + terms[m, 1])
                own = terms[m, 2] * (columns[cell + np.uint64(1)] - columns[cell] - 1)
                places[m], signs[m] = columns[cell] + own, -1.0 if terms[m, 2] and not own else 1.0
                entries[m] = flat[cell + cell + np.uint64(terms[m, 2])]
                residual += coefficients[m] * entries[m]
            for m in range(first, stop):
                covariance = 0.0
                for k in range(first, stop):
                    entry = band[min(places[m], places[k]), slots[max(places[m], places[k])]]
                    covariance += coefficients[k] * signs[k] * entry
                spread += coefficients[m] * signs[m] * covariance
                determinant[m + np.uint64(2)] += 2 * weight * signs[m] * covariance
                objective[m + np.uint64(2)] += 2 * weight * residual * entries[m]
            objective[1] += weight * residual**2
            objective[2 + size + e] -= 2 * weight * residual
            objective[2 + size + len(equations) + e] += weight * residual**2
            determinant[2 + size + len(equations) + e] += weight * spread
    return found


@kernel
def by_cell(unknowns: Floats, columns: Ints, count: int, sign: float) -> Floats:
    """Unknowns as (T, N, 2). An observed cell's gap gets `sign` times its trend's entry."""
    cells = np.empty((len(columns) - 1, 2))
    for cell in range(len(cells)):
        column = columns[cell]
        cells[cell, 0] = unknowns[column]
        cells[cell, 1] = unknowns[column + 1] if columns[cell + 1] > column + 1 else sign * unknowns[column]
    return cells.reshape(-1, count, 2)


@kernel
def hodrick_prescott(values: Floats, smoothing: float, out: Floats) -> bool:
    """The commonest case, unrolled: write data, trend and gap to `out` (3, T). False if a value is not finite.

    With D the second difference, gap = D'z where (DD' + I / smoothing) z = Dy. That matrix is Toeplitz with
    bands (6 + 1 / smoothing, -4, 1), and the data enter only as second differences.
    """
    length = len(values)
    diagonal = 6.0 + 1.0 / smoothing
    near, far, z = out[0], out[1], out[2]  # the two subdiagonals of L in LDL', until the last loop
    near1 = far1 = far2 = scaled1 = forward1 = forward2 = 0.0
    for t in range(length - 2):
        inverse = 1.0 / (diagonal - far2 - near1 * scaled1)
        forward = values[t] - 2.0 * values[t + 1] + values[t + 2] - far2 * forward2 - near1 * forward1
        scaled1 = -4.0 - near1
        near1, far2, far1, forward2, forward1 = scaled1 * inverse, far1, inverse, forward1, forward
        near[t], far[t], z[t] = near1, inverse, forward * inverse
    z[length - 2 :] = 0.0
    for t in range(length - 3, -1, -1):
        z[t] = z[t] - far[t] * z[t + 2] - near[t] * z[t + 1]
    z1 = z2 = 0.0
    for t in range(length):
        gap = z[t] - 2.0 * z1 + z2
        z2, z1 = z1, z[t]
        out[0, t], out[1, t], out[2, t] = values[t], values[t] - gap, gap
    return bool(np.isfinite(out[2, 0]))
