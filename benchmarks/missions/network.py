"""A stand-in for DDS that loses, delays and reorders messages."""

import heapq
import random
from collections.abc import Callable
from typing import Any

LONGEST_DELAY_S = 4.0
RESEND_S = 2.0


class Network:
    """Messages to one node. A latched topic's newest is resent until it arrives; any other may be lost."""

    def __init__(self, draw: random.Random, deliver: Callable[[Any], None]) -> None:
        self._draw, self._deliver = draw, deliver
        self.loss, self.delay_s = 0.0, 0.0
        self._queue: list[tuple[float, int, str | None, Any]] = []
        self._latched: dict[str, Any] = {}
        self._sent = 0

    def send(self, message: Any, now_s: float, latched_as: str | None = None) -> None:
        self._sent += 1
        due_s, must_be_newest_of = now_s + self.delay_s * self._draw.random(), None
        if latched_as is not None:
            self._latched[latched_as] = message
        if self.loss and self._draw.random() < self.loss:
            if latched_as is None:
                return
            due_s, must_be_newest_of = due_s + RESEND_S, latched_as
        heapq.heappush(self._queue, (due_s, self._sent, must_be_newest_of, message))

    def flush(self, now_s: float) -> None:
        while self._queue and self._queue[0][0] <= now_s:
            _, _, topic, message = heapq.heappop(self._queue)
            if topic is None or self._latched.get(topic) is message:
                self._deliver(message)

    def lose_sender(self) -> None:
        """What it has latched goes with it. What is on its way arrives, unless a successor is up first."""
        self._latched = {}

    def replace_sender(self) -> None:
        self._queue = []

    def replace_receiver(self, now_s: float) -> None:
        self._queue = []
        for topic, message in list(self._latched.items()):
            self.send(message, now_s, topic)
