"""A design's coefficients and weights at many values of its free parameters at once, for their derivatives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from okun.data.expressions import OPERATORS
from okun.data.syntax import Call, Node, parse, parse_equation
from okun.filters.design import Design
from okun.filters.equations import Linear, OnTerms, variables
from okun.filters.parameters import dependents
from okun.filters.specification import Equation, Series, Value
from okun.numerics.arrays import Floats


class _OnArrays(OnTerms):
    """A free parameter is a form without terms, whose constant is an array."""

    def combine(self, symbol: str, left: Linear | float, right: Linear | float, at: int) -> Linear:
        a, b = (x.constant if isinstance(x, Linear) and not x.coefficients else x for x in (left, right))
        if not isinstance(a, Linear) and not isinstance(b, Linear):
            return Linear({}, OPERATORS[symbol](a, b))
        if symbol in "+-":
            return super().combine(symbol, left, right, at)
        form, factor = (a, b) if isinstance(a, Linear) else (b, a)
        return form.times(factor if symbol == "*" else 1 / factor)  # type: ignore[union-attr, arg-type, operator]

    def apply(self, call: Call, value: Linear) -> Linear:
        return Linear({}, getattr(np, "log" if call.name == "ln" else call.name)(value.constant))


@dataclass(frozen=True)
class Varying:
    design: Design  # at any values of the free parameters
    known: Mapping[str, Linear]
    derived: Mapping[str, Node]  # the parameters that depend on free ones, in order
    forms: Mapping[int, Node]  # by row, and likewise
    weights: Mapping[int, Node]

    @classmethod
    def of(
        cls,
        design: Design,
        series: Mapping[str, Series],
        equations: Mapping[str, Equation],
        parameters: Mapping[str, Value],
        free: Sequence[str],
    ) -> "Varying | None":
        """None if a free parameter enters where its derivative is not worked out: a cut-off, or a weight by date."""
        moving, uses = dependents(parameters, free)
        stated: list[Any] = [weight for one in series.values() for weight in (one.gap_weight, one.smoothing)]
        stated += [equation.weight for equation in equations.values()]
        others = [x for one in series.values() for x in (one.cutoff, one.data)]
        others += [x for weight in stated if isinstance(weight, Mapping) for x in weight.values()]
        weights = {e: parse(weight) for e, weight in enumerate(stated) if uses(weight)}
        if any(map(uses, others)) or any(not isinstance(design.rows[e].weight, float) for e in weights):
            return None
        forms = {e: parse_equation(one.equation) for e, one in enumerate(equations.values(), 2 * len(series))}
        derived = {name: parse(str(parameters[name])) for name in moving if name not in free}
        return cls(design, variables(list(series)), derived, forms, weights)

    def at(self, values: Mapping[str, Floats]) -> Floats:
        """(M + 2E, points): the coefficients, the constants, and the log weights against the design's own."""
        known = {**self.known, **{name: Linear({}, points) for name, points in values.items()}}  # type: ignore[arg-type]
        fixed = {n: value for n, value in self.design.parameters.items() if n not in values and n not in self.derived}
        evaluate: Any = _OnArrays("", fixed, known).evaluate
        for name, node in self.derived.items():
            known[name] = evaluate(node)
        rows = self.design.rows
        forms = [evaluate(self.forms[e]) if e in self.forms else row.form for e, row in enumerate(rows)]
        entries = [
            form.coefficients[term] for row, form in zip(rows, forms, strict=True) for term in row.form.coefficients
        ]
        entries += [-form.constant for form in forms]
        entries += [
            np.log(evaluate(self.weights[e]).constant / row.weight) if e in self.weights else 0.0
            for e, row in enumerate(rows)
        ]
        found = np.empty((len(entries), len(next(iter(values.values())))))
        for place, entry in enumerate(entries):
            found[place] = entry
        return found
