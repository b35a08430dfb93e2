"""Deadlines and energy limits over a whole mission."""

from dataclasses import replace

import pytest

from test.airspace_support import fleet_of
from test.mission.support import Scripted, configure
from test.support import random_scenario
from uav_mission_planner import InputError
from uav_mission_planner.mission import status


def fast_fleet():
    world = Scripted(random_scenario(8, fleet=fleet_of(2, max_speed_mps=20)))
    return world, world.plan.front[0], world.plan.front[-1]


def test_a_deadline_holds_for_the_whole_mission_through_replans():
    world, fastest, thriftiest = fast_fleet()
    deadline_s = (fastest.completion_time_s + thriftiest.completion_time_s) / 2
    configure(world, deadline_s=deadline_s)
    assert world.plan.completion_time_s == pytest.approx(deadline_s, rel=0.01)
    started_s = world.start().clock_s
    world.wait(100)
    world.mission.replan(None)
    world.until(lambda: not any(each.is_aloft for each in world.vehicles.values()))
    assert (len(world.plans), world.clock_s - started_s) == (3, pytest.approx(deadline_s, abs=6))


def test_a_limit_that_cannot_be_met_is_an_error_before_a_mission_and_a_warning_in_one():
    world, fastest, thriftiest = fast_fleet()
    configure(world, energy_limit_j=1000.0)
    assert ("cannot be met" in world.mission.error, len(world.plans)) == (True, 1)
    configure(world, energy_limit_j=(fastest.max_energy_j + thriftiest.max_energy_j) / 2)
    assert (world.mission.error, world.plan.max_energy_j) == (
        "",
        pytest.approx(world.settings.energy_limit_j, rel=0.01),
    )
    world.start().wait(60)
    configure(world, energy_limit_j=0.0, deadline_s=70.0)
    assert "for the rest of the mission, the deadline" in status.warning(world.mission, {})
    assert (world.mission.error, world.plan.time_weight) == ("", 1)
    with pytest.raises(InputError, match="only one of"):
        replace(world.settings, energy_limit_j=5.0)
