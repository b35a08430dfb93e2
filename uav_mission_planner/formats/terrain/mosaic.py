"""Tiles that share one grid, as a single model whose posts can be placed on the local plane."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from uav_mission_planner.formats.geo.geodesy import to_degrees_of, to_local_m
from uav_mission_planner.formats.geo.reprojection import System
from uav_mission_planner.formats.sensors.read_options import LOCAL
from uav_mission_planner.formats.terrain.tiles import Tile
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import InputError, located
from uav_mission_planner.model.scenario import Origin

FOOT_M, SURVEY_FOOT_M = 0.3048, 1200 / 3937
UNITS_M = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), FOOT_M),
    **dict.fromkeys(("us-ft", "ftus", "us survey foot", "foot_us"), SURVEY_FOOT_M),
    **{"dm": 0.1, "cm": 0.01},
}
LOWEST_M, HIGHEST_M = -500.0, 9000.0  # of the land
ALIGNED = 1e-3  # of a cell


class Mosaic:
    """A post is a cell's centre, and is named by its column and its row, which may be negative."""

    def __init__(
        self, first: Tile, system: System | None, origin: Origin | None, unit_m: float | None
    ) -> None:
        """Without a system it is on the local plane. `unit_m` is None if nothing states it."""
        self._system, self._origin, self.unit_m = system, origin, unit_m
        self._transform, self._own_lon = first.transform, 0.0
        if system and origin and system.is_geographic:
            self._own_lon = float(system.from_degrees(origin.lon, origin.lat)[0][0])
            self._transform = self._near_the_origin(first)
        self._tiles = [(first, 0, 0)]

    @property
    def system_name(self) -> str:
        return self._system.name if self._system else "local metres"

    @property
    def bounds(self) -> tuple[int, int, int, int]:
        """The first column and row of its posts, and the last."""
        corners = np.array([(x, y, x + tile.columns - 1, y + tile.rows - 1) for tile, x, y in self._tiles])
        return (*corners[:, :2].min(axis=0).tolist(), *corners[:, 2:].max(axis=0).tolist())

    def takes(self, tile: Tile, system: System | None, unit_m: float | None) -> bool:
        """Add the tile, if it lies on the same grid."""
        if system is not self._system or unit_m != self.unit_m:
            return False
        corners = np.array([(0, 0), (tile.columns, 0), (0, tile.rows)], dtype=float)
        shifts = _applied(np.linalg.inv(self._transform) @ self._near_the_origin(tile), corners) - corners
        if (np.abs(shifts - shifts[0].round()) < ALIGNED).all():
            column, row = map(round, shifts[0].tolist())
            self._tiles.append((tile, column, row))
            return True
        return False

    def posts_at(self, places_m: Floats) -> Floats:
        east, north = places_m.T
        if self._system and self._origin:
            east, north = self._system.from_degrees(*to_degrees_of(self._origin, places_m).T)
            if self._system.is_geographic:
                east = self._own_lon + (east - self._own_lon + 180) % 360 - 180
        with np.errstate(all="ignore"):
            return (
                _applied(np.linalg.inv(self._transform).astype(float), np.column_stack([east, north])) - 0.5
            )

    def places_m(self, posts: Floats) -> Floats:
        east, north = _applied(self._transform, posts + 0.5).T
        if self._system is None:
            return np.column_stack([east, north])
        lons, lats, _ = self._system.degrees(east, north)
        return to_local_m(self._origin, np.column_stack([(lons + 180) % 360 - 180, lats.clip(-90, 90)]))

    def has_any(self, rows: range, columns: range) -> bool:
        return any(all(_shared(tile, x, y, rows, columns)) for tile, x, y in self._tiles)

    def heights_m(self, rows: range, columns: range) -> Floats:
        """NaN in a void, and where it has no tile. Of tiles that overlap, the highest counts."""
        heights_m = np.full((len(rows), len(columns)), np.nan, dtype=np.float32)
        for tile, x, y in self._tiles:
            down, across = _shared(tile, x, y, rows, columns)
            if down and across:
                own_m = tile.read(_shifted(down, y), _shifted(across, x)) * (self.unit_m or 1.0)
                # Such values stand for a void, whether or not the file says so.
                own_m[~((own_m > LOWEST_M) & (own_m < HIGHEST_M / FOOT_M))] = np.nan
                part_m = heights_m[down.start - rows.start :, across.start - columns.start :]
                part_m = part_m[: len(down), : len(across)]
                np.fmax(part_m, own_m, out=part_m)
        return heights_m.astype(float)

    def _near_the_origin(self, tile: Tile) -> Floats:
        """Its transform, by whole turns of the Earth."""
        if not (self._system and self._system.is_geographic):
            return tile.transform
        middle_lon = _applied(tile.transform, np.array([(tile.columns, tile.rows)]) / 2)[0, 0]
        turns = round((self._own_lon - middle_lon) / 360)
        return tile.transform + np.array([(0, 0, 360 * turns), (0, 0, 0), (0, 0, 0)])


def _applied(transform: Floats, points: Floats) -> Floats:
    return np.asarray(points @ transform[:2, :2].T + transform[:2, 2])


def _shared(tile: Tile, x: int, y: int, rows: range, columns: range) -> tuple[range, range]:
    return (
        range(max(rows.start, y), min(rows.stop, y + tile.rows)),
        range(max(columns.start, x), min(columns.stop, x + tile.columns)),
    )


def _shifted(numbers: range, first: int) -> range:
    return range(numbers.start - first, numbers.stop - first)


def mosaics_of(
    tiles: Sequence[Tile], origin: Origin | None, crs: str | None, unit: str | None
) -> list[Mosaic]:
    """`crs` and `unit` are the user's, in place of the files' own."""
    mosaics, system_of = list[Mosaic](), lru_cache(maxsize=None)(System)
    for tile in tiles:
        with located(tile.path):
            if (name := crs or tile.crs) is None:
                raise InputError(
                    "has no coordinate system; give it as terrain: {file: ..., crs: EPSG:N}, or with "
                    f"--terrain-crs. With '{LOCAL}', its x and y are the scenario's"
                )
            system = None if name.lower() == LOCAL else system_of(name, crs is not None)
            if system and origin is None:
                raise InputError(
                    "is placed on Earth, but the sensors are in metres; add origin: {lat, lon} to the "
                    f"scenario, give the sensors' system with --crs, or give the terrain the crs '{LOCAL}'"
                )
            unit_m = _unit_m(unit or tile.unit) or (system.height_unit_m if system else None)
        if not any(each.takes(tile, system, unit_m) for each in mosaics):
            mosaics.append(Mosaic(tile, system, origin, unit_m))
    return mosaics


def _unit_m(name: str) -> float | None:
    if name.strip().lower() not in ("", "unknown", "unspecified", *UNITS_M):
        raise InputError(f"'{name[:40]}' is not a unit of height; give the terrain's unit as m, ft or us-ft")
    return UNITS_M.get(name.strip().lower())
