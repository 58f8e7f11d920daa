"""Run tasks and gather their results, in the order in which they were given."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from okun.batch.workers import Workers
from okun.errors import DataError, OkunError
from okun.numerics.threads import single_threaded

K = TypeVar("K")
T = TypeVar("T")
R = TypeVar("R")

Progress: TypeAlias = Callable[[int, int], object]  # told how many tasks are done, and how many there are

_IN_FLIGHT = 256  # tasks handed out at a time, so that waiting ones take no memory


@dataclass(frozen=True)
class Batch(Generic[R]):
    results: dict[str, R]
    failures: dict[str, str]  # each group's reason

    def unless_empty(self, noun: str) -> "Batch[R]":
        if not self.results:
            reasons = (f"For {group}: {reason}" for group, reason in self.failures.items())
            raise DataError(f"No {noun} could be fitted. {next(reasons, 'Give at least one.')}")
        return self


def _finished(
    task: Callable[[T], R], items: Iterable[tuple[K, T]], total: int, executor: Executor | None
) -> Iterator[tuple[K, R]]:
    waiting, seconds = iter(items), list[float]()
    while executor is None or (
        isinstance(executor, Workers) and not executor.are_wanted(total - len(seconds), _typical(seconds))
    ):
        if (following := next(waiting, None)) is None:
            return
        start, result = time.perf_counter(), single_threaded(task, following[1])
        seconds.append(time.perf_counter() - start)
        yield following[0], result
    running: dict[Future[R], K] = {}
    try:
        while True:
            for key, item in islice(waiting, _IN_FLIGHT - len(running)):
                running[executor.submit(single_threaded, task, item)] = key
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()
    except BrokenExecutor as error:
        raise OkunError(
            "A worker was killed, perhaps for want of memory. Run again with fewer --workers; with --out, finished "
            "groups are kept."
        ) from error
    finally:
        for future in running:
            future.cancel()


def _typical(seconds: list[float]) -> float:
    """The first task also loads or compiles the kernels, so it does not count."""
    recent = seconds[max(1, len(seconds) - 20) :]
    return sum(recent) / max(len(recent), 1)


def each(
    task: Callable[[T], R], items: Iterable[T], executor: Executor | None = None, progress: Progress | None = None
) -> list[R]:
    """An error in any task stops them all."""
    items, results = list(items), {}
    if progress:
        progress(0, len(items))
    for place, result in _finished(task, enumerate(items), len(items), executor):
        results[place] = result
        if progress:
            progress(len(results), len(items))
    return [results[place] for place in range(len(items))]


class _Failure(NamedTuple):
    reason: str


def _attempt(task: Callable[[T], R], item: T | _Failure) -> R | _Failure:
    try:
        return item if isinstance(item, _Failure) else task(item)
    except OkunError as error:
        return _Failure(str(error))
    except (ArithmeticError, ValueError, LookupError) as error:  # odd data in one group must not cost the others
        return _Failure(f"The computation broke down ({type(error).__name__}: {error}). Check the data for odd values.")


def run(
    fit: Callable[[T], R], groups: Mapping[str, T], executor: Executor | None = None, progress: Progress | None = None
) -> Batch[R]:
    """A fit for each group, of which any may fail without stopping the rest."""
    journal = executor.journal if isinstance(executor, Workers) and len(groups) > 1 else None
    outcomes: dict[str, Any] = {group: journal.recall(group) if journal else None for group in groups}
    left = [group for group, outcome in outcomes.items() if outcome is None]
    items = ((group, _attempt(groups.__getitem__, group)) for group in left)
    if progress:
        progress(len(groups) - len(left), len(groups))
    for done, (group, outcome) in enumerate(_finished(partial(_attempt, fit), items, len(left), executor), 1):
        outcomes[group] = outcome
        if journal and not isinstance(outcome, _Failure):
            journal.keep(group, outcome)
        if progress:
            progress(len(groups) - len(left) + done, len(groups))
    return Batch(
        {group: outcome for group, outcome in outcomes.items() if not isinstance(outcome, _Failure)},
        {group: outcome.reason for group, outcome in outcomes.items() if isinstance(outcome, _Failure)},
    )
