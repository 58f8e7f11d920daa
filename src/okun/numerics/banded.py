"""Weighted least squares on a band, one row at a time.

The factor is A'WA = U' diag(1 / variance) U, with U unit upper triangular, built by square-root-free Givens
rotations (Gentleman 1973). It never forms A'WA, so weights may differ by many orders of magnitude.

Shapes, for n unknowns and a band of width b:
    upper     (n, b)  upper[j, k] = U[j, j + k] for k >= 1; upper[j, 0] is the rotated right-hand side
    variance  (n,)    of unknown j given the later ones; inf where no row determines it
"""

import numpy as np

from okun.numerics.arrays import Bools, Floats
from okun.numerics.jit import inline, kernel

# An entry this small, against the terms that were subtracted to make it, is rounding error.
_ROUNDING = 4e-15
# The same where it would decide the rank, with room for error gathered along the sample.
_RANK = 1e-10


@inline
def add_row(
    upper: Floats,
    variance: Floats,
    row: Floats,
    size: Floats,
    base: int,
    first: int,
    last: int,
    target: float,
    noise: float,
) -> None:
    """Rotate in `row @ x = target`, whose error has variance `noise`, and leave `row` and `size` at zero.

    `row[k]` multiplies unknown `base + k` and `size[k]` is its magnitude. Entries run from `first` to
    `last`, and the factor must hold nothing beyond `last`.
    """
    for j in range(first, last + 1):
        entry, magnitude = row[j], size[j]
        row[j] = size[j] = 0.0
        if abs(entry) <= _ROUNDING * magnitude:
            continue
        # Unsigned indices spare numba's test for a negative one.
        pivot, here, length = np.uint64(base + j), np.uint64(j), np.uint64(last - j + 1)
        old = variance[pivot]
        if old == np.inf:
            if abs(entry) <= _RANK * magnitude:
                continue
            inverse = 1.0 / entry
            variance[pivot] = noise * inverse * inverse
            upper[pivot, 0] = target * inverse
            for k in range(np.uint64(1), length):
                upper[pivot, k] = row[here + k] * inverse
                row[here + k] = size[here + k] = 0.0
            return
        total = noise + entry * entry * old
        inverse = 1.0 / total
        keep, take = noise * inverse, entry * old * inverse
        variance[pivot] = old * keep
        noise = total
        held = upper[pivot, 0]
        upper[pivot, 0] = keep * held + take * target
        target -= entry * held
        for k in range(np.uint64(1), length):
            held, incoming = upper[pivot, k], row[here + k]
            upper[pivot, k] = keep * held + take * incoming
            row[here + k] = incoming - entry * held
            size[here + k] = max(size[here + k], magnitude * abs(held))


@inline
def substitute(upper: Floats, x: Floats, first: int, stop: int) -> None:
    """Solve for x[first:stop] as if there were no later unknowns. An undetermined pivot gets zero."""
    for j in range(stop - 1, first - 1, -1):
        total = upper[j, 0]
        # Farthest first, so that only the last step waits for the unknown just computed.
        for k in range(min(upper.shape[1], stop - j) - 1, 0, -1):
            total -= upper[np.uint64(j), np.uint64(k)] * x[np.uint64(j + k)]
        x[j] = total


@kernel
def solve(upper: Floats) -> Floats:
    x = np.empty(len(upper))
    substitute(upper, x, 0, len(upper))
    return x


@kernel
def trace_null_space(upper: Floats, variance: Floats, x: Floats, first: int, stop: int) -> None:
    """Fill x[first:stop] with a generic null vector: it is non-zero just where an unknown is undetermined."""
    for j in range(stop - 1, first - 1, -1):
        if variance[j] == np.inf:
            x[j] = 1.5 + np.sin(j + 1.0)  # any values do, unless they obey a linear equation of the model
            continue
        total = magnitude = 0.0
        for k in range(1, min(upper.shape[1], stop - j)):
            term = upper[j, k] * x[j + k]
            total -= term
            magnitude += abs(term)
        x[j] = 0.0 if abs(total) <= _RANK * magnitude else total


def undetermined(upper: Floats, variance: Floats) -> Bools:
    """Which unknowns can move without changing any residual."""
    x = np.zeros(len(upper))
    if variance.max() == np.inf:
        trace_null_space(upper, variance, x, 0, len(x))
    return np.asarray(x != 0)


@kernel
def inverse_diagonal(upper: Floats, variance: Floats, band: Floats) -> Floats:
    """The diagonal of (A'WA)^-1 by Takahashi's recursion, holding one b x b window of the inverse.

    Unless it is empty, `band` (n, b) receives the entry of unknowns i <= j at [i, j % b].
    """
    n, width = upper.shape
    window = np.zeros((width, width))  # the entry of unknowns i and j sits at [i % b, j % b]
    diagonal = np.empty(n)
    column = np.empty(width)
    for j in range(n - 1, -1, -1):
        slot = j % width
        column[:] = 0.0
        for k in range(1, min(width, n - j)):
            other, entry = slot + k - width * (slot + k >= width), upper[j, k]
            for m in range(width if entry else 0):
                column[m] -= entry * window[other, m]
        total = variance[j] if variance[j] < np.inf else 0.0
        for k in range(1, min(width, n - j)):
            total -= upper[j, k] * column[slot + k - width * (slot + k >= width)]
        column[slot] = diagonal[j] = max(total, 0.0)
        for m in range(width):
            window[slot, m] = window[m, slot] = column[m]
        for m in range(width if len(band) else 0):
            band[j, m] = column[m]
    return diagonal
