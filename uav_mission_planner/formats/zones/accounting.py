"""A file's zones in a scenario. Each shape is used, or is named with the reason why not."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from uav_mission_planner.airspace.shapes import area_of
from uav_mission_planner.formats.geo.antimeridian import unwrapped
from uav_mission_planner.formats.zones.found_shapes import Outline, Unused
from uav_mission_planner.formats.zones.on_the_plane import zones_of
from uav_mission_planner.formats.zones.surroundings import Surroundings
from uav_mission_planner.formats.zones.zone_files import ZoneFile, read_shapes
from uav_mission_planner.model.errors import InputError, located
from uav_mission_planner.model.scenario import NARROWEST_BAND_M, Scenario
from uav_mission_planner.model.zone import Zone

MOST_NAMED, MOST_NAMED_NEARBY = 10, 200  # for each reason
UNKNOWN_RADIUS_M = 20_000.0  # of a shape of which only one point could be read
SEAM_M = 0.05

_log = logging.getLogger(__name__)


def with_no_fly(scenario: Scenario, file: ZoneFile) -> Scenario:
    """With the file's zones added, and perhaps a lower ceiling. A zone that is used bars every height."""
    with located(file.path):
        account = _Account(file, Surroundings(scenario), are_fences=False)
        placed = [(each, zones_of(each, account.around.origin)) for each in account.outlines]
        ceiling_m = min([scenario.ceiling_m, *(account.ceiling_under(*each) for each in placed)])
        zones, used = [], []
        for outline, own in placed:
            if account.around.height_m(outline.floor) - scenario.zone_margin_m >= ceiling_m:
                account.leave_out(outline, "above the ceiling")
            elif not own:
                account.leave_out(outline, "on the far side of the Earth")
            else:
                zones += own
                used.append(outline)
        account.tell(used, "zone")
    return replace(scenario, no_fly=(*scenario.no_fly, *zones), ceiling_m=ceiling_m)


def with_geofence(scenario: Scenario, file: ZoneFile) -> Scenario:
    with located(file.path):
        account = _Account(file, Surroundings(scenario), are_fences=True)
        parts = [zone for outline in account.outlines for zone in zones_of(outline, account.around.origin)]
        # A ground station's fences must all hold at once, while a map's parts add up.
        may_join = len(parts) > 1 and all(each.keeps_in is None for each in account.outlines)
        fences = _joined(parts) if may_join else parts
        account.tell(account.outlines, "area")
        if len(fences) != 1:
            names = f": {_listed([each.name for each in parts], MOST_NAMED)}" * bool(parts)
            raise InputError(f"a geofence must be one polygon or circle, but there are {len(fences)}{names}")
    return replace(scenario, geofence=fences[0])


def _joined(parts: Sequence[Zone]) -> list[Zone]:
    """Parts that meet, as do those of a polygon that is cut at 180°."""
    areas = [area_of(part, is_fence=True).buffer(SEAM_M, join_style="mitre") for part in parts]
    whole = shapely.union_all(areas).buffer(-SEAM_M, join_style="mitre")
    return [
        Zone(
            name=parts[0].name,
            polygon=tuple(each.exterior.coords),
            holes=tuple(tuple(hole.coords) for hole in each.interiors),
        )
        for each in shapely.get_parts(whole)
        if each.area > 0
    ]


class _Account:
    def __init__(self, file: ZoneFile, around: Surroundings, are_fences: bool) -> None:
        self._path, self.around = file.path, around
        shapes, self._systems = read_shapes(file)
        self.outlines: list[Outline] = []
        self._left_out: dict[str, list[Outline | Unused]] = defaultdict(list)
        for shape in shapes:
            if isinstance(shape, Outline) and shape.keeps_in in (None, are_fences):
                self.outlines.append(shape)
            elif isinstance(shape, Outline):
                kind, key = ("keep-out", "no_fly") if are_fences else ("keep-in", "geofence")
                self.leave_out(shape, f"{kind} areas count only if the file is also given as {key}")
            elif shape.may_be_zone and self._is_near(shape):
                raise InputError(f"zone '{shape.name}': {shape.reason}")
            else:
                self.leave_out(
                    shape, "not understood, but far from the mission" if shape.may_be_zone else shape.reason
                )

    def leave_out(self, shape: Outline | Unused, reason: str) -> None:
        self._left_out[reason].append(shape)

    def ceiling_under(self, outline: Outline, zones: Sequence[Zone]) -> float:
        """With which to fly under a zone that no detour avoids; or else the scenario's."""
        scenario, floor = self.around.scenario, outline.floor
        ceiling_m = self.around.height_m(floor) - scenario.zone_margin_m
        if not floor.height_m or ceiling_m >= scenario.ceiling_m or not self._is_near(outline):
            return scenario.ceiling_m
        least_m = scenario.altitude_m + (NARROWEST_BAND_M if scenario.terrain else 0.0)
        is_over = any(map(self.around.is_over_the_field, zones))
        starts = f"{self._path}: zone '{outline.name}' starts {floor.height_m:.0f} m"
        starts += " above sea level" if floor.is_above_sea else " up"
        if floor.is_above_sea and not self.around.origin.alt_m:
            _log.warning("%s, and bars every height until the base's is given: --base-alt, or alt_m", starts)
        elif is_over and ceiling_m >= least_m:
            _log.warning("%s, so the ceiling is lowered to %.0f m", starts, ceiling_m)
            return ceiling_m
        elif ceiling_m >= 1:
            keys = "ceiling_m" if ceiling_m >= least_m else "altitude_m and ceiling_m"
            _log.warning("%s, and bars every height; %s of %d would fly under it", starts, keys, ceiling_m)
        return scenario.ceiling_m

    def tell(self, used: Sequence[Outline], noun: str) -> None:
        for reason, shapes in self._left_out.items():
            near = [each for each in shapes if self._is_near(each)]
            names = [each.name for each in (*near, *shapes)]
            most = min(max(len(near), MOST_NAMED), MOST_NAMED_NEARBY)
            _log.warning("%s: left out (%s): %s", self._path, reason, _listed(names, most))
        if not used:
            _log.warning("%s: has no %ss%s", self._path, noun, " that apply" * bool(self._left_out))
            return
        near_count = sum(map(self._is_near, used))
        points = np.vstack([unwrapped(each.rings[0], self.around.origin.lon) for each in used])
        (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
        _log.info(
            "%s: read %d %s in %s, %d near the field; latitude %.4f to %.4f, longitude %.4f to %.4f",
            *(
                self._path,
                len(used),
                noun + "s" * (len(used) != 1),
                " and ".join(dict.fromkeys(self._systems)),
            ),
            *(near_count, south, north, (west + 180) % 360 - 180, 180 - (180 - east) % 360),
        )
        swapped = (each._replace(rings=[each.rings[0][:, ::-1]]) for each in used)
        if not near_count and (found := next(filter(self._is_near, swapped), None)):
            _log.warning(
                "%s: no %s is near the field, but '%s' would be with latitude and longitude swapped",
                *(self._path, noun, found.name),
            )

    def _is_near(self, shape: Outline | Unused) -> bool:
        """One whose place is not known may be."""
        if isinstance(shape, Outline):
            return self.around.is_near(shape.rings[0], shape.radius_m or 0.0)
        reach_m = UNKNOWN_RADIUS_M * (shape.may_be_zone and len(shape.points) == 1)
        return not len(shape.points) or self.around.is_near(shape.points, reach_m)


def _listed(names: Sequence[str], most: int) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most} more" * (len(distinct) > most)
    return ", ".join(f"'{name[:80]}'" for name in distinct[:most]) + more
