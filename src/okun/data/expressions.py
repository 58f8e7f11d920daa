"""Evaluate parsed expressions: on numbers here, and on series or linear forms in the subclasses."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Generic, NoReturn, TypeVar

from okun.data.syntax import Call, Chain, Name, Node, Number, fail, parse
from okun.errors import suggest

MAX_LAG = 60
FUNCTIONS: dict[str, Callable[[float], float]] = {
    "log": math.log,
    "ln": math.log,
    "exp": math.exp,
    "sqrt": math.sqrt,
    "abs": abs,
}
OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}

V = TypeVar("V")


class Evaluator(Generic[V]):
    """Walks a tree. Numbers and parameters are floats; a subclass adds variables of type V."""

    unknown = "is not a parameter"

    def __init__(self, text: str, parameters: Mapping[str, float]) -> None:
        self.text = text
        self.parameters = parameters

    def variables(self) -> Iterable[str]:
        return ()

    def variable(self, name: str) -> V | None:
        return None

    def shift(self, value: V, periods: int, at: int) -> V:
        raise NotImplementedError

    def combine(self, symbol: str, left: V | float, right: V | float, at: int) -> V:
        raise NotImplementedError

    def apply(self, call: Call, value: V) -> V:
        raise NotImplementedError

    def fail(self, at: int, problem: str) -> NoReturn:
        fail(self.text, at, problem)

    def evaluate(self, node: Node) -> V | float:
        match node:
            case Number():
                return self._finite(lambda: node.value, node.at)
            case Name():
                return self._look_up(node.name, node.at)
            case Call():
                return self._call(node)
            case Chain():
                value = self.evaluate(node.first)
                for symbol, at, operand in node.rest:
                    value = self._operate(symbol, value, self.evaluate(operand), at)
                return value

    def _look_up(self, name: str, at: int, also: Iterable[str] = ()) -> V | float:
        if name in self.parameters:
            return float(self.parameters[name])
        value = self.variable(name)
        if value is None:
            choices = [*self.variables(), *self.parameters, *also]
            self.fail(at, f"{name} {self.unknown}. {suggest(name, choices)}")
        return value

    def _operate(self, symbol: str, left: V | float, right: V | float, at: int) -> V | float:
        if isinstance(left, float) and isinstance(right, float):
            return self._finite(lambda: OPERATORS[symbol](left, right), at)
        return self.combine(symbol, left, right, at)

    def _finite(self, compute: Callable[[], float], at: int) -> float:
        try:
            value = compute()
        except (ArithmeticError, ValueError):
            value = math.nan
        if not isinstance(value, float) or not math.isfinite(value):
            self.fail(at, "This has no finite value. Check the numbers and the parameters that enter it.")
        return value

    def _periods(self, node: Node) -> int:
        value = self.evaluate(node)
        if not isinstance(value, float) or not value.is_integer():
            self.fail(node.at, "A lead or lag is a whole number, as in x(-1). To multiply, write *.")
        if abs(value) > MAX_LAG:
            self.fail(node.at, f"Leads and lags reach {MAX_LAG} periods at most. Shorten this one.")
        return int(value)

    def _call(self, call: Call) -> V | float:
        first, *others = call.arguments
        if len(others) > (call.name == "diff"):
            self.fail(others[-1].at, f"{call.name} takes fewer arguments. Write decimals with a point.")
        if call.name in FUNCTIONS:
            value = self.evaluate(first)
            if isinstance(value, float):
                return self._finite(partial(FUNCTIONS[call.name], value), call.at)
            return self.apply(call, value)
        if call.name == "diff":
            value = self.evaluate(first)
            if isinstance(value, float):
                return 0.0
            lag = self._periods(others[0]) if others else 1
            return self.combine("-", value, self.shift(value, -lag, call.at), call.at)
        value = self._look_up(call.name, call.at, also=[*FUNCTIONS, "diff"])
        if isinstance(value, float):
            self.fail(call.at, f"{call.name} is a parameter and has no lags. To multiply, write *.")
        return self.shift(value, self._periods(first), call.at)


def number(expression: str | float, parameters: Mapping[str, float]) -> float:
    """The value of a number, or of an expression in parameters."""
    if not isinstance(expression, str):
        return float(expression)
    if expression.strip() == "inf":
        return math.inf
    return Evaluator[float](expression, parameters).evaluate(parse(expression))
