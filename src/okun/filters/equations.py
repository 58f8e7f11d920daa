"""An economist's equation to a row of coefficients."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from okun.data.expressions import MAX_LAG, Evaluator
from okun.data.syntax import Call, parse_equation
from okun.errors import ModelError

TREND, GAP = 0, 1
_LINEAR = "The filter needs equations that are linear in trends and gaps."


class Term(NamedTuple):
    lead: int
    series: int
    part: int


class Linear(NamedTuple):
    """The sum of coefficients times terms, plus a constant."""

    coefficients: Mapping[Term, float]
    constant: float = 0.0

    def times(self, factor: float) -> "Linear":
        return Linear({t: c * factor for t, c in self.coefficients.items()}, self.constant * factor)

    def plus(self, other: "Linear") -> "Linear":
        total = dict(self.coefficients)
        for term, coefficient in other.coefficients.items():
            total[term] = total.get(term, 0.0) + coefficient
        return Linear(total, self.constant + other.constant)

    @property
    def parts(self) -> frozenset[int]:
        return frozenset(term.part for term in self.coefficients)

    @property
    def reach(self) -> tuple[int, int]:
        """The longest lag and the longest lead."""
        leads = [0, *(term.lead for term in self.coefficients)]
        return -min(leads), max(leads)


def variables(series: Sequence[str]) -> dict[str, Linear]:
    """What an equation may name. A series' bare name is its trend plus its gap."""
    known = {}
    for i, name in enumerate(series):
        trend, gap = Linear({Term(0, i, TREND): 1.0}), Linear({Term(0, i, GAP): 1.0})
        for word, meaning in ((f"{name}_gap", gap), (f"{name}_trend", trend), (name, trend.plus(gap))):
            if word in known:
                raise ModelError(f"{word} could mean two things, given the series' names. Rename one series.")
            known[word] = meaning
    return known


class OnTerms(Evaluator[Linear]):
    unknown = "is not a trend, a gap or a parameter"

    def __init__(self, text: str, parameters: Mapping[str, float], known: Mapping[str, Linear]) -> None:
        super().__init__(text, parameters)
        self.known = known

    def variables(self) -> Iterable[str]:
        return self.known

    def variable(self, name: str) -> Linear | None:
        return self.known.get(name)

    def shift(self, value: Linear, periods: int, at: int) -> Linear:
        moved = {term._replace(lead=term.lead + periods): c for term, c in value.coefficients.items()}
        if any(abs(term.lead) > MAX_LAG for term in moved):
            self.fail(at, f"Leads and lags reach {MAX_LAG} periods at most. Shorten this one.")
        return Linear(moved, value.constant)

    def combine(self, symbol: str, left: Linear | float, right: Linear | float, at: int) -> Linear:
        if symbol in "+-":
            first, second = (Linear({}, x) if isinstance(x, float) else x for x in (left, right))
            return first.plus(second.times(1.0 if symbol == "+" else -1.0))
        if symbol == "*" and isinstance(left, float) and isinstance(right, Linear):
            return right.times(left)
        if symbol in "*/" and isinstance(left, Linear) and isinstance(right, float):
            return left.times(right if symbol == "*" else self._finite(lambda: 1 / right, at))
        self.fail(at, f"This {symbol} makes the equation nonlinear. {_LINEAR} Linearise it.")

    def apply(self, call: Call, value: Linear) -> Linear:
        self.fail(call.at, f"{call.name} makes the equation nonlinear. {_LINEAR} Transform the series' data.")


def linearise(equation: str, parameters: Mapping[str, float], known: Mapping[str, Linear]) -> Linear:
    """Left side minus right side."""
    form = OnTerms(equation, parameters, known).evaluate(parse_equation(equation))
    if isinstance(form, float):
        raise ModelError("The equation has no trend or gap in it. Name one, as in y_gap or y_trend.")
    if not all(c == 0 or 1e-50 < abs(c) < 1e50 for c in (*form.coefficients.values(), form.constant)):
        raise ModelError("A coefficient is too large or too small to compute with. Rescale the series.")
    return form


def difference(series: int, order: int) -> Linear:
    """The trend's difference of the given order."""
    return Linear({Term(-k, series, TREND): (-1.0) ** k * math.comb(order, k) for k in range(order + 1)})
