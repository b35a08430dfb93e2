"""The fleet as the planner knows it: what a replan starts from, and when one is due."""

import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from uav_mission_planner.formats.state_file import Away
from uav_mission_planner.mission.uav_state import UavState
from uav_mission_planner.model.plan import Plan, UavPlan
from uav_mission_planner.model.scenario import Scenario
from uav_mission_planner.model.start import Start
from uav_mission_planner.search.replan.situation import Replanned, Situation


class Snapshot(NamedTuple):
    """Never changed once made, so that a search in another thread can read it."""

    starts: Mapping[str, Start]
    routes: tuple[UavPlan, ...]
    collected: Set[str]
    uploaded_mbit: Mapping[str, float]  # by sensors whose demand is split, and not collected yet

    @property
    def is_aloft(self) -> bool:
        return any(start.aloft_m for start in self.starts.values())

    def situation(self, scenario: Scenario) -> Situation:
        starts = tuple(self.starts.get(uav.name, Start()) for uav in scenario.fleet)
        if self.collected or self.uploaded_mbit:
            sensors = [
                replace(sensor, demand_mbit=max(0.0, sensor.demand_mbit - self.uploaded_mbit[sensor.id]))
                if sensor.id in self.uploaded_mbit
                else sensor
                for sensor in scenario.sensors
                if sensor.id not in self.collected
            ]
            scenario = replace(scenario, sensors=sensors)
        # Before a mission, the same inputs give the same plan, whatever was planned earlier.
        is_underway = self.collected or self.is_aloft
        return Situation(scenario, starts, self.routes if is_underway else ())


class FleetState:
    def __init__(self, silence_s: Callable[[], float], clock_s: Callable[[], float] = time.monotonic) -> None:
        self._silence_s, self.clock_s = silence_s, clock_s
        self.uavs: dict[str, UavState] = {}
        self._demands_mbit: dict[str, float] = {}
        self._stops_at: Counter[str] = Counter()
        self._rate_mbps = 0.0
        self.is_plan_overdue = False  # a search has failed, and may not once the fleet has moved on

    def restore(self, withdrawn: Sequence[str], away: Sequence[Away]) -> None:
        for name in withdrawn:
            self[name].is_withdrawn = True
        for uav in away:
            self[uav.name].expect(self.clock_s(), uav.pad)

    def to_keep(self) -> tuple[tuple[str, ...], tuple[Away, ...]]:
        """What `restore` takes."""
        uavs = self.uavs.items()
        away = (Away(name, uav.pad) for name, uav in uavs if uav.is_aloft or uav.is_awaited)
        return tuple(name for name, uav in uavs if uav.is_withdrawn), tuple(away)

    def __getitem__(self, name: str) -> UavState:
        if name not in self.uavs:
            self.uavs[name] = UavState(name)
        return self.uavs[name]

    def is_silent(self, name: str) -> bool:
        return self[name].is_silent(self.clock_s(), self._silence_s())

    def absences(self, scenario: Scenario) -> dict[str, str]:
        """The UAVs that take no work, and why."""
        absences = {}
        for name in (uav.name for uav in scenario.fleet):
            if self.is_silent(name) or self[name].has_fault:
                absences[name] = "is silent" if self.is_silent(name) else "has a fault"
            elif self[name].is_withdrawn:
                absences[name] = "is withdrawn"
        return absences

    def awaited(self, scenario: Scenario) -> list[str]:
        """After a restart: the UAVs that were in the air, and that a plan must not assume to be at home."""
        return [
            uav.name for uav in scenario.fleet if self[uav.name].is_awaited and not self.is_silent(uav.name)
        ]

    def snapshot(self, collected: Set[str], uploaded_mbit: Mapping[str, float]) -> Snapshot:
        starts = {name: uav.start(self.is_silent(name), collected) for name, uav in self.uavs.items()}
        routes = tuple(route for uav in self.uavs.values() if (route := uav.route_left()).waypoints)
        return Snapshot(starts, routes, collected, uploaded_mbit)

    def follow(self, plan: Plan, replanned: Replanned) -> None:
        for route, model in zip(plan.uavs, replanned.fleet, strict=True):
            self[route.name].follow(route, model, route.name in replanned.left_out)
        scenario = replanned.situation.scenario
        self._demands_mbit = {sensor.id: sensor.demand_mbit for sensor in scenario.sensors}
        self._stops_at = Counter(sensor for route in plan.uavs for sensor in route.sensors)
        self._rate_mbps = scenario.link.rate_mbps

    def hear_progress(self, name: str, plan_time_s: float) -> tuple[str, float] | None:
        """If a finished stop served a part of one sensor's demand: that sensor, and how much."""
        stop = self[name].hear_progress(plan_time_s)
        split = [sensor for sensor in stop.sensors if self._stops_at[sensor] > 1] if stop else []
        if stop is None or len(split) != 1:
            return None
        others_mbit = sum(self._demands_mbit[sensor] for sensor in stop.sensors if sensor not in split)
        return split[0], stop.hold_s * self._rate_mbps - others_mbit

    def reason_to_replan(self, scenario: Scenario, collected: Set[str]) -> str:
        for name in (uav.name for uav in scenario.fleet):
            is_followed = not (self.is_silent(name) or self[name].has_fault)
            if is_followed and (reason := self[name].reason_to_replan(self.clock_s(), collected)):
                return f"{name} {reason}"
        return "the last search failed" if self.is_plan_overdue else ""
