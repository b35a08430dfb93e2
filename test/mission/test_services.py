"""The operator's start, pause and return."""

from test.airspace_support import x500_scenario
from test.mission.support import THREE_WAYS, Scripted
from uav_mission_planner.fleet.service_calls import Service


def test_a_first_start_is_refused_whole_for_a_low_battery_until_a_plan_allows_for_it():
    world = Scripted(x500_scenario(THREE_WAYS, uavs=3), auto_go=False)
    world.vehicles["uav3"].charge, world.failing = 0.22, 1.0
    world.wait(2)
    success, message = world.ask(Service.START)
    assert (success, message.startswith("nothing was started: uav3 needs a fresh battery")) == (False, True)
    world.wait(10)
    assert not any(vehicle.is_aloft for vehicle in world.vehicles.values())
    world.failing = 0.0
    world.wait(10)
    success, message = world.ask(Service.START)
    assert (success, "uav1 is flying; uav2 is flying" in message) == (True, True)


def test_a_pause_succeeds_if_it_halts_anyone_and_names_those_that_it_cannot():
    world = Scripted(x500_scenario(THREE_WAYS[:2], uavs=2)).start()
    world.wait(40)
    world.vehicles["uav2"].is_silent = True
    assert world.ask(Service.PAUSE) == (True, "uav1 is holding; uav2 is not heard")
    world.vehicles["uav1"].is_silent = True
    assert world.ask(Service.RETURN_HOME) == (
        False,
        "no UAV obeys yet, but the fleet stays returning: uav1 is not heard; uav2 is not heard",
    )
