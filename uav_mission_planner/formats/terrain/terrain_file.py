"""A scenario's terrain, from the part of an elevation model that its mission may fly over."""

import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from uav_mission_planner.formats.terrain.elevations import checked_base_alt_m, compare_with_sensors
from uav_mission_planner.formats.terrain.mosaic import HIGHEST_M, Mosaic, mosaics_of
from uav_mission_planner.formats.terrain.resampling import Grid, height_at, resampled
from uav_mission_planner.formats.terrain.tiles import find_tiles
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import InputError, check_number
from uav_mission_planner.model.flight import halting_sag_m
from uav_mission_planner.model.scenario import MAX_DISTANCE_M, Scenario
from uav_mission_planner.model.terrain import MOST_NODES, Terrain

LEAST_REACH_M, REACH_SHARE = 1000.0, 0.25  # around the field, for detours; the second, of its longer side
REACH_WITHOUT_FIELD_M = 3000.0
USUAL_CELLS, COARSE_CELL_M, FINEST_CELL_M = 400, 15.0, 1.0  # the first, along the longer side
RIM_SHARE = 0.05  # of voids, that the edge of a model may make
LEAST_SPACING_M = 0.02

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TerrainFile:
    path: Path
    crs: str | None = None  # in place of the files' own, as is the next
    unit: str | None = None
    reach_m: float | None = None  # how far beyond the field and the homes it is read

    def __post_init__(self) -> None:
        check_number("reach_m", self.reach_m or 0.0, 0, MAX_DISTANCE_M)


def with_terrain(scenario: Scenario, file: TerrainFile, elevations_m: Sequence[float | None]) -> Scenario:
    """`elevations_m` are those that the sensors' own file gives them."""
    mosaics = mosaics_of(find_tiles(file.path), scenario.origin, file.crs, file.unit)
    with _in_the_model(file.path):
        base = scenario.base
        spacings_m = {each: _spacings_m(each, base.x, base.y) for each in mosaics}
        near = sorted(
            (each for each in mosaics if spacings_m[each][0] < math.inf), key=spacings_m.__getitem__
        )
        at_base_m = (height_at(each, base.x, base.y) for each in near)
        base_m = next((each_m for each_m in at_base_m if not math.isnan(each_m)), None)
        if base_m is None:
            raise InputError(f"has no height at the base, which {_where_the_base_is(near, scenario)}")
        grid = _grid(scenario, file.reach_m, near, spacings_m[near[0]][0])
        heights_m, roughness_m = _merged([resampled(each, grid, spacings_m[each][0]) for each in near])
        grid, heights_m, roughness_m = _without_void_rim(grid, heights_m, roughness_m)
        is_stated = near[0].unit_m is not None
        if (highest_m := float(np.nanmax(heights_m, initial=base_m))) > HIGHEST_M:
            raise InputError(
                f"has heights of {highest_m:.0f} m, above any land; if they are feet, give "
                "terrain: {file: ..., unit: ft}, or --terrain-unit ft"
            )
        terrain = Terrain.of(heights_m - base_m, grid[:2], grid.cell_m, roughness_m)
        places_m = np.array([(each.x, each.y) for each in scenario.sensors]).reshape(-1, 2)
        grounds_m = base_m + terrain.between_nodes(terrain.heights_m, places_m)
        compare_with_sensors(file.path, grounds_m, elevations_m, is_stated)
        origin = scenario.origin
        if origin is not None:
            origin = replace(origin, alt_m=checked_base_alt_m(file.path, base_m, origin.alt_m, is_stated))
    voids = float(np.isnan(terrain.heights_m).mean())
    _log.info(
        "%s: read %.1f by %.1f km of terrain in %s, with posts %.3g m apart; heights in %s, "
        "from %.0f to %.0f m, and %.0f m at the base%s",
        *(file.path, grid.columns * grid.cell_m / 1000, grid.rows * grid.cell_m / 1000, near[0].system_name),
        *(
            spacings_m[near[0]][1],
            _unit_name(near[0].unit_m),
            np.nanmin(heights_m, initial=base_m),
            highest_m,
        ),
        *(base_m, f"; {100 * voids:.2g} % of it is void or beyond the model" * (voids > RIM_SHARE)),
    )
    sag_m = max(map(halting_sag_m, scenario.fleet))
    if sag_m > scenario.altitude_m / 2:
        _log.warning(
            "a UAV that is halted in a climb brakes level, which may take it %.0f m nearer to a slope; "
            "raise altitude_m, which is %g",
            *(sag_m, scenario.altitude_m),
        )
    return replace(scenario, terrain=terrain, origin=origin)


@contextmanager
def _in_the_model(path: Path) -> Iterator[None]:
    """An error names the model, unless it names one of its tiles already."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from None


def _unit_name(unit_m: float | None) -> str:
    if unit_m is None:
        return "metres, as it states no unit"
    return "metres" if unit_m == 1 else "feet" if 0.3 < unit_m < 0.31 else f"units of {unit_m:g} m"


def _spacings_m(mosaic: Mosaic, x: float, y: float) -> tuple[float, float]:
    """The least and the most between its posts; infinite if its system cannot hold that place."""
    here, east, north = mosaic.posts_at(np.array([(x, y), (x + 1, y), (x, y + 1)], dtype=float))
    if not np.isfinite([here, east, north]).all():
        return math.inf, math.inf
    most, least = np.linalg.svd(np.array([east - here, north - here]), compute_uv=False).tolist()
    if most * LEAST_SPACING_M > 1:
        raise InputError(f"its cells would be {1 / most:.2g} m wide in {mosaic.system_name}; check its crs")
    return (1 / most, 1 / least) if least > 1 / MAX_DISTANCE_M else (math.inf, math.inf)


def _where_the_base_is(mosaics: Sequence[Mosaic], scenario: Scenario) -> str:
    for mosaic in mosaics:
        column, row = np.floor(mosaic.posts_at(np.array([(scenario.base.x, scenario.base.y)]))[0]).tolist()
        if mosaic.has_any(range(int(row), int(row) + 1), range(int(column), int(column) + 1)):
            return "is at a void or at its edge; move the base, or fill the void"
    return "lies beyond it; check the base, and the terrain's file and crs"


def _grid(scenario: Scenario, reach_m: float | None, mosaics: Sequence[Mosaic], spacing_m: float) -> Grid:
    """With a node at the base, so that the ground there is at 0."""
    places = [*map(scenario.home_of, scenario.fleet), scenario.base]
    sensors_m = np.array([(each.x, each.y) for each in scenario.sensors]).reshape(-1, 2)
    is_covered = np.zeros(len(sensors_m), dtype=bool)
    for mosaic in mosaics if len(sensors_m) else ():
        posts = mosaic.posts_at(sensors_m)
        is_covered |= ((posts >= mosaic.bounds[:2]) & (posts <= mosaic.bounds[2:])).all(axis=1)
    places_m = np.vstack([[(each.x, each.y) for each in places], sensors_m[is_covered]])
    if reach_m is None:
        reach_m = max(LEAST_REACH_M, REACH_SHARE * float(np.ptp(places_m, axis=0).max()))
        reach_m = reach_m if scenario.sensors else REACH_WITHOUT_FIELD_M
    reach_m = max(reach_m, 2 * scenario.zone_margin_m + 100)
    low_m, high_m = _cut_to(mosaics, places_m.min(axis=0) - reach_m, places_m.max(axis=0) + reach_m)
    base_m, sides_m = np.array([scenario.base.x, scenario.base.y]), high_m - low_m
    cell_m = max(spacing_m / 2, FINEST_CELL_M, min(float(sides_m.max()) / USUAL_CELLS, COARSE_CELL_M))
    while np.prod(sides_m / cell_m + 5) > MOST_NODES:
        cell_m *= 1.05
    cell_m = round(cell_m, 2)
    first = np.minimum(np.ceil((low_m - base_m) / cell_m), -1)
    last = np.maximum(np.floor((high_m - base_m) / cell_m), 1)
    (west_m, south_m), (columns, rows) = (base_m + first * cell_m).tolist(), (last - first + 1).tolist()
    return Grid(west_m, south_m, cell_m, int(columns), int(rows))


def _cut_to(mosaics: Sequence[Mosaic], low_m: Floats, high_m: Floats) -> tuple[Floats, Floats]:
    """A box, less its sides that lie beyond all of the models."""
    steps = np.linspace(0, 1, 129)
    shares = np.column_stack([each.ravel() for each in np.meshgrid(steps, steps)])
    places_m, is_covered = low_m + shares * (high_m - low_m), np.zeros(len(shares), dtype=bool)
    for mosaic in mosaics:
        posts = mosaic.posts_at(places_m)
        is_covered |= ((posts >= mosaic.bounds[:2]) & (posts <= mosaic.bounds[2:])).all(axis=1)
    if not is_covered.any():
        return low_m, high_m
    covered_m, step_m = places_m[is_covered], steps[1] * (high_m - low_m)
    return np.maximum(covered_m.min(axis=0) - step_m, low_m), np.minimum(
        covered_m.max(axis=0) + step_m, high_m
    )


def _without_void_rim(grid: Grid, heights_m: Floats, roughness_m: Floats) -> tuple[Grid, Floats, Floats]:
    rows, columns = (np.flatnonzero(np.isfinite(roughness_m).any(axis=axis)).tolist() for axis in (1, 0))
    if min(len(rows), len(columns)) < 2:
        raise InputError("has too little ground around the base to fly over")
    kept = np.s_[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    west_m, south_m = grid.west_m + columns[0] * grid.cell_m, grid.south_m + rows[0] * grid.cell_m
    return (
        Grid(west_m, south_m, grid.cell_m, *heights_m[kept].shape[::-1]),
        heights_m[kept],
        roughness_m[kept],
    )


def _merged(models: Sequence[tuple[Floats, Floats]]) -> tuple[Floats, Floats]:
    """The heights of the first that has any at a node, with a roughness that covers all the others."""
    heights_m, roughness_m = models[0]
    for other_m, its_roughness_m in models[1:]:
        heights_m = np.where(np.isnan(roughness_m), other_m, heights_m)
        roughness_m = np.fmax(roughness_m, np.abs(other_m - heights_m) + its_roughness_m)
    return heights_m, roughness_m
