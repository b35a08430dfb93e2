"""Turning tracks and a speed into timed waypoints."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from uav_mission_planner.model.arrays import Flags, Floats
from uav_mission_planner.model.dynamics import ENERGY_J, SPEED_MPS, TIME_S
from uav_mission_planner.model.flight import FlightModel, Outset, leg_lengths_m
from uav_mission_planner.model.plan import Sortie, UavPlan, Waypoint


class Track(NamedTuple):
    """A sortie from its start to above the pad. Points that are not stops are corners."""

    path_m: Floats  # with heights, once it is laid over terrain
    is_stop: Flags
    holds_s: Floats  # at each stop between the two ends
    sensor_ids: Sequence[str]  # served there
    outset: Outset
    speeds_mps: Floats | None = None  # for each leg, in place of the UAV's own

    @property
    def heights_m(self) -> Floats:
        is_level = self.path_m.shape[1] == 2
        return np.full(len(self.path_m), self.outset.first_z_m) if is_level else self.path_m[:, 2]


class Timetable(NamedTuple):
    """One sortie in time."""

    moments_s: Floats  # setting off; reaching and leaving each point of the track; touching down
    holds_s: Floats  # at each point
    speeds_mps: Floats  # over the ground, on each leg
    energy_j: float


def timetables(
    model: FlightModel, tracks: Sequence[Track], speed_mps: float, waits_s: Sequence[float] = ()
) -> list[Timetable]:
    """`waits_s` is extra time before each sortie: on the ground, or hovering if it is under way."""
    tables: list[Timetable] = []
    for track, wait_s in zip(tracks, waits_s or [0.0] * len(tracks), strict=True):
        outset = track.outset
        hover_s = wait_s if outset.is_aloft else 0.0
        start_s = wait_s - hover_s + outset.ground_s + (tables[-1].moments_s[-1] if tables else 0.0)
        speeds_mps = speed_mps if track.speeds_mps is None else track.speeds_mps
        legs = model.legs(track.path_m, track.is_stop, speeds_mps, outset.entry_mps)
        holds_s = np.zeros(len(track.path_m))
        holds_s[np.flatnonzero(track.is_stop)[1:-1]] = track.holds_s
        energy_j = legs[:, ENERGY_J].sum() + holds_s.sum() * model.collect_power_w + outset.vertical.energy_j
        energy_j += hover_s * model.hover_power_w
        holds_s[0] = hover_s
        steps_s = np.column_stack([holds_s, np.append(legs[:, TIME_S], outset.landing.time_s)]).ravel()
        moments_s = np.cumsum(np.append([start_s, outset.climb.time_s], steps_s))
        tables.append(Timetable(moments_s, holds_s, legs[:, SPEED_MPS], float(energy_j)))
    return tables


def build_itinerary(
    name: str, model: FlightModel, tracks: Sequence[Track], speed_mps: float, waits_s: Sequence[float] = ()
) -> UavPlan:
    if not tracks:
        return UavPlan(name=name, home=model.home)
    waypoints: list[Waypoint] = []
    sorties: list[Sortie] = []
    for track, table in zip(tracks, timetables(model, tracks, speed_mps, waits_s), strict=True):
        waypoints += _waypoints(model, track, table, speed_mps)
        start_s, end_s = table.moments_s[[0, -1]].tolist()
        left_j = track.outset.charge_j - table.energy_j
        left = left_j / model.capacity_j if model.capacity_j < math.inf else None
        sorties.append(Sortie(start_s=start_s, end_s=end_s, energy_j=table.energy_j, charge_left=left))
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


def _waypoints(model: FlightModel, track: Track, table: Timetable, speed_mps: float) -> Iterator[Waypoint]:
    """Stops that follow each other in one place become one waypoint."""
    points, arrivals_s, holds_s = (
        np.column_stack([track.path_m[:, :2], track.heights_m]).tolist(),
        table.moments_s[1::2].tolist(),
        table.holds_s.tolist(),
    )
    speeds_mps = [speed_mps, *table.speeds_mps.tolist()]
    served = dict(zip(np.flatnonzero(track.is_stop)[1:-1].tolist(), track.sensor_ids, strict=True))
    outset = track.outset

    def at(x: float, y: float, z: float) -> dict[str, Any]:
        return {"x": x, "y": y, "z": z, "ground_m": model.band.stated_ground_m(x, y)}

    if outset.brakes_from_m or (outset.is_aloft and outset.from_z_m != outset.first_z_m):
        x, y = outset.brakes_from_m or points[0][:2]
        yield Waypoint(kind="via", **at(x, y, outset.from_z_m), speed_mps=speed_mps, arrival_s=0.0)
    # The last point, over the pad, is a via: it keeps a follower from descending along the last leg.
    for _, run in groupby(range(len(points)), lambda point: points[point] if point in served else point):
        members = list(run)
        first = members[0]
        yield Waypoint(
            kind="collect" if first in served else "via" if first or outset.is_aloft else "takeoff",
            **at(*points[first]),
            speed_mps=speeds_mps[first],
            arrival_s=arrivals_s[first],
            hold_s=sum(holds_s[point] for point in members),
            sensors=tuple(dict.fromkeys(served[point] for point in members if point in served)),
        )
    yield Waypoint(
        kind="land",
        **at(points[-1][0], points[-1][1], model.pad_m[2]),
        speed_mps=speed_mps,
        arrival_s=arrivals_s[-1],
    )
