"""Routes carried over from an earlier plan."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from uav_mission_planner.model.arrays import Indices
from uav_mission_planner.model.flight import leg_lengths_m
from uav_mission_planner.model.plan import UavPlan
from uav_mission_planner.search.candidate import Candidate
from uav_mission_planner.search.control import Control
from uav_mission_planner.search.problem import RETURN, Problem
from uav_mission_planner.search.sorties import flyable

MOST_NEW_SHARE = 0.3
NEW = -1


class Carried(NamedTuple):
    candidate: Candidate
    owners: Indices  # the UAV that had each stop; NEW if none that can still serve it

    @property
    def is_warm(self) -> bool:
        """If too much is new, the earlier plan is no help to the search."""
        return _is_mostly_kept(self.owners)

    def keeps_owners(self, other: Candidate) -> bool:
        """Whether other routes leave each sensor with the UAV that had it."""
        owners = [self.owners[route[route != RETURN]] for route in other.routes]
        return all(np.isin(own, (uav, NEW)).all() for uav, own in enumerate(owners))


def carry_over(
    earlier: Sequence[UavPlan], problem: Problem, control: Control, is_needed: bool = False
) -> Carried | None:
    """Sensors keep their UAV, by name, and their order; new and moved ones go where the detour is least.

    None if so much is new that the plan is no help, unless it `is_needed` all the same.
    """
    unplaced: dict[str, list[int]] = defaultdict(list)
    for stop, sensor_id in enumerate(problem.sensor_ids):
        unplaced[sensor_id].append(stop)
    waypoints = {uav.name: uav.waypoints for uav in earlier}
    reach_m = problem.scenario.link.range_m + 1.0
    routes, owners = [], np.full(problem.stop_count, NEW)
    for uav, member in enumerate(problem.scenario.fleet):
        route = []
        for waypoint in waypoints.get(member.name, ()):
            route += [RETURN] * (waypoint.kind == "land")
            for stops in (unplaced[sensor_id] for sensor_id in waypoint.sensors):
                is_there = (
                    stops and math.dist(problem.sensors_m[stops[-1]], (waypoint.x, waypoint.y)) < reach_m
                )
                if is_there and problem.can_serve[uav, stops[-1]]:
                    owners[stops[-1]] = uav
                    route.append(stops.pop())
        routes.append(np.array(route, dtype=np.int64))
    if not (is_needed or _is_mostly_kept(owners)):
        return None
    for stop in (stop for stops in unplaced.values() for stop in stops):
        control.check()
        uav, position = _least_detour(problem, routes, stop)
        routes[uav] = np.insert(routes[uav], position, stop)
    return Carried(flyable(problem, tuple(routes)), owners)


def _is_mostly_kept(owners: Indices) -> bool:
    return bool((owners == NEW).sum() <= MOST_NEW_SHARE * len(owners))


def _least_detour(problem: Problem, routes: list[Indices], stop: int) -> tuple[int, int]:
    places = []
    for uav in np.flatnonzero(problem.can_serve[:, stop]).tolist():
        visited = np.concatenate([[problem.first_place(uav, 0)], routes[uav], [RETURN]])
        path_m = problem.roads.places_m[np.where(visited == RETURN, problem.stop_count + uav, visited)]
        away_m = np.hypot(*(path_m - problem.stops_m[stop]).T)
        detours_m = away_m[:-1] + away_m[1:] - leg_lengths_m(path_m)
        places.append((detours_m.min(), uav, int(detours_m.argmin())))
    return min(places)[1:]
