import pytest

from test.airspace_support import x500_scenario
from test.fleet.support import Simulation
from uav_mission_planner import load_scenario
from uav_mission_planner.fleet.pilot import Mode
from uav_mission_planner.mission.fleet_state import FleetState


class Followed(Simulation):
    """A simulated fleet, and a tracker that hears it."""

    def __init__(self, scenario, hears_charge=True):
        super().__init__(scenario)
        self.scenario, self._hears_charge, self.reasons, self.parts = scenario, hears_charge, set(), []
        self.tracker = FleetState(lambda: 5.0, lambda: self.time_s)
        self.tracker.follow(self.plan, self.result)
        self.on_step, self.hears_collected = self._report, True
        self.dispatcher.start()

    def _report(self, finished):
        self.parts += [
            self.tracker.hear_progress(name, stop.arrival_s + stop.hold_s)
            for name, stop in finished
            if self.hears_collected
        ]
        for name, pilot in self.pilots.items():
            if pilot.telemetry:
                self.tracker[name].hear_place(pilot.telemetry.place_m, self.time_s)
                self.tracker[name].reported_charge = pilot.telemetry.charge if self._hears_charge else None
        if self.time_s % 2 == 0:
            self.reasons |= {self.tracker.reason_to_replan(self.scenario, self.collected)} - {""}

    @property
    def collected(self):
        return set(self.dispatcher.collected if self.hears_collected else ())

    def start_of(self, name="uav1"):
        return self.tracker.snapshot(self.collected, {}).starts[name]


def test_a_mission_flown_as_planned_is_never_replanned():
    fleet = Followed(load_scenario("farm"))
    fleet.until(lambda: fleet.dispatcher.mode is Mode.STOPPED)
    assert (fleet.reasons, fleet.tracker.absences(fleet.scenario)) == (set(), {})


def test_a_battery_is_short_only_if_the_route_would_spend_the_reserve():
    fleet = Followed(x500_scenario([(1500, 0, 500)]))
    fleet.wait(60)
    vehicle = fleet.pilots["uav1"].vehicle
    spare = fleet.plan.uavs[0].sorties[0].charge_left - 0.2
    vehicle.charge -= spare
    fleet.wait(10)
    assert fleet.reasons == set()
    vehicle.charge -= 0.04
    fleet.wait(4)
    assert fleet.reasons == {"uav1 has too little charge to finish its route"}


def test_without_battery_reports_the_charge_is_the_plans():
    fleet = Followed(x500_scenario([(1500, 0, 500), (1500, 600, 500)]), hears_charge=False)
    for _ in range(6):
        fleet.wait(55)
        assert fleet.start_of().charge == pytest.approx(fleet.pilots["uav1"].vehicle.charge, abs=0.015)


def test_a_silent_uav_takes_no_work_until_it_is_heard_again():
    fleet = Followed(x500_scenario([(900, 0, 5)]))
    fleet.wait(30)
    fleet.pilots["uav1"].vehicle.is_lost = True
    fleet.wait(6)
    assert (fleet.tracker.absences(fleet.scenario), fleet.start_of().takes_work) == (
        {"uav1": "is silent"},
        False,
    )
    fleet.pilots["uav1"].vehicle.is_lost = False
    fleet.wait(1)
    assert (fleet.tracker.absences(fleet.scenario), fleet.start_of().aloft_m[2]) == ({}, 30)


def test_sensors_that_were_never_reported_are_replanned_after_the_landing():
    fleet = Followed(x500_scenario([(100, 0, 5)]))
    fleet.hears_collected = False
    fleet.until(lambda: fleet.dispatcher.mode is Mode.STOPPED)
    fleet.wait(5)
    assert fleet.reasons == {"uav1 has landed with sensors left"}


def test_a_finished_part_of_a_split_demand_is_left_out_of_a_replan():
    fleet = Followed(x500_scenario([(100, 0, 90_000)]))
    fleet.until(lambda: fleet.parts)
    assert fleet.parts == [("1", pytest.approx(30_000))]
    situation = fleet.tracker.snapshot(set(), dict(fleet.parts)).situation(fleet.scenario)
    assert situation.scenario.sensors[0].demand_mbit == pytest.approx(60_000)
