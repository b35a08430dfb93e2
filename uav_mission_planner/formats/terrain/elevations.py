"""The heights that the user gives, against those of the terrain or of level ground."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from uav_mission_planner.formats.terrain.mosaic import FOOT_M
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.scenario import Scenario

LEAST_GAP_M = 20.0  # between two heights, for a wrong unit to be told from an error
USUAL_GAP_M = 60.0  # up to which the geoid's distance from the ellipsoid may explain it
EXPLAINED_SHARE = 0.2  # of a gap, that may be left once the unit is changed
LEVEL_SHARE = 1 / 3  # of altitude_m, by which level ground may vary
MAST_M = 100.0  # heights that are all lower may be those of masts, above the ground

_log = logging.getLogger(__name__)


def checked_base_alt_m(path: Path, model_m: float, given_m: float, is_unit_stated: bool) -> float:
    """The base's height above sea level. `given_m` is 0 if there is none."""
    if given_m and _disagrees(path, np.array([model_m]), np.array([given_m]), "the base", is_unit_stated):
        return round(model_m, 2)
    return given_m or round(model_m, 2)


def compare_with_sensors(
    path: Path, grounds_m: Floats, elevations_m: Sequence[float | None], is_unit_stated: bool
) -> None:
    given_m = np.array(elevations_m, dtype=float)
    is_known = np.isfinite(given_m + grounds_m) & (given_m != 0)
    if is_known.any() and (
        np.abs(given_m[is_known]).max() > MAST_M or grounds_m[is_known].max() < 4 * MAST_M
    ):
        _disagrees(path, grounds_m[is_known], given_m[is_known], "the sensors", is_unit_stated)


def _disagrees(path: Path, model_m: Floats, given_m: Floats, whom: str, is_unit_stated: bool) -> bool:
    def gap_m(scale: float) -> float:
        return float(np.median(np.abs(scale * model_m - given_m)))

    told = f"puts {whom} at {np.median(model_m):.0f} m, but {np.median(given_m):.0f} m is given"
    if gap_m(1) > LEAST_GAP_M and gap_m(FOOT_M) < EXPLAINED_SHARE * FOOT_M * gap_m(1) and not is_unit_stated:
        raise InputError(
            f"{told}, as if its heights were feet; say which they are, with "
            "terrain: {file: ..., unit: ft} or unit: m, or with --terrain-unit"
        )
    if gap_m(1) <= USUAL_GAP_M:
        return False
    cause = "check its crs and unit"
    if gap_m(FOOT_M) < EXPLAINED_SHARE * FOOT_M * gap_m(1):
        cause = "it looks like feet, which the terrain's unit: ft would mend"
    elif gap_m(1 / FOOT_M) < EXPLAINED_SHARE * gap_m(1):
        cause = "the given height looks like feet, or else the terrain's unit should be m"
    _log.warning("%s: %s; %s. The terrain's heights are used", path, told, cause)
    return True


def tell_of_level_ground(scenario: Scenario, elevations_m: Sequence[float | None]) -> None:
    """For a scenario without terrain."""
    if scenario.origin is None or not scenario.sensors:
        return
    given_m = [each for each in elevations_m if each]  # a 0 mostly stands for none
    if given_m and scenario.origin.alt_m and max(given_m) > MAST_M:
        given_m.append(scenario.origin.alt_m)
    how = "give an elevation model with --terrain, or as terrain in the scenario"
    if given_m and max(given_m) - min(given_m) > LEVEL_SHARE * scenario.altitude_m:
        _log.warning(
            "the ground is taken as level, but the field's elevations run from %.0f to %.0f m, "
            "and UAVs cruise %g m above the base; %s",
            *(min(given_m), max(given_m), scenario.altitude_m, how),
        )
    else:
        _log.info("the ground is taken as level; if it is not, %s", how)
