"""Separation in time, for what layers, pads and bypasses leave: sorties wait on the ground."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from uav_mission_planner.model.plan import UavPlan

SPARE_S = 10.0  # between one UAV leaving a place and the next arriving, so that a little lateness is safe


class Piece(NamedTuple):
    """Part of a sortie: the climb, leg or descent to a waypoint, or the hold at it."""

    uav: int
    sortie: int
    waypoint: int
    is_hold: bool


class Passage(NamedTuple):
    """The stretch of a piece that is too close to another, by the metres before and after it."""

    piece: Piece
    before_m: float
    after_m: float


class Encounters:
    """Where the UAVs' paths come too close. That is the same at all speeds, so it is found once."""

    def __init__(self, uavs: Sequence[UavPlan], separation_m: float) -> None:
        self._meetings: dict[tuple[int, int], list[tuple[Passage, Passage]]] = defaultdict(list)
        pieces, ends = _pieces(uavs)
        if not pieces:
            return
        is_point = (ends[:, 0, :2] == ends[:, 1, :2]).all(axis=1)
        shapes = np.where(is_point, shapely.points(ends[:, 0, :2]), shapely.linestrings(ends[:, :, :2]))
        owners = np.array([piece.uav for piece in pieces])
        lows_m, highs_m = ends[:, :, 2].min(axis=1), ends[:, :, 2].max(axis=1)
        firsts, seconds = shapely.STRtree(shapes).query(shapes, "dwithin", distance=separation_m)
        gaps_m = np.maximum(lows_m[firsts] - highs_m[seconds], lows_m[seconds] - highs_m[firsts])
        is_close = (owners[firsts] != owners[seconds]) & (gaps_m < separation_m * (1 - 1e-9))
        for first, second in zip(firsts[is_close], seconds[is_close], strict=True):
            own = _passage(pieces[first], shapes[first], shapes[second], separation_m)
            other = _passage(pieces[second], shapes[second], shapes[first], separation_m)
            self._meetings[own.piece.uav, own.piece.sortie].append((own, other))

    def __bool__(self) -> bool:
        return bool(self._meetings)

    def waits_s(self, uavs: Sequence[UavPlan]) -> list[list[float]]:
        """How long each sortie of each UAV waits. Those with the most to do go first, and wait least."""
        delays_s: dict[tuple[int, int], float] = {}
        waits_s: list[list[float]] = [[] for _ in uavs]
        for uav in sorted(range(len(uavs)), key=lambda each: -uavs[each].time_s):
            delay_s = 0.0
            for sortie in range(len(uavs[uav].sorties)):
                barred = []
                for own, other in self._meetings.get((uav, sortie), ()):
                    if (other_delay_s := delays_s.get((other.piece.uav, other.piece.sortie))) is not None:
                        enter_s, leave_s = _interval_s(uavs, own)
                        from_s, until_s = (each + other_delay_s for each in _interval_s(uavs, other))
                        barred.append((from_s - leave_s - SPARE_S, until_s - enter_s + SPARE_S))
                earliest_s = delay_s
                for from_s, until_s in sorted(barred):
                    if from_s < delay_s < until_s:
                        delay_s = until_s
                delays_s[uav, sortie] = delay_s
                waits_s[uav].append(delay_s - earliest_s)
        return waits_s


def _pieces(uavs: Sequence[UavPlan]) -> tuple[list[Piece], np.ndarray]:
    pieces, ends = [], []
    for number, uav in enumerate(uavs):
        indices = itertools.count()
        for sortie, waypoints in enumerate(uav.waypoints_by_sortie()):
            last = (waypoints[0].x, waypoints[0].y, 0.0)
            for waypoint, index in zip(waypoints, indices, strict=False):
                place = (waypoint.x, waypoint.y, waypoint.z)
                pieces.append(Piece(number, sortie, index, False))
                ends.append((last, place))
                if waypoint.hold_s > 0:
                    pieces.append(Piece(number, sortie, index, True))
                    ends.append((place, place))
                last = place
    return pieces, np.array(ends)


def _passage(piece: Piece, shape: shapely.Geometry, other: shapely.Geometry, separation_m: float) -> Passage:
    # The factor makes up for the chords with which a buffer's arcs are drawn.
    near = shape.intersection(other.buffer(1.02 * separation_m))
    if shape.length == 0 or near.is_empty:
        return Passage(piece, 0.0, 0.0)
    along_m = [math.dist(shape.coords[0], point) for point in shapely.get_coordinates(near)]
    return Passage(piece, min(along_m), max(0.0, shape.length - max(along_m)))


def _interval_s(uavs: Sequence[UavPlan], passage: Passage) -> tuple[float, float]:
    """From the earliest to the latest that a UAV can be there, however it speeds up and brakes."""
    piece = passage.piece
    uav = uavs[piece.uav]
    waypoint = uav.waypoints[piece.waypoint]
    if piece.is_hold:
        return waypoint.arrival_s, waypoint.arrival_s + waypoint.hold_s
    last = uav.waypoints[piece.waypoint - 1]
    start_s = (
        uav.sorties[piece.sortie].start_s if waypoint.kind == "takeoff" else last.arrival_s + last.hold_s
    )
    return (
        start_s + passage.before_m / waypoint.speed_mps,
        waypoint.arrival_s - passage.after_m / waypoint.speed_mps,
    )
