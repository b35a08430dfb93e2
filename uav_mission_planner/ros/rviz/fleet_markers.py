"""The UAVs, where they last were, as RViz markers."""

from collections.abc import Mapping

import numpy as np
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from uav_mission_planner.mission.known_uav import KnownUav
from uav_mission_planner.ros.rviz.marker_sheet import INK, TALLEST_M, MarkerSheet
from uav_mission_planner.ros.rviz.view_layout import TEXT_HEIGHT
from uav_mission_planner.views.scene import WARNING, uav_colour

ROTORS = np.array([(1, 1, 0), (1, -1, 0), (-1, -1, 0), (-1, 1, 0)])


def fleet_markers(
    uavs: Mapping[str, KnownUav], absences: Mapping[str, str], span_m: float, header: Header
) -> MarkerArray:
    sheet, arm_m = MarkerSheet(header), 0.012 * span_m
    for number, (name, uav) in enumerate(uavs.items()):
        if uav.place_m is None:
            continue
        place_m = np.add(uav.place_m, (0, 0, 1))  # above its own route
        sheet.strokes(name, place_m + arm_m * ROTORS[:2], place_m + arm_m * ROTORS[2:], 0.4 * arm_m, INK)
        for rotor_m in place_m + arm_m * ROTORS:
            sheet.dot(name, rotor_m, 1.4 * arm_m, uav_colour(number))
        charge = "" if uav.reported_charge is None else f" {100 * uav.reported_charge:.0f} %"
        if uav.is_aloft or name in absences:  # on the pads, labels would cover each other
            label = f"{name} {absences[name]}" if name in absences else name + charge
            colour = WARNING if name in absences else INK
            sheet.text(
                name, np.add(place_m, (0, 3.2 * arm_m, TALLEST_M)), label, TEXT_HEIGHT * span_m, colour
            )
    return sheet.array
