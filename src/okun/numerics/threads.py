"""Threads for work that releases the interpreter's lock."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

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
