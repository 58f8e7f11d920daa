"""Loops over short vectors, for kernels. numpy's own would allocate, or call BLAS, and take longer to compile."""

from okun.numerics.arrays import Floats
from okun.numerics.jit import inline


@inline
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inline
def add_scaled(out: Floats, a: Floats, factor: float) -> None:
    for i in range(len(out)):
        out[i] += factor * a[i]
