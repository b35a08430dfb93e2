"""Where things stand in RViz: the field, and to its east a panel with the labels and the front.

Lengths are in spans, the side of the field's square, so every field looks the same on opening.
"""

from dataclasses import dataclass

import numpy as np

from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.scenario import Scenario
from uav_mission_planner.views.scene import field_square

EMPTY_FIELD_SPAN_M = 1000.0
WEST, EAST, NORTH = -0.58, 1.3, 0.58  # of the field's centre; the south mirrors the north
PANEL_MIDDLE = 0.94
TEXT_HEIGHT = 0.032


@dataclass(frozen=True)
class ViewLayout:
    centre_m: Floats
    span_m: float

    @classmethod
    def of(cls, scenario: Scenario) -> "ViewLayout":
        centre_m, span_m = field_square(scenario)
        return cls(centre_m, span_m if scenario.sensors else max(span_m, EMPTY_FIELD_SPAN_M))

    def at(self, east: float, north: float, z_m: float = 0.0) -> Floats:
        return np.append(self.centre_m + self.span_m * np.array([east, north]), z_m)
