"""Find episodes like the pandemic, in which output leaves its path for a few quarters."""

from itertools import pairwise

import numpy as np

from okun.numerics.arrays import Bools, Floats
from okun.numerics.statistics import extreme

_EXTREME, _EXTREME_YEAR = 6.0, 4.0  # robust standard deviations of growth
_SMALLEST = 2.5  # percent from usual growth, so that a very calm sample does not make a recession an episode


def episodes(output: Floats, periods_a_year: int) -> Bools:
    """The dates of extreme growth, and those between two such dates that lie within five quarters."""
    growth = np.diff(output, prepend=np.nan)
    if not np.isfinite(growth).any():
        return np.zeros(len(output), dtype=np.bool_)
    found = extreme(growth, _EXTREME if periods_a_year > 1 else _EXTREME_YEAR) & (
        np.abs(growth - np.nanmedian(growth)) > _SMALLEST
    )
    rows = np.flatnonzero(found)
    for row, later in pairwise(rows):
        found[row:later] |= later - row <= periods_a_year + 1
    return np.asarray(found if 4 * found.sum() < np.isfinite(output).sum() else found & False)
