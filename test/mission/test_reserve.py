"""The follower keeps the reserve, and ends no sortie without need."""

from dataclasses import replace

import pytest

from test.airspace_support import fleet_of, x500_scenario
from test.mission.support import Scripted, configure
from uav_mission_planner.fleet.service_calls import Service


def test_a_long_pause_ends_in_a_flight_home_above_the_reserve():
    world = Scripted(x500_scenario([(900, 0, 50)])).start()
    world.wait(80)
    world.ask(Service.PAUSE)
    world.until(lambda: not world.vehicles["uav1"].is_aloft)
    assert (world.vehicles["uav1"].place_m, 0.2 <= world.vehicles["uav1"].charge < 0.21) == ((0, 0, 0), True)


def test_a_hold_that_starts_again_and_no_longer_fits_the_battery_is_given_up_at_once():
    world = Scripted(x500_scenario([(100, 0, 35_000)])).start()
    world.wait(400)
    world.ask(Service.PAUSE)
    world.start().until(lambda: not world.vehicles["uav1"].is_aloft)
    assert world.vehicles["uav1"].charge > 0.5
    world.finish()


def test_one_bad_battery_report_ends_no_sortie():
    world = Scripted(x500_scenario([(900, 0, 50)])).start()
    world.wait(50)
    world.kill_planner()
    vehicle, charge = world.vehicles["uav1"], world.vehicles["uav1"].charge
    vehicle.charge = 0.1
    world.follower.step(world.real_s, world.clock_s)
    vehicle.charge = charge
    world.wait(5)
    assert (world.state(), world.pilots["uav1"].reason) == ("flying", "")


def test_a_uav_without_a_gauge_that_leaves_the_fleet_and_rejoins_is_not_taken_to_be_full():
    world = Scripted(x500_scenario([(900, 0, 50), (-900, 0, 50)], uavs=2), gauge_step=None).start()
    world.wait(60)
    for uavs in (1, 2):
        world.scenario = replace(world.scenario, fleet=fleet_of(uavs))
        world.observer.note_fleet([uav.name for uav in world.scenario.fleet])
        configure(world)
        world.until(lambda: len(world.pilots) == len(world.scenario.fleet))
    assert world.pilots["uav2"].charge == pytest.approx(world.vehicles["uav2"].charge, abs=0.02)
