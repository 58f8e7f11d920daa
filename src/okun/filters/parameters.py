"""Parameters, which may be expressions in one another, to numbers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from graphlib import CycleError, TopologicalSorter

from okun.data.expressions import FUNCTIONS, number
from okun.data.syntax import names, parse
from okun.errors import ModelError, OkunError


@contextmanager
def located(where: str) -> Iterator[None]:
    """Say in which part of the model an error lies."""
    try:
        yield
    except OkunError as error:
        raise type(error)(f"In {where}: {error}") from None


def resolve(parameters: Mapping[str, float | str]) -> dict[str, float]:
    needs = {}
    for name, value in parameters.items():
        with located(f"parameters.{name}"):
            if name in (*FUNCTIONS, "diff", "inf"):
                raise ModelError("That name is reserved. Choose another.")
            needs[name] = [n for n in names(parse(value)) if n in parameters] if isinstance(value, str) else []
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = " -> ".join(error.args[1][:12])
        raise ModelError(f"Parameters are defined in a circle: {circle}. Give one of them a number.") from None
    resolved = dict.fromkeys(parameters, 0.0)  # so that a misspelling is matched against every name
    for name in order:
        with located(f"parameters.{name}"):
            resolved[name] = number(parameters[name], resolved)
    return resolved


def dependents(
    parameters: Mapping[str, float | str], free: Sequence[str]
) -> tuple[list[str], Callable[[object], bool]]:
    """The free parameters and, in order, those that depend on them; and a test of whether an expression does."""
    moving = list(free)

    def uses(expression: object) -> bool:
        with suppress(OkunError):  # a column's name need not parse
            return isinstance(expression, str) and any(name in moving for name in names(parse(expression)))
        return False

    needs = {name: names(parse(value)) if isinstance(value, str) else [] for name, value in parameters.items()}
    for name in TopologicalSorter(needs).static_order():
        moving += [name] * uses(parameters.get(name))
    return moving, uses
