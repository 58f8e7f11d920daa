"""Parameters, which may be expressions in one another, to numbers."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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
