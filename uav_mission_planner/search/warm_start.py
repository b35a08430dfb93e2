"""Routes carried over from an earlier plan."""

import math

import numpy as np

from uav_mission_planner.model.flight import leg_lengths_m
from uav_mission_planner.model.plan import Plan
from uav_mission_planner.model.scenario import Scenario
from uav_mission_planner.search.control import Control
from uav_mission_planner.search.problem import Problem, Routes

MOST_NEW_SHARE = 0.3


def carry_over(plan: Plan, scenario: Scenario, problem: Problem, control: Control) -> Routes | None:
    """Sensors keep their UAV, by name, and their order; new and moved ones go where the detour is least.

    None if so much is new that the plan is no help.
    """
    unplaced = {sensor.id: stop for stop, sensor in enumerate(scenario.sensors)}
    earlier = {uav.name: uav.waypoints for uav in plan.uavs}
    routes = []
    for name in (uav.name for uav in scenario.fleet):
        kept = [
            unplaced.pop(sensor_id)
            for waypoint in earlier.get(name, ())
            for sensor_id in waypoint.sensors
            if sensor_id in unplaced
            and math.dist(problem.stops_m[unplaced[sensor_id]], (waypoint.x, waypoint.y)) < 1.0
        ]
        routes.append(np.array(kept, dtype=np.int64))
    if len(unplaced) > MOST_NEW_SHARE * problem.stop_count:
        return None
    for stop in unplaced.values():
        control.check()
        places = []
        for uav, model in enumerate(problem.fleet):
            path_m = model.path_through(problem.stops_m[routes[uav]])
            away_m = np.hypot(*(path_m - problem.stops_m[stop]).T)
            detours_m = away_m[:-1] + away_m[1:] - leg_lengths_m(path_m)
            places.append((detours_m.min(), uav, detours_m.argmin()))
        _, uav, position = min(places)
        routes[uav] = np.insert(routes[uav], position, stop)
    return tuple(routes)
