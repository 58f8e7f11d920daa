"""Threads: more for work that releases the interpreter's lock, and fewer for BLAS."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threaded(task: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """On every core; but on one thread inside a worker, since the other workers have the other cores."""
    items = list(items)
    if len(items) < 2 or multiprocessing.parent_process() or threading.current_thread() is not threading.main_thread():
        return [task(item) for item in items]
    with ThreadPoolExecutor(cores()) as pool:
        return list(pool.map(task, items))


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  The controller knows only the libraries that are loaded already.

    return ThreadpoolController()


class _Limit:
    """The limit is the whole process's, so the first task in sets it and the last one out lifts it."""

    def __init__(self) -> None:
        self._lock, self._tasks, self._held = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._tasks:
                self._held.enter_context(_thread_pools().limit(limits=1))
            self._tasks += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._tasks -= 1
            if not self._tasks:
                self._held.close()


_ONE_THREAD = _Limit()


def single_threaded(task: Callable[[T], R], item: T) -> R:
    """One BLAS thread a task: workers do not oversubscribe the cores, and sums round alike everywhere."""
    with _ONE_THREAD:
        return task(item)
