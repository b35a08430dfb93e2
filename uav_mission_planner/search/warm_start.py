"""Routes carried over from an earlier plan."""

import math
from collections import defaultdict

import numpy as np

from uav_mission_planner.model.arrays import Indices
from uav_mission_planner.model.flight import leg_lengths_m
from uav_mission_planner.model.plan import Plan
from uav_mission_planner.search.candidate import Candidate
from uav_mission_planner.search.control import Control
from uav_mission_planner.search.problem import RETURN, Problem
from uav_mission_planner.search.sorties import flyable

MOST_NEW_SHARE = 0.3


def carry_over(plan: Plan, problem: Problem, control: Control) -> Candidate | None:
    """Sensors keep their UAV, by name, and their order; new and moved ones go where the detour is least.

    None if so much is new that the plan is no help.
    """
    unplaced: dict[str, list[int]] = defaultdict(list)
    for stop, sensor_id in enumerate(problem.sensor_ids):
        unplaced[sensor_id].append(stop)
    earlier = {uav.name: uav.waypoints for uav in plan.uavs}
    reach_m = problem.scenario.link.range_m + 1.0
    routes = []
    for uav, member in enumerate(problem.scenario.fleet):
        route = []
        for waypoint in earlier.get(member.name, ()):
            route += [RETURN] * (waypoint.kind == "land")
            for stops in (unplaced[sensor_id] for sensor_id in waypoint.sensors):
                is_there = (
                    stops and math.dist(problem.sensors_m[stops[-1]], (waypoint.x, waypoint.y)) < reach_m
                )
                if is_there and problem.can_serve[uav, stops[-1]]:
                    route.append(stops.pop())
        routes.append(np.array(route, dtype=np.int64))
    new = [stop for stops in unplaced.values() for stop in stops]
    if len(new) > MOST_NEW_SHARE * problem.stop_count:
        return None
    for stop in new:
        control.check()
        uav, position = _least_detour(problem, routes, stop)
        routes[uav] = np.insert(routes[uav], position, stop)
    return flyable(problem, tuple(routes))


def _least_detour(problem: Problem, routes: list[Indices], stop: int) -> tuple[int, int]:
    places = []
    for uav in np.flatnonzero(problem.can_serve[:, stop]).tolist():
        visited = np.concatenate([[RETURN], routes[uav], [RETURN]])
        path_m = problem.roads.places_m[np.where(visited == RETURN, problem.stop_count + uav, visited)]
        away_m = np.hypot(*(path_m - problem.stops_m[stop]).T)
        detours_m = away_m[:-1] + away_m[1:] - leg_lengths_m(path_m)
        places.append((detours_m.min(), uav, int(detours_m.argmin())))
    return min(places)[1:]
