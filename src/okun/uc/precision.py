"""The precision sampler of Chan and Jeliazkov (2009), for the cycles given everything else.

With `excess` the growth in excess of the drifts, the shocks are u_c = phi(L) c and u_tau = excess - (1 - L) c. Both are
linear in c, so its precision is a band. This is step 1 of Grant and Chan (2017), since the trend is y - c.
Shapes are as in `okun.uc.kernels`, with `excess` and the cycles (T n,) by date and then series.
"""

import numpy as np

from okun.numerics.arrays import Floats
from okun.numerics.jit import kernel


@kernel
def draw_cycle(excess: Floats, phi: Floats, inverse_sigma: Floats, cycle: Floats) -> None:
    """Turn the standard normals in `cycle` into a draw."""
    n, order = phi.shape
    size, width = len(excess), n * (order + 1)
    # One date's shocks load on the cycles of this date and the p before it; entry a lies a places back from the last.
    loadings, weighted = np.zeros((2 * n, width)), np.zeros((2 * n, width))
    for i in range(n):
        loadings[i, n - 1 - i], loadings[n + i, n - 1 - i], loadings[n + i, 2 * n - 1 - i] = 1.0, -1.0, 1.0
        for j in range(order):
            loadings[i, (j + 2) * n - 1 - i] = -phi[i, j]
    block = np.zeros((width, width))
    for s in range(2 * n):
        for a in range(width):
            for other in range(2 * n):
                weighted[s, a] += inverse_sigma[s, other] * loadings[other, a]
            for b in range(width):
                block[a, b] += weighted[s, a] * loadings[s, b]
    band, right = np.zeros((size, width)), np.zeros(size)  # band[r, h] is entry (r, r - h)
    for last in range(n - 1, size, n):
        for a in range(min(width, last + 1)):
            for i in range(n):
                right[last - a] -= weighted[n + i, a] * excess[last - n + 1 + i]
            for b in range(a, min(width, last + 1)):
                band[last - a, b - a] += block[a, b]
    for r in range(size):  # Cholesky, keeping the reciprocal of the diagonal, and forward substitution
        reach = min(r, width - 1)
        for h in range(reach, 0, -1):
            entry = band[r, h]
            for g in range(h + 1, reach + 1):
                entry -= band[r, g] * band[r - h, g - h]
            band[r, h] = entry = entry * band[r - h, 0]
            band[r, 0] -= entry * entry
            right[r] -= entry * right[r - h]
        band[r, 0] = 1.0 / np.sqrt(band[r, 0])
        right[r] *= band[r, 0]
    for r in range(size - 1, -1, -1):
        total = right[r] + cycle[r]
        for h in range(1, min(width, size - r)):
            total -= band[r + h, h] * cycle[r + h]
        cycle[r] = total * band[r, 0]


@kernel
def draw_cycles(excess: Floats, phi: Floats, inverse_sigma: Floats, cycles: Floats) -> None:
    for draw in range(len(excess)):
        draw_cycle(excess[draw], phi[draw], inverse_sigma[draw], cycles[draw])
