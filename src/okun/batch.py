"""Many fits, of which any may fail without stopping the rest."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from okun.errors import OkunError

R = TypeVar("R")


@dataclass(frozen=True)
class Batch(Generic[R]):
    results: dict[str, R]
    failures: dict[str, str]  # each group's reason


def run(fit: Callable[[str], R], groups: Iterable[str]) -> Batch[R]:
    results, failures = {}, {}
    for group in groups:
        try:
            results[group] = fit(group)
        except OkunError as error:
            failures[group] = str(error)
    return Batch(results, failures)
