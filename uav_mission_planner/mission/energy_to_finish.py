"""What is left of a sortie that is being flown."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import shapely

from uav_mission_planner.model.dynamics import ENERGY_J
from uav_mission_planner.model.flight import FlightModel
from uav_mission_planner.model.plan import Waypoint
from uav_mission_planner.model.start import PAD_RADIUS_M, Place


def energy_to_finish_j(
    model: FlightModel,
    sortie: Sequence[Waypoint],
    place_m: Place,
    is_done: Callable[[Waypoint], bool],
    slack: int = 0,
) -> float:
    """From a place in the air to the landing. A hold that may have begun counts as over.

    On the move, the UAV may be `slack` waypoints behind or beyond those that list its uploads.
    """
    level, here_m = sortie[:-1], place_m[:2]
    stops = [number for number, waypoint in enumerate(level) if waypoint.sensors]
    behind = max((number for number in stops if is_done(level[number])), default=0)
    ahead = min((number for number in stops if number > behind), default=len(level) - 1)
    behind, ahead = max(behind - slack, 0), min(ahead + slack, len(level) - 1)
    points_m = np.array([(waypoint.x, waypoint.y) for waypoint in level], dtype=float)
    is_there = math.dist(here_m, points_m[ahead]) <= PAD_RADIUS_M
    if is_there and ahead == len(level) - 1 and (behind or not slack):
        return model.landing_from(place_m).energy_j
    legs = shapely.linestrings(np.stack([points_m[behind:ahead], points_m[behind + 1 : ahead + 1]], axis=1))
    following = behind + 1 + int(np.argmin(shapely.distance(legs, shapely.Point(here_m))))
    left = level[following:]
    is_stop = np.array([True, *(waypoint.kind == "collect" for waypoint in left[:-1]), True])
    speeds_mps = np.array([waypoint.speed_mps for waypoint in left])
    cruise_m = model.band.cruise_z_m(place_m, model.altitude_m)
    path_m = np.array([(*here_m, cruise_m), *((each.x, each.y, each.z) for each in left)], dtype=float)
    flight_j = model.legs(path_m, is_stop, speeds_mps)[:, ENERGY_J].sum()
    if slack:
        ahead, is_there = following, math.dist(here_m, points_m[following]) <= PAD_RADIUS_M
    hold_s = sum(waypoint.hold_s for waypoint in level[ahead + is_there :])
    vertical_j = model.climb_from(place_m, cruise_m).energy_j + model.fresh.landing.energy_j
    return float(flight_j + hold_s * model.collect_power_w + vertical_j)
