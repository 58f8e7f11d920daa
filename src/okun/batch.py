"""Many tasks, in this process or on any `concurrent.futures` executor, with the same results."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from typing import Any, Generic, TypeAlias, TypeVar

from threadpoolctl import ThreadpoolController

from okun.errors import OkunError

T = TypeVar("T")
R = TypeVar("R")

Progress: TypeAlias = Callable[[int, int], object]  # told how many tasks are done, and how many there are

_IN_FLIGHT = 256  # tasks handed out at a time, so that waiting ones take no memory


@dataclass(frozen=True)
class Batch(Generic[R]):
    results: dict[str, R]
    failures: dict[str, str]  # each group's reason


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  The controller knows only the libraries that are loaded already.

    return ThreadpoolController()


def single_threaded(task: Callable[[T], R], item: T) -> R:
    """One BLAS thread a task: workers do not oversubscribe the cores, and sums round alike everywhere."""
    with _thread_pools().limit(limits=1):
        return task(item)


def _finished(task: Callable[[T], R], items: Sequence[T], executor: Executor | None) -> Iterator[tuple[int, R]]:
    if executor is None:
        yield from ((place, single_threaded(task, item)) for place, item in enumerate(items))
        return
    waiting = iter(enumerate(items))
    running: dict[Future[R], int] = {}
    try:
        while True:
            for place, item in islice(waiting, _IN_FLIGHT - len(running)):
                running[executor.submit(single_threaded, task, item)] = place
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    finally:
        for future in running:
            future.cancel()


def each(
    task: Callable[[T], R], items: Iterable[T], executor: Executor | None = None, progress: Progress | None = None
) -> list[R]:
    """The results in the items' order. An error in any task stops them all."""
    items, results = list(items), {}
    if progress:
        progress(0, len(items))
    for place, result in _finished(task, items, executor):
        results[place] = result
        if progress:
            progress(len(results), len(items))
    return [results[place] for place in range(len(items))]


def _attempt(fit: Callable[[T], R], group: T) -> R | OkunError:
    try:
        return fit(group)
    except OkunError as error:
        return error


def run(
    fit: Callable[[T], R], groups: Mapping[str, T], executor: Executor | None = None, progress: Progress | None = None
) -> Batch[R]:
    """A fit for each group, of which any may fail without stopping the rest."""
    outcomes = dict(zip(groups, each(partial(_attempt, fit), groups.values(), executor, progress), strict=True))
    return Batch(
        {group: outcome for group, outcome in outcomes.items() if not isinstance(outcome, OkunError)},
        {group: str(outcome) for group, outcome in outcomes.items() if isinstance(outcome, OkunError)},
    )
