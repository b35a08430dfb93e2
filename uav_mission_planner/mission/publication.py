"""A plan that has gone out, with its briefing."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import shapely

from uav_mission_planner.airspace.region import Region
from uav_mission_planner.fleet.briefing import Airspace, Briefing, UavBriefing, reserve_of, swaps_first
from uav_mission_planner.mission.searches import Outcome, Search
from uav_mission_planner.model.band import band_of
from uav_mission_planner.model.flight import FlightModel
from uav_mission_planner.model.plan import Plan, UavPlan, Waypoint
from uav_mission_planner.model.radio.stops import stops_by_sortie
from uav_mission_planner.model.scenario import Sensor
from uav_mission_planner.model.start import PAD_RADIUS_M
from uav_mission_planner.search.height_warning import height_warning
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
    def fleet(self) -> list[FlightModel]:
        return self.result.fleet_of(self.plan)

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
    def height_warning(self) -> str:
        return height_warning(self.result.situation.scenario, self.plan)

    @cached_property
    def _left_mbit(self) -> dict[str, float]:
        return {sensor.id: sensor.demand_mbit for sensor in self.result.situation.scenario.sensors}

    @cached_property
    def _stops_at(self) -> Counter[str]:
        return Counter(sensor for route in self.plan.uavs for sensor in route.sensors)

    def part_served_by(self, route: UavPlan, stop: Waypoint) -> tuple[str, float] | None:
        """If a stop serves a part of one sensor's demand: that sensor, and how much."""
        split = [sensor for sensor in stop.sensors if self._stops_at[sensor] > 1]
        if len(split) != 1:
            return None
        until_s = stop.arrival_s + stop.hold_s + 1e-6
        return split[0], sum(
            each.mbit
            for each in route.uploads
            if each.sensor == split[0] and stop.arrival_s - 1e-6 <= each.start_s and each.end_s <= until_s
        )

    def briefing(self, airspace: Airspace, uploaded_mbit: Mapping[str, float]) -> Briefing:
        """The points of the trajectories are left to whoever lays those out."""
        search = self.search
        known = {sensor.id: sensor for sensor in search.scenario.sensors}
        uavs = []
        for route, model, start in zip(self.plan.uavs, self.fleet, self.result.situation.starts, strict=True):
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
                    demands_mbit=tuple(float(known[sensor].demand_mbit) for sensor in sensors),
                    **self._upload_figures(route, known, uploaded_mbit),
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
            retries=tuple(sensor for sensor in search.misses if sensor in planned),
            round=search.round,
        )

    def _upload_figures(
        self, route: UavPlan, known: Mapping[str, Sensor], uploaded_mbit: Mapping[str, float]
    ) -> dict[str, Any]:
        """Fields of its briefing. What the plan leaves out as held is put back."""
        scenario, rows = self.search.scenario, []
        link, band = scenario.link, band_of(scenario)
        for stop in chain(*stops_by_sortie(route)):
            for sensor in map(known.__getitem__, stop.sensors):
                left_mbit = self._left_mbit[sensor.id]
                mbit = max(sensor.demand_mbit - uploaded_mbit.get(sensor.id, 0.0), left_mbit)
                slant_m = math.dist(
                    (stop.x, stop.y, stop.z), (sensor.x, sensor.y, band.ground_m(sensor.x, sensor.y))
                )
                rate_mbps = link.rate_mbps_at(
                    0.0 if link.on_the_move else slant_m + scenario.stop_error_m - 1e-5
                )
                parts = self._stops_at[sensor.id] if link.on_the_move else 1
                times_s = (link.connect_s + mbit / parts / rate_mbps, (mbit - left_mbit) / parts / rate_mbps)
                part_mbit = mbit / self._stops_at[sensor.id]
                passing = (stop.x, stop.y, stop.arrival_s + stop.hold_s) if link.on_the_move else ()
                rows.append((*times_s, part_mbit, sensor.x, sensor.y, scenario.range_of(sensor), *passing))
        names = (
            "uploads_s",
            "held_s",
            "mbits",
            "sensors_x",
            "sensors_y",
            "sides_m",
            "passes_x",
            "passes_y",
            "ends_s",
        )
        columns = (tuple(map(float, column)) for column in zip(*rows, strict=True))
        return dict(zip(names, columns, strict=False))
