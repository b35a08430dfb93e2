"""Turning tracks and a speed into timed waypoints."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from uav_mission_planner.model.arrays import Flags, Floats
from uav_mission_planner.model.dynamics import ENERGY_J
from uav_mission_planner.model.flight import FlightModel, leg_lengths_m
from uav_mission_planner.model.plan import Sortie, UavPlan, Waypoint, WaypointKind


class Track(NamedTuple):
    """The level part of a sortie, from above the pad and back. Points that are not stops are corners."""

    path_m: Floats
    is_stop: Flags
    holds_s: Floats  # at each stop between the two ends
    sensor_ids: Sequence[str]  # served there


def build_itinerary(
    name: str, model: FlightModel, tracks: Sequence[Track], speed_mps: float, waits_s: Sequence[float] = ()
) -> UavPlan:
    """`waits_s` is extra time on the ground before each sortie."""
    if not tracks:
        return UavPlan(name=name, home=model.home)
    waypoints: list[Waypoint] = []
    sorties: list[Sortie] = []
    for track, wait_s in zip(tracks, waits_s or [0.0] * len(tracks), strict=True):
        start_s = wait_s + (sorties[-1].end_s + model.swap_s if sorties else 0.0)
        legs = model.legs(track.path_m, track.is_stop, speed_mps)
        waypoints += _waypoints(model, track, legs, speed_mps, start_s)
        energy_j = float(legs[:, ENERGY_J].sum() + track.holds_s.sum() * model.collect_power_w)
        energy_j += model.vertical.energy_j
        left = 1 - energy_j / model.capacity_j if model.capacity_j < math.inf else None
        sorties.append(
            Sortie(start_s=start_s, end_s=waypoints[-1].arrival_s, energy_j=energy_j, charge_left=left)
        )
    return UavPlan(
        name=name,
        speed_mps=speed_mps,
        time_s=sorties[-1].end_s,
        energy_j=sum(sortie.energy_j for sortie in sorties),
        distance_m=float(sum(leg_lengths_m(track.path_m).sum() for track in tracks)),
        home=model.home,
        sorties=tuple(sorties),
        waypoints=tuple(waypoints),
    )


def _waypoints(
    model: FlightModel, track: Track, legs: Floats, speed_mps: float, start_s: float
) -> list[Waypoint]:
    clock_s = start_s + model.takeoff.time_s

    def at(kind: WaypointKind, x: float, y: float, leg_mps: float) -> Waypoint:
        z = 0.0 if kind == "land" else model.altitude_m
        return Waypoint(kind=kind, x=x, y=y, z=z, speed_mps=leg_mps, arrival_s=clock_s)

    points = track.path_m.tolist()
    waypoints = [at("takeoff", points[0][0], points[0][1], speed_mps)]
    visits = zip(track.holds_s.tolist(), track.sensor_ids, strict=True)
    for (x, y), is_stop, (leg_s, _, leg_mps) in zip(
        points[1:], track.is_stop[1:], legs.tolist(), strict=True
    ):
        clock_s += leg_s
        # The last stop is over the pad, which keeps a follower from descending along the last leg.
        visit = next(visits, None) if is_stop else None
        last = waypoints[-1]
        if visit is None or (last.kind, last.x, last.y) != ("collect", x, y):
            waypoints.append(at("via" if visit is None else "collect", x, y, leg_mps))
        if visit is not None:
            (hold_s, sensor_id), last = visit, waypoints[-1]
            sensors = last.sensors if sensor_id in last.sensors else (*last.sensors, sensor_id)
            waypoints[-1] = replace(last, hold_s=last.hold_s + hold_s, sensors=sensors)
            clock_s += hold_s
    clock_s += model.landing.time_s
    return [*waypoints, at("land", points[-1][0], points[-1][1], speed_mps)]
