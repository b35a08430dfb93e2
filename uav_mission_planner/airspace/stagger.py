"""Separation in time, for what layers, pads and bypasses leave: sorties wait on the ground.

A sortie is a chain of pieces between the moments of its timetable: the climb, then a hold and a leg
by turns, and the descent.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.flight import FlightModel
from uav_mission_planner.model.itinerary import Timetable, Track, timetables

SPARE_S = 10.0  # between one UAV leaving a place and the next arriving, so that a little lateness is safe


class Passage(NamedTuple):
    """The stretch of a piece that is too close to another, by the metres before and after it."""

    uav: int
    sortie: int
    piece: int
    before_m: float
    after_m: float

    def interval_s(self, tables: Sequence[Sequence[Timetable]]) -> tuple[float, float]:
        """From the earliest to the latest that the UAV can be there, however it speeds up and brakes."""
        table = tables[self.uav][self.sortie]
        start_s, end_s = table.moments_s[self.piece : self.piece + 2].tolist()
        if self.before_m or self.after_m:
            speed_mps = float(table.speeds_mps[self.piece // 2 - 1])
            return start_s + self.before_m / speed_mps, end_s - self.after_m / speed_mps
        return start_s, end_s


class Encounters:
    """Where the UAVs' paths come too close. That is the same at all speeds, so it is found once."""

    def __init__(
        self, fleet: Sequence[FlightModel], tracks: Sequence[Sequence[Track]], separation_m: float
    ) -> None:
        self._fleet, self._tracks = fleet, tracks
        self._meetings: dict[tuple[int, int], list[tuple[Passage, Passage]]] = defaultdict(list)
        for own, other in _close_passages(fleet, tracks, separation_m):
            self._meetings[own.uav, own.sortie].append((own, other))
            self._meetings[other.uav, other.sortie].append((other, own))

    def __bool__(self) -> bool:
        return bool(self._meetings)

    def waits_s(self, speeds_mps: Sequence[float]) -> list[list[float]]:
        """How long each sortie of each UAV waits. Those with the most to do go first, and wait least."""
        tables = [timetables(*each) for each in zip(self._fleet, self._tracks, speeds_mps, strict=True)]
        delays_s: dict[tuple[int, int], float] = {}
        waits_s: list[list[float]] = [[] for _ in tables]
        flying = [uav for uav, own in enumerate(tables) if own]
        # Rounded, since UAVs that fly to one deadline must not change places over the last digit.
        for uav in sorted(flying, key=lambda each: -round(tables[each][-1].moments_s[-1], 1)):
            delay_s = 0.0
            for sortie in range(len(tables[uav])):
                barred = []
                for own, other in self._meetings.get((uav, sortie), ()):
                    if (other_delay_s := delays_s.get((other.uav, other.sortie))) is not None:
                        enter_s, leave_s = own.interval_s(tables)
                        from_s, until_s = (each + other_delay_s for each in other.interval_s(tables))
                        barred.append((from_s - leave_s - SPARE_S, until_s - enter_s + SPARE_S))
                earliest_s = delay_s
                for from_s, until_s in sorted(barred):
                    if from_s < delay_s < until_s:
                        delay_s = until_s
                delays_s[uav, sortie] = delay_s
                waits_s[uav].append(delay_s - earliest_s)
        return waits_s


def _close_passages(
    fleet: Sequence[FlightModel], tracks: Sequence[Sequence[Track]], separation_m: float
) -> Iterator[tuple[Passage, Passage]]:
    pieces = {uav: _pieces(own) for uav, own in enumerate(tracks) if own}
    trees = {uav: shapely.STRtree(shapes) for uav, (shapes, _, _) in pieces.items()}
    for low, high in combinations(sorted(pieces, key=lambda uav: fleet[uav].altitude_m), 2):
        (shapes, labels, _), (high_shapes, high_labels, is_vertical) = pieces[low], pieces[high]
        # From another layer, the higher UAV meets the lower only on its way up and down.
        is_same_layer = fleet[high].altitude_m - fleet[low].altitude_m < separation_m * (1 - 1e-9)
        wanted = np.flatnonzero(is_vertical | is_same_layer)
        found, close = trees[low].query(high_shapes[wanted], "dwithin", distance=separation_m)
        for own, other in zip(close, wanted[found], strict=True):
            own_ends_m = _clear_ends_m(shapes[own], high_shapes[other], separation_m)
            other_ends_m = _clear_ends_m(high_shapes[other], shapes[own], separation_m)
            yield (
                Passage._make((low, *labels[own], *own_ends_m)),
                Passage._make((high, *high_labels[other], *other_ends_m)),
            )


def _pieces(tracks: Sequence[Track]) -> tuple[np.ndarray, list[tuple[int, ...]], np.ndarray]:
    """Their shapes seen from above, their sorties and numbers, and which are climbs or descents."""
    ends: list[Floats] = []
    labels: list[tuple[int, ...]] = []
    is_vertical = []
    for sortie, track in enumerate(tracks):
        places_m = np.vstack([track.path_m[:1], np.repeat(track.path_m, 2, axis=0), track.path_m[-1:]])
        ends.append(np.stack([places_m[:-1], places_m[1:]], axis=1))
        labels += [(sortie, piece) for piece in range(len(places_m) - 1)]
        is_vertical += [True, *[False] * (len(places_m) - 3), True]
    ends_m = np.concatenate(ends)
    is_point = (ends_m[:, 0] == ends_m[:, 1]).all(axis=1)
    return (
        np.where(is_point, shapely.points(ends_m[:, 0]), shapely.linestrings(ends_m)),
        labels,
        np.array(is_vertical),
    )


def _clear_ends_m(
    shape: shapely.Geometry, other: shapely.Geometry, separation_m: float
) -> tuple[float, float]:
    # The factor makes up for the chords with which a buffer's arcs are drawn.
    if shape.length == 0 or (near := shape.intersection(other.buffer(1.02 * separation_m))).is_empty:
        return 0.0, 0.0
    along_m = [math.dist(shape.coords[0], point) for point in shapely.get_coordinates(near)]
    return min(along_m), max(0.0, shape.length - max(along_m))
