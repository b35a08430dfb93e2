"""Separation in space: keeping out of the air above other UAVs' pads, through which they climb."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from uav_mission_planner.airspace.detours import trace
from uav_mission_planner.airspace.region import SKIN_M, Region
from uav_mission_planner.airspace.roadmap import Roadmap
from uav_mission_planner.airspace.shapes import disc, grown
from uav_mission_planner.model.arrays import Flags, Floats
from uav_mission_planner.model.flight import Station
from uav_mission_planner.model.zone import Circle

COLUMN_SIDES = 8
Path = tuple[Floats, Flags]


class Columns:
    """Those that reach one UAV's layer. A leg that cannot avoid them is left to separation in time."""

    def __init__(self, own: Station, others: Sequence[Station], separation_m: float, region: Region) -> None:
        self._region, self._separation_m = region, separation_m
        self._pads_m = [(other.pad.x, other.pad.y) for other in others if other.altitude_m >= own.altitude_m]
        self._bypasses: dict[bytes, Path | None] = {}

    def bypass(self, path_m: Floats, is_stop: Flags) -> Path:
        """The path, with every leg that crosses a column bent around it."""
        if not self._pads_m:
            return path_m, is_stop
        lines = shapely.linestrings(np.stack([path_m[:-1], path_m[1:]], axis=1))
        is_close = (
            shapely.distance(lines, shapely.multipoints(self._pads_m)) < self._separation_m + SKIN_M / 4
        )
        stops = np.flatnonzero(is_stop)
        legs = np.unique(np.searchsorted(stops, np.flatnonzero(is_close), side="right") - 1)
        for start, end in zip(stops[legs][::-1], stops[legs + 1][::-1], strict=True):
            if (around := self._around(path_m[[start, end]])) is not None:
                path_m = np.vstack([path_m[:start], around[0], path_m[end + 1 :]])
                is_stop = np.concatenate([is_stop[:start], around[1], is_stop[end + 1 :]])
        return path_m, is_stop

    def _around(self, ends_m: Floats) -> Path | None:
        key = ends_m.tobytes()
        if key not in self._bypasses:
            is_outside = not shapely.intersects_xy(self._discs, *ends_m.T).any()
            self._bypasses[key] = trace(self._roadmap.roads(ends_m), np.arange(2)) if is_outside else None
        return self._bypasses[key]

    @cached_property
    def _discs(self) -> shapely.Geometry:
        radius_m = self._separation_m + SKIN_M
        return shapely.union_all([disc(Circle(x, y, radius_m), sides=COLUMN_SIDES) for x, y in self._pads_m])

    @cached_property
    def _roadmap(self) -> Roadmap:
        area = self._region.area
        if area is None:
            area = grown(self._discs.envelope, 300_000.0)  # beyond every sensor
        return Roadmap(area.difference(self._discs))
