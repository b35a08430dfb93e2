"""Searching beside the executor, so that the node keeps answering."""

import gc
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue

from rclpy.node import Node

from uav_mission_planner.model.errors import Cancelled, InputError
from uav_mission_planner.model.scenario import Scenario
from uav_mission_planner.planner import replan
from uav_mission_planner.search.precompile import load_kernels
from uav_mission_planner.search.replan.situation import Replanned, Situation

PATIENCE_S = 5.0


@dataclass(frozen=True)
class Request:
    """All that starts a search when it changes."""

    scenario: Scenario  # with the whole field
    round: str
    absent: frozenset[str]
    seed: int
    refine: bool
    time_limit_s: float | None


@dataclass(eq=False)
class Search:
    number: int
    request: Request
    cancel: threading.Event = field(default_factory=threading.Event)
    result: Replanned | None = None
    error: str = ""
    planning_time_s: float = 0.0


class SearchWorker:
    """One search at a time; a new request replaces the one before.

    `on_done` runs in the executor, and `present` in the worker's thread.
    """

    def __init__(
        self, node: Node, present: Callable[[Scenario], Situation], on_done: Callable[[Search], None]
    ) -> None:
        self._node, self._present, self._on_done = node, present, on_done
        self._waiting: SimpleQueue[Search] = SimpleQueue()
        self._done: SimpleQueue[Search] = SimpleQueue()
        self._open: list[Search] = []
        self._cancelling_since_s = 0.0
        self.newest: Search | None = None
        self._wake = node.create_guard_condition(self._deliver)
        self._thread = threading.Thread(target=self._work, name="search", daemon=True)
        self._thread.start()

    @property
    def is_busy(self) -> bool:
        return bool(self._open)

    def submit(self, request: Request, is_routine: bool = False) -> int:
        """Routine requests that keep coming let a search finish now and then, or there would be no plan."""
        if not self._open:
            self._cancelling_since_s = time.monotonic()
        spared = int(is_routine and time.monotonic() > self._cancelling_since_s + PATIENCE_S)
        for search in self._open[spared:]:
            search.cancel.set()
        self.newest = Search(self.newest.number + 1 if self.newest else 1, request)
        self._open[spared:] = [self.newest]
        self._waiting.put(self.newest)
        return self.newest.number

    def _deliver(self) -> None:
        while not self._done.empty():
            search = self._done.get()
            if search in self._open:
                self._open.remove(search)
                self._cancelling_since_s = time.monotonic()
                self._on_done(search)

    def _work(self) -> None:
        load_kernels(True)
        gc.freeze()  # a full collection over numba's objects would stall the node for 0.1 s
        while True:
            search = self._waiting.get()
            if search.cancel.is_set():
                continue
            started_s, request = time.perf_counter(), search.request
            try:
                search.result = replan(
                    partial(self._present, request.scenario),
                    seed=request.seed,
                    refine=request.refine,
                    time_limit_s=request.time_limit_s,
                    cancel=search.cancel,
                )
            except Cancelled:
                continue
            except InputError as error:
                search.error = str(error)
            except Exception as error:  # a fault in the search must not take the last good plan with it
                search.error = f"internal error: {error!r}"
                self._node.get_logger().error(traceback.format_exc())
            search.planning_time_s = time.perf_counter() - started_s
            self._done.put(search)
            self._wake.trigger()
