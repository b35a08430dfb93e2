"""One UAV as the planner knows it, from its reports and from the plan that it flies."""

import math
from collections.abc import Set
from dataclasses import replace

from uav_mission_planner.fleet.briefing import charge_at_start
from uav_mission_planner.mission.energy_to_finish import energy_to_finish_j
from uav_mission_planner.model.flight import FlightModel
from uav_mission_planner.model.plan import UavPlan, Waypoint
from uav_mission_planner.model.scenario import Position
from uav_mission_planner.model.start import PAD_RADIUS_M, Place, Start

GROUND_M = 0.5  # a UAV that reports less height than this is on the ground
PAD_NOISE_M = 1.0
CHARGE_TOLERANCE = 0.02  # of the reserve, that a route may seem to spend before it is replanned
REPORT_DELAY_S = 2.0  # by which a sensor's report may trail its UAV's landing


class UavState:
    """Until it is heard of, it stands on its pad with a full battery. Times are those of one steady clock."""

    def __init__(self, name: str) -> None:
        self.is_withdrawn = False
        self.has_fault = False  # as its pilot reports
        self.place_m: Place | None = None
        self.pad: Position | None = None
        self.reported_charge: float | None = None
        self.route = UavPlan(name=name)
        self._heard_s: float | None = None
        self._velocity_mps = (0.0, 0.0)
        self._estimated_charge = 1.0
        self._model: FlightModel | None = None
        self._planned_pad: Position | None = None
        self._sorties: list[tuple[Waypoint, ...]] = []
        self._landings = 0  # since the plan
        self._landed_s = -math.inf
        self._parts_done: set[float] = set()  # the stops reported by the ends of their holds
        self._is_unforeseen = self._is_left_out = False

    def expect(self, now_s: float, pad: Position | None) -> None:
        """It was away from its pad when the planner last ran."""
        self._heard_s, self.pad = now_s, pad

    def forget(self) -> None:
        """Take it to be back on its pad."""
        self._heard_s = self.place_m = self.reported_charge = None
        self._estimated_charge = 1.0

    def hear_place(
        self, place_m: Place, now_s: float, velocity_mps: tuple[float, float] = (0.0, 0.0)
    ) -> None:
        was_aloft, is_first = self.is_aloft, self.place_m is None
        self.place_m, self._velocity_mps, self._heard_s = place_m, velocity_mps, now_s
        if not self.is_aloft:
            if self.pad is None or math.dist(place_m[:2], (self.pad.x, self.pad.y)) > PAD_NOISE_M:
                self.pad = Position(*place_m[:2])
            if was_aloft:
                self._landings, self._landed_s = self._landings + 1, now_s
        elif not was_aloft:
            self._is_unforeseen = is_first
            if self._model is not None and self._landings < len(self._sorties):
                self._estimated_charge = charge_at_start(self.route, self._landings, self._model)
            elif is_first:
                self._estimated_charge = 0.0  # how long it has flown is anyone's guess

    def hear_progress(self, plan_time_s: float) -> Waypoint | None:
        """The stop whose hold ends at that time, the first time that it is reported."""
        if (time_s := round(plan_time_s, 3)) in self._parts_done:
            return None
        self._parts_done.add(time_s)
        return next((stop for stop in self.route.waypoints if stop.sensors and _end_s(stop) == time_s), None)

    def follow(self, route: UavPlan, model: FlightModel, is_left_out: bool) -> None:
        self.route, self._model, self._sorties = route, model, route.waypoints_by_sortie()
        self._landings = int(model.start.aloft_m is not None and not self.is_aloft)
        self._planned_pad = self.pad if is_left_out else model.home
        self._parts_done, self._is_unforeseen, self._is_left_out = set(), False, is_left_out

    @property
    def is_aloft(self) -> bool:
        return self.place_m is not None and self.place_m[2] >= GROUND_M

    @property
    def is_awaited(self) -> bool:
        return self.place_m is None and self._heard_s is not None

    def is_silent(self, now_s: float, silence_s: float) -> bool:
        is_swapping = not self.is_aloft and 0 < self._landings < len(self._sorties)
        swap_s = self._model.swap_s if self._model and is_swapping else 0.0  # for which it is switched off
        return self._heard_s is not None and now_s - self._heard_s > silence_s + swap_s

    def start(self, is_silent: bool, collected: Set[str]) -> Start:
        if is_silent or self.has_fault:
            return Start(pad=self.pad, takes_work=False)
        start = Start(pad=self.pad, charge=self._charge(collected), takes_work=not self.is_withdrawn)
        return (
            replace(start, aloft_m=self.place_m, velocity_mps=self._velocity_mps) if self.is_aloft else start
        )

    def route_left(self) -> UavPlan:
        left = tuple(waypoint for sortie in self._sorties[self._landings :] for waypoint in sortie)
        return replace(self.route, waypoints=left)

    def reason_to_replan(self, now_s: float, collected: Set[str]) -> str:
        """Why its part of the plan no longer holds; empty if it does."""
        if self._model is None:
            return ""
        if self._is_unforeseen:
            return "is in the air"
        if not self.is_aloft and self.pad and self._planned_pad:
            if math.dist((self.pad.x, self.pad.y), (self._planned_pad.x, self._planned_pad.y)) > PAD_RADIUS_M:
                return "does not stand on its pad"
            if self._is_left_out and self._landings:
                return "has landed"
        flown = (stop for sortie in self._sorties[: self._landings] for stop in sortie if stop.sensors)
        if now_s - self._landed_s > REPORT_DELAY_S and not all(
            self._is_done(stop, collected) for stop in flown
        ):
            return "has landed with sensors left"
        is_short = self._charge_at_landing(collected) < self._reserve - CHARGE_TOLERANCE
        return "has too little charge to finish its route" if is_short else ""

    @property
    def _reserve(self) -> float:
        assert self._model is not None
        return 1 - self._model.usable_j / self._model.capacity_j if self._model.capacity_j < math.inf else 0.0

    def _charge_at_landing(self, collected: Set[str]) -> float:
        """Of its present sortie, or of a first that it is to fly on the battery that it has."""
        if self.reported_charge is None or self._model is None or self._model.capacity_j == math.inf:
            return 1.0
        if (needed := self._charge_needed(collected)) is not None:
            return self.reported_charge - needed
        if self.is_aloft or self._landings or not self._sorties:
            return 1.0
        if charge_at_start(self.route, 0, self._model) > self._model.start.charge + 1e-9:
            return 1.0
        return self.reported_charge - self.route.sorties[0].energy_j / self._model.capacity_j

    def _charge_needed(self, collected: Set[str]) -> float | None:
        """To finish the sortie that it is flying; None if it flies none."""
        if (
            self._model is None
            or self.place_m is None
            or not self.is_aloft
            or self._landings >= len(self._sorties)
        ):
            return None
        sortie = self._sorties[self._landings]
        needed_j = energy_to_finish_j(
            self._model, sortie, self.place_m, lambda stop: self._is_done(stop, collected)
        )
        return needed_j / self._model.capacity_j

    def _charge(self, collected: Set[str]) -> float:
        """As reported, or else as the plan has it this far into the sortie."""
        if self.reported_charge is not None:
            return self.reported_charge
        if (needed := self._charge_needed(collected)) is not None:
            left = self.route.sorties[self._landings].charge_left
            self._estimated_charge = min(self._estimated_charge, 1.0 if left is None else left + needed)
        return self._estimated_charge

    def _is_done(self, stop: Waypoint, collected: Set[str]) -> bool:
        return _end_s(stop) in self._parts_done or all(sensor in collected for sensor in stop.sensors)


def _end_s(stop: Waypoint) -> float:
    return round(stop.arrival_s + stop.hold_s, 3)
