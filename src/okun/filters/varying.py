"""A design's coefficients and weights at many values of its free parameters at once, for their derivatives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from okun.data.expressions import OPERATORS
from okun.data.syntax import Call, parse, parse_equation
from okun.filters.design import Design
from okun.filters.equations import Linear, OnTerms, variables
from okun.filters.parameters import dependents
from okun.filters.specification import Equation, Series, Value
from okun.filters.tape import Tape, replay
from okun.numerics.arrays import Floats, Ints


class _Tracing(OnTerms):
    """A free parameter is a form without terms, whose constant is traced."""

    def combine(self, symbol: str, left: Linear | float, right: Linear | float, at: int) -> Linear:
        a, b = (x.constant if isinstance(x, Linear) and not x.coefficients else x for x in (left, right))
        if not isinstance(a, Linear) and not isinstance(b, Linear):
            return Linear({}, OPERATORS[symbol](a, b))
        if symbol in "+-":
            return super().combine(symbol, left, right, at)
        form, factor = (a, b) if isinstance(a, Linear) else (b, a)
        return form.times(factor if symbol == "*" else 1 / factor)  # type: ignore[union-attr, arg-type, operator]

    def apply(self, call: Call, value: Linear) -> Linear:
        return Linear({}, value.constant.apply(call.name))  # type: ignore[attr-defined]


@dataclass(frozen=True)
class Varying:
    steps: Ints
    numbers: Floats
    outputs: Ints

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
        tape, rows = Tape(), design.rows
        known: dict[str, Any] = variables(list(series))
        known |= {name: Linear({}, tape.parameter(place)) for place, name in enumerate(free)}  # type: ignore[arg-type]
        evaluate: Any = _Tracing("", {n: x for n, x in design.parameters.items() if n not in moving}, known).evaluate
        for name in moving[len(free) :]:
            known[name] = evaluate(parse(str(parameters[name])))
        forms = [row.form for row in rows[: 2 * len(series)]]
        forms += [evaluate(parse_equation(one.equation)) for one in equations.values()]
        entries = [form.coefficients[t] for row, form in zip(rows, forms, strict=True) for t in row.form.coefficients]
        entries += [-1.0 * form.constant for form in forms]
        entries += [
            (evaluate(weights[e]).constant / row.weight).apply("log") if e in weights else 0.0
            for e, row in enumerate(rows)
        ]
        outputs = np.array([tape.step_of(entry) for entry in entries], dtype=np.int64)
        return cls(np.array(tape.steps, dtype=np.int64), np.array(tape.numbers, dtype=np.float64), outputs)

    def at(self, points: Floats) -> Floats:
        """(points, M + 2E): the coefficients, the constants, and the log weights against the design's own."""
        return replay(self.steps, self.numbers, self.outputs, points)
