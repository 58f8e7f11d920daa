"""The command line's executor: local processes or a Dask cluster, started only when there is work for them."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import ExitStack
from typing import Any, Protocol, TypeVar

from okun.errors import OkunError
from okun.numerics.threads import cores

R = TypeVar("R")

_ONE_THREAD = {f"{name}_THREADS": "1" for name in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")}
_WORTH = 5.0  # seconds of work left, above which new processes repay their start


class Journal(Protocol):
    """Where finished groups are kept, so that an interrupted run can resume."""

    def recall(self, group: str) -> Any | None: ...

    def keep(self, group: str, outcome: Any) -> None: ...


def _end_with(parent: int) -> None:
    """A worker must not outlive a coordinator that was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.getppid() == parent:
        threading.Thread(target=watch, daemon=True).start()


class Workers(Executor):
    """`count` processes; by default one a core, once the first tasks show that the run is long."""

    def __init__(self, count: int | None, scheduler: str | None, journal: Journal | None) -> None:
        self.journal = journal
        self._count, self._scheduler = count, scheduler
        self._pool: Executor | None = None
        self._closing = ExitStack()

    def are_wanted(self, tasks_left: int, seconds_each: float) -> bool:
        if self._scheduler or self._pool:
            return True
        if tasks_left < 2 or (self._count or cores()) == 1:
            return False
        return self._count is not None or tasks_left * seconds_each > _WORTH

    def _local(self) -> Executor:
        from joblib.externals.loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(
            self._count or cores(), initializer=_end_with, initargs=(os.getpid(),), env=_ONE_THREAD
        )
        self._closing.callback(pool.shutdown, kill_workers=True)
        return pool  # type: ignore[no-any-return]

    def _cluster(self) -> Executor:
        try:
            from distributed import Client
        except ImportError:
            raise OkunError("--scheduler needs Dask. Install it with: pip install distributed") from None
        try:
            client = self._closing.enter_context(Client(self._scheduler, timeout=10, set_as_default=False))
            client.wait_for_workers(1, timeout=120)
        except (OSError, ValueError, TimeoutError):
            raise OkunError(
                f"No Dask scheduler with a worker answers at {self._scheduler}. Check the address, such as "
                "tcp://127.0.0.1:8786, or leave out --scheduler."
            ) from None
        return client.get_executor(pure=False)  # type: ignore[no-any-return]

    def submit(self, fn: Callable[..., R], /, *args: Any, **kwargs: Any) -> Future[R]:
        self._pool = self._pool or (self._cluster() if self._scheduler else self._local())
        return self._pool.submit(fn, *args, **kwargs)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closing.close()
