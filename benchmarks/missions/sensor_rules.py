"""The observer's rules for sensors: each is collected once, or is unserved for a true reason."""

import math
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass

import shapely

from benchmarks.missions.flight_rules import Breach
from benchmarks.missions.ground import Ground
from benchmarks.missions.setting import FAR_M, LARGE_MBIT
from uav_mission_planner import Plan, Scenario, Sensor, Zone
from uav_mission_planner.model.plan import Waypoint

CAUSES = ("zone", "geofence", "elevation model")
REVISIT_MBIT, MOVED_M = 10.0, 1.0  # the node's defaults


@dataclass
class _Record:
    sensor: Sensor
    uploaded_mbit: float = 0.0  # towards what it has now
    visits_left: int = 1
    unreported_s: float = math.inf  # when its last visit ended
    was_unserved: bool = False


class SensorRules:
    def __init__(self, scenario: Scenario, ground: Ground) -> None:
        self._scenario, self._ground = scenario, ground
        self.records = {sensor.id: _Record(sensor) for sensor in scenario.sensors}
        self.blind_until_s = -math.inf  # the last time at which a hold could go unseen
        self._counted: set[str] = set()  # as collected, by the planner, since the last reset
        self._counted_before: set[str] = set()  # by a planner that has died, and may not have saved them

    def note_change(self, sensor: Sensor) -> None:
        record = self.records.get(sensor.id)
        if record is None:
            self.records[sensor.id] = _Record(sensor)
        else:
            record.sensor, record.uploaded_mbit, record.visits_left = sensor, 0.0, record.visits_left + 1

    def note_click(self, sensor: Sensor) -> None:
        self._counted.discard(sensor.id)
        self._counted_before.discard(sensor.id)
        self.records[sensor.id] = _Record(sensor, visits_left=1 + (sensor.id in self.records))

    def note_reset(self, collected: Set[str]) -> None:
        self._counted, self._counted_before = set(), set()
        for name, record in self.records.items():
            record.visits_left += 1
            record.uploaded_mbit = 0.0 if name in collected else record.uploaded_mbit

    def note_hold(self, hold: Waypoint, clock_s: float) -> list[str]:
        """Returns the sensors whose buffers it has emptied."""
        link, emptied = self._scenario.link, []
        for record in (self.records[name] for name in hold.sensors):
            sensor, is_large = record.sensor, record.sensor.demand_mbit >= LARGE_MBIT
            if self.blind_until_s < record.unreported_s:  # else it may make up for a hold that went unheard
                if record.visits_left == 0 and not is_large:
                    raise Breach(f"sensor {sensor.id} is collected twice")
                record.visits_left = max(0, record.visits_left - 1)
            record.unreported_s = clock_s - hold.hold_s
            if math.hypot(hold.x - sensor.x, hold.y - sensor.y) <= link.range_m + MOVED_M:
                mbit = hold.hold_s * link.rate_mbps
                record.uploaded_mbit = (
                    record.uploaded_mbit + mbit if is_large else max(record.uploaded_mbit, mbit)
                )
                emptied += [sensor.id] if record.uploaded_mbit >= sensor.demand_mbit else []
        return emptied

    def note_plan(self, plan: Plan) -> None:
        for each in plan.unserved:
            self.records[each.id].was_unserved = True

    def note_search(self, due: Set[str]) -> None:
        waiting = sorted(
            name for name in due - self._counted - self._counted_before if not self.records[name].was_unserved
        )
        if waiting and (again := sorted(due & self._counted)):
            raise Breach(f"sensor {again[0]} gets a second visit while {waiting[0]} waits for its first")

    def forget_counted(self) -> None:
        self._counted_before, self._counted = self._counted_before | self._counted, set()

    def note_counted(self, collected: Set[str]) -> None:
        self._counted |= collected

    def check_end(
        self,
        known: Mapping[str, Sensor],
        collected: Set[str],
        unserved: Mapping[str, str],
        zones: Iterable[Zone],
        workers_m: list[tuple[float, float]],
    ) -> None:
        """`known` is the planner's field, and `workers_m` where the available UAVs stand."""
        for name, record in self.records.items():
            sensor = record.sensor
            if name not in known and name.startswith("click"):
                continue  # another field has replaced it
            if name in unserved:
                if not self._is_true(unserved[name], sensor, zones, workers_m):
                    raise Breach(f"sensor {name} is unserved for a false reason: {unserved[name]}")
            elif name not in collected or record.uploaded_mbit < sensor.demand_mbit - REVISIT_MBIT:
                raise Breach(f"sensor {name} is left with {record.uploaded_mbit:.0f} Mbit uploaded")

    def _is_true(
        self, reason: str, sensor: Sensor, zones: Iterable[Zone], workers_m: list[tuple[float, float]]
    ) -> bool:
        """By a map whose margins are surely no narrower than the planner's."""
        scenario = self._scenario
        margin_m = 1.5 * scenario.zone_margin_m + 1
        free = (
            _area(scenario.geofence).buffer(-margin_m)
            if scenario.geofence
            else shapely.Point(0, 0).buffer(2 * FAR_M)
        )
        free = free if scenario.terrain is None else free.intersection(self._ground.surely_known(margin_m))
        parts = shapely.get_parts(
            free.difference(shapely.union_all([_area(each).buffer(margin_m) for each in zones]))
        )
        homes = [shapely.Point(home.x, home.y) for home in map(scenario.home_of, scenario.fleet)]
        if reason.startswith("no plan can be made"):
            return not all(
                any(part.covers(home.buffer(scenario.least_separation_m * 2)) for part in parts)
                for home in homes
            )
        home_parts = [part for part in parts if any(map(part.covers, homes))]
        usable = [part for part in home_parts if any(part.covers(shapely.Point(each)) for each in workers_m)]
        if reason == "no UAV is available":
            return not usable
        if reason.startswith("too far"):
            return sensor.x == FAR_M
        reaches = (
            part.distance(shapely.Point(sensor.x, sensor.y)) <= scenario.link.range_m for part in usable
        )
        return not any(reaches) and any(cause in reason for cause in CAUSES)


def _area(zone: Zone) -> shapely.Geometry:
    circle = zone.circle
    return (
        shapely.Point(circle.x, circle.y).buffer(circle.radius_m) if circle else shapely.Polygon(zone.polygon)
    )
