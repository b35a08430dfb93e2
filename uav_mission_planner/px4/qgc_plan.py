"""QGroundControl `.plan` files, one for each sortie."""

import json
import logging
import re
from collections.abc import Sequence
from typing import Any

from uav_mission_planner.formats.geo.geodesy import origin_of
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.plan import Plan, UavPlan
from uav_mission_planner.px4.braking_points import with_braking_points
from uav_mission_planner.px4.fence import FenceArea, fence_for
from uav_mission_planner.px4.mission_items import (
    DEFAULT_SPEED_LIMIT_MPS,
    FEWEST_ITEMS_STORED,
    MissionItem,
    mission_items,
)
from uav_mission_planner.px4.versions import SLOPE_FAULT

FRAME_WITHOUT_PLACE, FRAME_ABOVE_HOME = 2, 3
RELATIVE_ALTITUDE = 1
PX4_FIRMWARE, MULTICOPTER = 12, 2

_log = logging.getLogger(__name__)


def qgc_files(plan: Plan) -> dict[str, str]:
    """File names and their contents: `<uav>.plan`, then `<uav>-2.plan` and so on."""
    origin = origin_of(plan, "qgc")
    if plan.has_terrain:
        _log.warning("check the vehicles' version: %s", SLOPE_FAULT)
    elif not origin.alt_m:
        _log.warning(
            "the plan has no altitude for its base, so the files put the home at sea level; "
            "heights are above the takeoff, and are flown as planned"
        )
    files: dict[str, str] = {}
    for uav in plan.uavs:
        _warn_of_what_a_file_cannot_say(uav)
        for number, sortie in enumerate(uav.waypoints_by_sortie(), 1):
            # A UAV's name must not steer the file out of its folder.
            name = re.sub(r"[^\w-]", "_", uav.name) + (f"-{number}.plan" if number > 1 else ".plan")
            if name.casefold() in map(str.casefold, files):
                raise InputError(f"two sorties would both be written to {name}; rename the UAV '{uav.name}'")
            first, pad_m = sortie[0], sortie[0].ground_m or 0.0
            items = mission_items(with_braking_points((first.x, first.y, pad_m), sortie), origin, pad_m)
            if len(items) > FEWEST_ITEMS_STORED:
                _log.warning(
                    "%s has %d items; some autopilots store only %d", name, len(items), FEWEST_ITEMS_STORED
                )
            fence = fence_for(plan, origin, [(waypoint.x, waypoint.y) for waypoint in sortie])
            if fence.shortfall:
                _log.warning("%s: %s", name, fence.shortfall)
            document = {
                "fileType": "Plan",
                "version": 1,
                "groundStation": "uav_mission_planner",
                "mission": _mission(items, uav.speed_mps, origin.alt_m + pad_m),
                "geoFence": _fence(fence.areas),
                "rallyPoints": {"version": 2, "points": []},
            }
            files[name] = json.dumps(document, indent=1) + "\n"
    return files


def _warn_of_what_a_file_cannot_say(uav: UavPlan) -> None:
    fastest_mps = max((waypoint.speed_mps for waypoint in uav.waypoints), default=0.0)
    if fastest_mps > DEFAULT_SPEED_LIMIT_MPS:
        _log.warning(
            "%s is planned at %.1f m/s, but PX4 silently limits it to MPC_XY_VEL_MAX, %g m/s by default; "
            "raise that, or plan with --airframe x500",
            uav.name,
            fastest_mps,
            DEFAULT_SPEED_LIMIT_MPS,
        )
    if any(sortie.start_s > 0 for sortie in uav.sorties):
        starts = ", ".join(f"{sortie.start_s:.0f} s" for sortie in uav.sorties)
        _log.warning("a .plan has no start time: start the sorties of %s at %s", uav.name, starts)


def _mission(items: Sequence[MissionItem], speed_mps: float, ground_m: float) -> dict[str, Any]:
    assert items[0].place is not None
    return {
        "version": 2,
        "firmwareType": PX4_FIRMWARE,
        "vehicleType": MULTICOPTER,
        "globalPlanAltitudeMode": RELATIVE_ALTITUDE,
        "plannedHomePosition": [*items[0].place[:2], ground_m],
        # Only for the ground station's own estimates: the items command the speed.
        "cruiseSpeed": speed_mps,
        "hoverSpeed": speed_mps,
        "items": [_item(item, number) for number, item in enumerate(items, 1)],
    }


def _item(item: MissionItem, number: int) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "type": "SimpleItem",
        "doJumpId": number,
        "autoContinue": True,
        "command": int(item.command),
        "frame": FRAME_ABOVE_HOME if item.place else FRAME_WITHOUT_PLACE,
        "params": [*item.parameters, *(item.place or (0, 0, 0))],
    }
    if item.place:
        entry.update(Altitude=item.place[2], AltitudeMode=RELATIVE_ALTITUDE, AMSLAltAboveTerrain=None)
    return entry


def _fence(areas: Sequence[FenceArea]) -> dict[str, Any]:
    circles: list[dict[str, Any]] = []
    polygons: list[dict[str, Any]] = []
    for area in areas:
        entry = {"version": 1, "inclusion": area.keeps_in}
        if area.radius_m is None:
            polygons.append({**entry, "polygon": area.points})
        else:
            circles.append({**entry, "circle": {"center": area.points[0], "radius": area.radius_m}})
    return {"version": 2, "circles": circles, "polygons": polygons}
