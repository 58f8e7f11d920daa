"""Time rivals side by side, taking turns, so that a busy machine slows them alike."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import okun

DATA = Path(os.environ.get("OKUN_TEST_DATA", Path(__file__).parents[2] / "shared")) / "data"


def once(task: Callable[[], object]) -> tuple[float, object]:
    """The seconds that one call takes, and its result."""
    start = time.perf_counter()
    result = task()
    return time.perf_counter() - start, result


def seconds(*rivals: Callable[[], object], rounds: int = 9, budget: float = 0.1) -> list[float]:
    """Each rival's best time for one call, after one call to warm up."""
    calls = []
    for rival in rivals:
        rival()
        start = time.perf_counter()
        rival()
        calls.append(max(1, int(budget / (time.perf_counter() - start))))
    best = [float("inf")] * len(rivals)
    for _ in range(rounds):
        for place, rival in enumerate(rivals):
            start = time.perf_counter()
            for _ in range(calls[place]):
                rival()
            best[place] = min(best[place], (time.perf_counter() - start) / calls[place])
    return best


def report(what: str, figure: float, bar: str = "") -> None:
    print(f"{what:<78} {figure:>10,.{2 if figure < 100 else 0}f}  {bar}", flush=True)


def process(arguments: Sequence[object]) -> tuple[float, float]:
    """The seconds that a program takes, and the peak megabytes of its own process, on Linux."""
    start, peak = time.perf_counter(), 0.0
    with subprocess.Popen(list(map(str, arguments)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as running:
        while running.poll() is None:
            with suppress(OSError, TypeError):
                peak = int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{running.pid}/status").read_text())[1]) / 1e3
            time.sleep(0.02)
    if running.returncode not in (0, 3):
        raise RuntimeError(f"{arguments} failed")
    return time.perf_counter() - start, peak


class Run(NamedTuple):
    seconds: float
    megabytes: float
    tables: Mapping


def command(*arguments: object) -> Run:
    """okun in a process of its own, saving its results."""
    with tempfile.TemporaryDirectory() as folder:
        measured = process([sys.executable, "-m", "okun", *arguments, "--out", f"{folder}/out"])
        return Run(*measured, okun.load(f"{folder}/out").tables)
