"""Time rivals side by side, taking turns, so that a busy machine slows them alike."""

import os
import time
from collections.abc import Callable
from pathlib import Path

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
