"""A vehicle that flies by the planner's own flight model."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from uav_mission_planner.airspace.region import Region
from uav_mission_planner.airspace.stations import assign_stations
from uav_mission_planner.fleet.vehicle import LEAST_HEIGHT_M, Telemetry
from uav_mission_planner.model.dynamics import ENERGY_J, TIME_S
from uav_mission_planner.model.flight import Cost, FlightModel, Station
from uav_mission_planner.model.plan import Waypoint
from uav_mission_planner.model.scenario import Scenario
from uav_mission_planner.model.start import Place, Start

TIME_SCALES = (0.01, 1000.0)


class _Move(NamedTuple):
    to_m: Place
    cost: Cost
    stop: Waypoint | None = None  # whose hold this is


class SimulatedVehicle:
    """Each leg takes the model's time and energy, spread evenly along it."""

    fault = ""
    is_confirmed = True

    def __init__(self, name: str) -> None:
        self._name = name
        self.charge = 1.0
        self.is_lost = False
        self._clock_s = 0.0
        self._place_m: Place = (0.0, 0.0, 0.0)
        self._is_aloft = False
        self._moves: deque[_Move] = deque()
        self._finished: list[Waypoint] = []
        self._homes: object = None

    def brief(self, scenario: Scenario, station: Station) -> None:
        number = [uav.name for uav in scenario.fleet].index(self._name)
        self._model = FlightModel.of(scenario.fleet[number], scenario, station)
        homes = ([scenario.home_of(uav) for uav in scenario.fleet], scenario.least_separation_m)
        if homes != self._homes and not self._is_aloft:
            # The plan's pad may only be where this vehicle was left standing by an earlier scenario.
            pad = (
                station.pad
                if self._homes is None
                else assign_stations(scenario, Region(scenario))[number].pad
            )
            self._homes, self._place_m = homes, (pad.x, pad.y, 0.0)

    def telemetry(self) -> Telemetry | None:
        if self.is_lost:
            return None
        x, y, z = self._place_m
        east_mps = north_mps = up_mps = 0.0
        if self._moves and (time_s := self._moves[0].cost.time_s) > 0:
            east_mps, north_mps, up_mps = (np.subtract(self._moves[0].to_m, self._place_m) / time_s).tolist()
        place_m = (x, y, max(z, LEAST_HEIGHT_M) if self._is_aloft else 0.0)
        return Telemetry(self._clock_s, place_m, (east_mps, north_mps, up_mps), self.charge, not self._moves)

    def objection(self, waypoints: Sequence[Waypoint]) -> str:
        return ""

    def can_store(self, waypoints: Sequence[Waypoint]) -> bool:
        return True

    def fly(self, waypoints: Sequence[Waypoint]) -> None:
        self._moves.clear()
        self._finished.clear()
        self._is_aloft, model = True, self._model
        path_m = np.array(
            [self._place_m[:2], *((waypoint.x, waypoint.y) for waypoint in waypoints)], dtype=float
        )
        is_stop = np.array([True, *(waypoint.kind != "via" for waypoint in waypoints)])
        is_stop[-2] = True
        legs = model.legs(path_m, is_stop, np.array([waypoint.speed_mps for waypoint in waypoints]))
        height_m = self._place_m[2]
        for waypoint, leg in zip(waypoints, legs.tolist(), strict=True):
            to_m = (waypoint.x, waypoint.y, waypoint.z)
            climb = model.climb(height_m, waypoint.z) if waypoint.z != height_m else Cost(0.0, 0.0)
            self._moves.append(_Move(to_m, Cost(leg[TIME_S] + climb.time_s, leg[ENERGY_J] + climb.energy_j)))
            hold = Cost(waypoint.hold_s, waypoint.hold_s * model.collect_power_w)
            self._moves += [_Move(to_m, hold, waypoint)] * (waypoint.kind == "collect")
            height_m = waypoint.z

    def hold(self) -> None:
        now, leg_end_m = self.telemetry(), self._moves[0].to_m if self._moves else self._place_m
        self._moves.clear()
        self._finished.clear()
        if now is not None and leg_end_m[2] == self._place_m[2]:
            moving = replace(
                self._model, start=Start(aloft_m=self._place_m, velocity_mps=now.velocity_mps[:2])
            )
            rest_m = min(
                (*moving.rest_m, leg_end_m[2]), leg_end_m, key=lambda each: math.dist(each, self._place_m)
            )
            self._moves += [_Move(rest_m, moving.halt)] * (moving.halt.time_s > 0)

    def take_finished_stops(self) -> list[Waypoint]:
        finished, self._finished = self._finished, []
        return finished

    def swap_battery(self) -> None:
        self.charge = 1.0

    def advance(self, step_s: float) -> None:
        if self.is_lost:
            return
        self._clock_s += step_s
        while self._moves and self._moves[0].cost.time_s <= step_s:
            move = self._moves.popleft()
            step_s -= move.cost.time_s
            self._spend(move.cost.energy_j)
            self._place_m, self._is_aloft = move.to_m, move.to_m[2] > 0 or bool(self._moves)
            self._finished += [move.stop] if move.stop else []
        if self._moves:
            move = self._moves[0]
            share = step_s / move.cost.time_s
            x, y, z = (now + share * (then - now) for now, then in zip(self._place_m, move.to_m, strict=True))
            self._place_m = (x, y, z)
            self._spend(share * move.cost.energy_j)
            self._moves[0] = move._replace(
                cost=Cost(move.cost.time_s - step_s, (1 - share) * move.cost.energy_j)
            )
        elif self._is_aloft:
            self._spend(step_s * self._model.hover_power_w)

    def _spend(self, energy_j: float) -> None:
        if self._model.capacity_j < math.inf:
            self.charge = max(0.0, self.charge - energy_j / self._model.capacity_j)
            self.is_lost = self.is_lost or self.charge == 0
