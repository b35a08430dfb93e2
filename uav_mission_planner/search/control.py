"""The caller's hold on a running search: the time limit, cancellation and progress."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from uav_mission_planner.model.errors import Cancelled

Result = TypeVar("Result")


class Control:
    """The clock starts when this is made."""

    def __init__(
        self,
        time_limit_s: float | None = None,
        progress: Callable[[float], None] | None = None,
        cancel: threading.Event | None = None,
    ) -> None:
        self.time_limit_s = time_limit_s
        self._progress = progress
        self._cancel = cancel
        self._started_s = time.perf_counter()
        self._reported = 0.0

    @property
    def time_used(self) -> float:
        """The share of the time limit that has passed; 0 without a limit."""
        if self.time_limit_s is None:
            return 0.0
        return (time.perf_counter() - self._started_s) / self.time_limit_s

    def check(self) -> None:
        """Raise if cancelled. Every loop calls this at least each few tens of milliseconds."""
        if self._cancel is not None and self._cancel.is_set():
            raise Cancelled("the search was cancelled")

    def watch(self, work: Callable[[], Result]) -> Result:
        """Run work that cannot look at the cancel flag itself; a cancellation leaves it behind."""
        if self._cancel is None:
            return work()
        pool = ThreadPoolExecutor(1)
        result = pool.submit(work)
        pool.shutdown(wait=False)
        while not wait([result], 0.01).done:
            self.check()
        return result.result()

    def report(self, share_done: float) -> None:
        self.check()
        share_done = min(max(share_done, self.time_used), 1.0)
        if self._progress is not None and share_done > self._reported:
            self._reported = share_done
            self._progress(share_done)
