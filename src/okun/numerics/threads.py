"""How many threads a computation may use."""

import multiprocessing
import os
import threading


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def available() -> int:
    """One inside a worker, since the other workers have the other cores."""
    in_worker = multiprocessing.parent_process() or threading.current_thread() is not threading.main_thread()
    return 1 if in_worker else cores()
