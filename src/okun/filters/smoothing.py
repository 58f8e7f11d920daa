"""How smooth a trend is: by a cut-off period, or by default."""

import math

from okun.data.dates import FREQUENCIES
from okun.errors import ModelError

_QUARTERLY = {1: (400.0, "Vitek's 400"), 2: (1600.0, "Hodrick and Prescott's 1600")}


def from_cutoff(period: float, order: int) -> float:
    """The smoothing at which trend and gap each take half of a cycle of this period."""
    if not 2 <= period <= 1e6:
        raise ModelError(f"cutoff is {period:g}. Give a cycle's length in periods, from 2 to a million.")
    return float((2 * math.sin(math.pi / period)) ** (-2 * order))


def default(order: int, periods_a_year: int | None) -> tuple[float, str]:
    """The smoothing for a frequency, and the rule in words."""
    if order not in _QUARTERLY:
        cutoff = 10 * (periods_a_year or 4)
        return from_cutoff(cutoff, order), f"a cut-off of {cutoff} periods, ten years"
    quarterly, source = _QUARTERLY[order]
    if periods_a_year is None:
        return quarterly, f"{source}, taking the rows as quarters"
    if periods_a_year == 4:
        return quarterly, f"{source} for quarterly data"
    rule = f"the Ravn-Uhlig rule for {FREQUENCIES[periods_a_year]} data"
    return quarterly * (periods_a_year / 4) ** (2 * order), f"{rule}, {quarterly:g} x ({periods_a_year}/4)^{2 * order}"
