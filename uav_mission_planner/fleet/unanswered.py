"""The sensors that have had their turn, and whose payload has not confirmed them."""

from collections.abc import Container

from uav_mission_planner.fleet.fleet_report import Miss
from uav_mission_planner.fleet.orders import Visit

GRACE_S = 2.0  # for a confirmation that is on its way
MISSES_REPORTED = 32


class Unanswered:
    """Of one round."""

    def __init__(self) -> None:
        self._misses: dict[str, tuple[Miss, float]] = {}  # the newest last, with when it happened

    def note(self, sensor: str, visit: Visit, clock_s: float) -> None:
        self._misses.pop(sensor, None)
        self._misses[sensor] = (Miss(sensor, visit.edition, visit.is_retry), clock_s)

    def has(self, sensor: str, visit: Visit) -> bool:
        """Whether a plan that asks for this visit was made without knowing of its miss."""
        miss = self._misses.get(sensor)
        return miss is not None and miss[0].edition == visit.edition and miss[0].is_retry >= visit.is_retry

    def to_report(self, collected: Container[str], clock_s: float) -> tuple[Miss, ...]:
        due = [miss for miss, at_s in self._misses.values() if clock_s >= at_s + GRACE_S]
        return tuple([miss for miss in due if miss.sensor not in collected][-MISSES_REPORTED:])
