"""Scenarios for tests, and the paper's model written out again, apart from the package's."""

import math
from dataclasses import replace
from itertools import pairwise

import pytest

from uav_mission_planner import Sensor, load_scenario
from uav_mission_planner.model.random_field import random_field


def scenario_of(rows, uavs=3, **changes):
    """`rows` are (x, y, demand_mbit)."""
    sensors = [Sensor(str(number), *map(float, row)) for number, row in enumerate(rows, 1)]
    return replace(load_scenario(None, uavs=uavs), sensors=sensors, **changes)


def random_scenario(count, uavs=3, seed=0, size_m=1000, max_demand_mbit=400, **changes):
    sensors = random_field(count, size_m, max_demand_mbit, seed)
    return replace(load_scenario(None, uavs=uavs), sensors=sensors, **changes)


def paper_power_w(v):
    induced = (((1 + v**4 / (4 * 5.0463**4)) ** 0.5) - v**2 / (2 * 5.0463**2)) ** 0.5
    return (
        14.7517 * (1 + 3 * v**2 / 80**2) + 41.5409 * induced + 0.5 * 0.5009 * 1.225 * 0.1248 * 0.1256 * v**3
    )


def assert_paper_plan_holds(scenario, plan):
    """Recompute every figure from the waypoints, and find each sensor served once."""
    sensors = {sensor.id: sensor for sensor in scenario.sensors}
    assert sorted(name for uav in plan.uavs for name in uav.sensors) == sorted(sensors)
    assert [uav.name for uav in plan.uavs] == [uav.name for uav in scenario.fleet]
    for uav, flown in zip(scenario.fleet, plan.uavs, strict=True):
        time_s = energy_j = distance_m = 0.0
        for start, end in pairwise(flown.waypoints):
            assert 0 < end.speed_mps == flown.speed_mps <= uav.top_speed_mps
            leg_m = math.dist((start.x, start.y), (end.x, end.y))
            distance_m += leg_m
            time_s += leg_m / end.speed_mps
            assert end.arrival_s == pytest.approx(time_s)
            served = [sensors[name] for name in end.sensors]
            assert all((sensor.x, sensor.y) == (end.x, end.y) for sensor in served)
            assert end.hold_s == pytest.approx(sum(s.demand_mbit for s in served) / scenario.link.rate_mbps)
            time_s += end.hold_s
            energy_j += paper_power_w(end.speed_mps) * leg_m / end.speed_mps
            energy_j += (100 + scenario.link.power_w) * end.hold_s
        assert (flown.time_s, flown.energy_j, flown.distance_m) == pytest.approx(
            (time_s, energy_j, distance_m)
        )
        if flown.waypoints:
            first, last, home = flown.waypoints[0], flown.waypoints[-1], scenario.home_of(uav)
            assert (first.kind, first.x, first.y, first.z) == ("takeoff", home.x, home.y, scenario.altitude_m)
            assert (last.kind, last.x, last.y, last.z) == ("land", home.x, home.y, 0)
    assert plan.completion_time_s == pytest.approx(max(uav.time_s for uav in plan.uavs))
    assert plan.max_energy_j == pytest.approx(max(uav.energy_j for uav in plan.uavs))
    assert plan.lower_bound.completion_time_s <= plan.front[0].completion_time_s
    assert plan.lower_bound.max_energy_j <= plan.front[-1].max_energy_j
    for faster, thriftier in pairwise(plan.front):
        assert faster.completion_time_s < thriftier.completion_time_s
        assert faster.max_energy_j > thriftier.max_energy_j
