"""Arithmetic on the free parameters, recorded once and replayed in compiled code at many of their values."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from okun.numerics.arrays import Floats, Ints
from okun.numerics.jit import kernel

_INPUT, _NUMBER, _ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _POWER, _LOG, _EXP, _SQRT, _ABS = range(11)
_FUNCTIONS = {"log": _LOG, "ln": _LOG, "exp": _EXP, "sqrt": _SQRT, "abs": _ABS}


@dataclass
class Tape:
    steps: list[tuple[int, int, int]] = field(default_factory=list)  # an operation, and the steps that it takes
    numbers: list[float] = field(default_factory=list)

    def record(self, operation: int, left: int, right: int = 0) -> "Traced":
        self.steps.append((operation, left, right))
        return Traced(self, len(self.steps) - 1)

    def parameter(self, place: int) -> "Traced":
        return self.record(_INPUT, place)

    def step_of(self, value: "Traced | float") -> int:
        if isinstance(value, Traced):
            return value.step
        self.numbers.append(value)
        return self.record(_NUMBER, len(self.numbers) - 1).step


def _operator(operation: int, order: int) -> Callable[["Traced", "Traced | float"], "Traced"]:
    return lambda self, other: self.tape.record(operation, *(self.step, self.tape.step_of(other))[::order])


@dataclass(frozen=True)
class Traced:
    """A number that depends on the free parameters."""

    tape: Tape
    step: int

    __add__ = __radd__ = _operator(_ADD, 1)
    __mul__ = __rmul__ = _operator(_MULTIPLY, 1)
    __sub__, __rsub__ = _operator(_SUBTRACT, 1), _operator(_SUBTRACT, -1)
    __truediv__, __rtruediv__ = _operator(_DIVIDE, 1), _operator(_DIVIDE, -1)
    __pow__, __rpow__ = _operator(_POWER, 1), _operator(_POWER, -1)

    def apply(self, function: str) -> "Traced":
        return self.tape.record(_FUNCTIONS[function], self.step)


@kernel
def replay(steps: Ints, numbers: Floats, outputs: Ints, points: Floats) -> Floats:
    """The steps `outputs` at each of the `points` (K, P), as (K, outputs)."""
    found, values = np.empty((len(points), len(outputs))), np.zeros(len(steps))
    for k in range(len(points)):
        for s in range(len(steps)):
            operation, left, right = steps[s, 0], steps[s, 1], steps[s, 2]
            if operation <= _NUMBER:
                values[s] = points[k, left] if operation == _INPUT else numbers[left]
                continue
            a, b = values[left], values[right]
            if operation <= _SUBTRACT:
                values[s] = a + b if operation == _ADD else a - b
            elif operation <= _DIVIDE:
                values[s] = a * b if operation == _MULTIPLY else a / b
            elif operation <= _LOG:
                values[s] = a**b if operation == _POWER else np.log(a)
            else:
                values[s] = np.exp(a) if operation == _EXP else np.sqrt(a) if operation == _SQRT else abs(a)
        for j in range(len(outputs)):
            found[k, j] = values[outputs[j]]
    return found
