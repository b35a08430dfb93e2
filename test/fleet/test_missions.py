"""Whole missions without ROS: the tracker, replans and the simulator in a loop, under random trouble."""

import math
from itertools import combinations

import numpy as np
import pytest
import shapely

from test.airspace_support import box, fleet_of
from test.fleet.support import Simulation, hand_over
from test.support import random_scenario
from uav_mission_planner import InputError, Link, Wind
from uav_mission_planner.fleet.pilot import Mode
from uav_mission_planner.mission.fleet_state import FleetState
from uav_mission_planner.planner import replan

ZONE = box(80, 60, 260, 240)


class Mission(Simulation):
    def __init__(self, scenario):
        super().__init__(scenario)
        self.scenario, self.replans, self.is_asked = scenario, 0, False
        self.tracker = FleetState(lambda: 5.0, lambda: self.time_s)
        self.tracker.follow(self.plan, self.result)
        self.least_gap_m = self.least_clearance_m = math.inf
        self.on_step, self._absent = self._follow, set()

    def _follow(self, _):
        heard = {name: pilot.telemetry for name, pilot in self.pilots.items() if pilot.telemetry}
        for name, now in heard.items():
            self.tracker[name].hear_place(now.place_m, self.time_s, now.velocity_mps[:2])
            self.tracker[name].reported_charge = now.charge
        if self.time_s % 1:
            return
        aloft = [now.place_m for now in heard.values() if now.is_aloft]
        self.least_gap_m = min([self.least_gap_m, *(math.dist(*pair) for pair in combinations(aloft, 2))])
        clearances_m = (shapely.Polygon(ZONE.polygon).distance(shapely.Point(place[:2])) for place in aloft)
        self.least_clearance_m = min([self.least_clearance_m, *clearances_m])
        collected, absent = set(self.dispatcher.collected), set(self.tracker.absences(self.scenario))
        if self.is_asked or absent != self._absent or self.tracker.reason_to_replan(self.scenario, collected):
            situation = self.tracker.snapshot(collected, {}).situation(self.scenario)
            try:
                self.result = replan(lambda: situation)
            except InputError:  # as the node does, it tries again
                self.is_asked = True
                return
            self.plan = hand_over(self.dispatcher, self.result)
            self.tracker.follow(self.plan, self.result)
            self.replans, self.is_asked, self._absent = self.replans + 1, False, absent


@pytest.mark.parametrize("seed", range(6))
def test_every_sensor_is_collected_safely_whatever_happens(seed):
    draw = np.random.default_rng(seed)
    fleet = fleet_of(3, battery_wh=float(draw.choice([30, 74])))
    changes = {"wind": Wind(speed_mps=3 * (seed % 2)), "link": Link(range_m=20 * (seed % 3 == 2))}
    mission = Mission(random_scenario(16, seed=seed, fleet=fleet, no_fly=[ZONE], **changes))
    reachable = {name for uav in mission.plan.uavs for name in uav.sensors}
    mission.dispatcher.start()
    for trouble in draw.permutation(["ask", "ask", "lose", "withdraw", "drain", "drain"]):
        mission.wait(float(draw.integers(3, 50)))
        mission.is_asked |= trouble == "ask"
        mission.pilots["uav1"].vehicle.is_lost |= trouble == "lose"
        mission.tracker["uav2"].is_withdrawn |= trouble == "withdraw"
        vehicle = mission.pilots["uav3"].vehicle
        vehicle.charge = min(vehicle.charge, 0.4) if trouble == "drain" else vehicle.charge
    mission.until(lambda: mission.dispatcher.mode is Mode.STOPPED)
    assert set(mission.dispatcher.collected) == reachable
    assert (mission.least_gap_m >= 4.99, mission.least_clearance_m >= 4.9) == (True, True)
    assert [mission.state(name) for name in ("uav2", "uav3")] == ["idle", "idle"]
    assert 3 <= mission.replans <= 12
