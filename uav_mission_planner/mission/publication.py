"""A plan that has gone out, with its briefing."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import shapely

from uav_mission_planner.airspace.region import Region
from uav_mission_planner.fleet.briefing import Airspace, Briefing, UavBriefing, reserve_of, swaps_first
from uav_mission_planner.mission.searches import Outcome, Search
from uav_mission_planner.model.plan import Plan, Waypoint
from uav_mission_planner.model.start import PAD_RADIUS_M
from uav_mission_planner.search.replan.situation import Replanned


@dataclass(frozen=True, eq=False)
class Publication:
    stamp_ns: int
    plan: Plan
    outcome: Outcome
    shortfall: str = ""

    @property
    def search(self) -> Search:
        return self.outcome.search

    @property
    def result(self) -> Replanned:
        assert self.outcome.result is not None
        return self.outcome.result

    @cached_property
    def unserved(self) -> frozenset[str]:
        return frozenset(each.id for each in self.plan.unserved)

    @cached_property
    def moved_pads(self) -> dict[str, str]:
        """The UAVs in the air that are not to land where they took off: where instead, and why."""
        situation, moved = self.result.situation, {}
        for uav, start, model in zip(self.plan.uavs, situation.starts, self.result.fleet, strict=True):
            old, new = start.pad, model.home
            if old and uav.waypoints and (gap_m := math.hypot(new.x - old.x, new.y - old.y)) > PAD_RADIUS_M:
                cause = Region(self.search.rules, [old]).obstruction(shapely.Point(old.x, old.y))
                moved[uav.name] = (
                    f"lands at ({new.x:.0f}, {new.y:.0f}), {gap_m:.0f} m from its pad, which is {cause}; "
                    "see that the ground there is clear"
                )
        return moved

    @cached_property
    def _left_mbit(self) -> dict[str, float]:
        return {sensor.id: sensor.demand_mbit for sensor in self.result.situation.scenario.sensors}

    @cached_property
    def _stops_at(self) -> Counter[str]:
        return Counter(sensor for route in self.plan.uavs for sensor in route.sensors)

    def part_served_by(self, stop: Waypoint) -> tuple[str, float] | None:
        """If a stop serves a part of one sensor's demand: that sensor, and how much."""
        split = [sensor for sensor in stop.sensors if self._stops_at[sensor] > 1]
        if len(split) != 1:
            return None
        others_mbit = sum(self._left_mbit[sensor] for sensor in stop.sensors if sensor not in split)
        return split[0], stop.hold_s * self.search.scenario.link.rate_mbps - others_mbit

    def briefing(self, airspace: Airspace, uploaded_mbit: Mapping[str, float]) -> Briefing:
        """The points of the trajectories are left to whoever lays those out."""
        search, rate_mbps = self.search, self.search.scenario.link.rate_mbps
        demands_mbit = {sensor.id: float(sensor.demand_mbit) for sensor in search.scenario.sensors}
        uploads_s = {
            name: max(mbit - uploaded_mbit.get(name, 0.0), self._left_mbit.get(name, 0.0)) / rate_mbps
            for name, mbit in demands_mbit.items()
        }
        uavs = []
        for route, model, start in zip(
            self.plan.uavs, self.result.fleet, self.result.situation.starts, strict=True
        ):
            sensors, reserve = route.sensors, reserve_of(model)
            uavs.append(
                UavBriefing(
                    name=route.name,
                    pad=model.home,
                    altitude_m=model.altitude_m,
                    speed_mps=route.speed_mps or model.frugal_speed_mps,
                    charge=start.charge or None if start.takes_work or start.aloft_m else None,
                    takes_work=start.takes_work,
                    starts_aloft=model.start.aloft_m is not None,
                    swaps_first=swaps_first(route, model),
                    least_charges=tuple(reserve + each.energy_j / model.capacity_j for each in route.sorties),
                    sensors=sensors,
                    editions=tuple(search.editions.get(sensor, 0) for sensor in sensors),
                    demands_mbit=tuple(demands_mbit[sensor] for sensor in sensors),
                    uploads_s=tuple(uploads_s[sensor] for sensor in sensors),
                    held_s=tuple(
                        uploads_s[sensor] - self._left_mbit[sensor] / rate_mbps for sensor in sensors
                    ),
                    speeds_mps=tuple(float(waypoint.speed_mps) for waypoint in route.waypoints),
                    grounds_m=tuple(each.ground_m for each in route.waypoints if each.ground_m is not None),
                )
            )
        scenario = replace(search.rules, no_fly=(), geofence=None)
        planned = {sensor for uav in uavs for sensor in uav.sensors}
        unplanned = tuple(sensor for sensor in search.editions if sensor not in planned)
        return Briefing(
            scenario=scenario,
            airspace=airspace,
            uavs=tuple(uavs),
            unplanned=unplanned,
            unplanned_editions=tuple(search.editions[sensor] for sensor in unplanned),
            round=search.round,
        )
