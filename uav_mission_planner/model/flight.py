"""The time and energy of flying and hovering: the one flight model."""

from dataclasses import dataclass

import numpy as np

from uav_mission_planner.model.airframe import Airframe
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.scenario import Position, Scenario, Uav


@dataclass(frozen=True)
class FlightModel:
    """What it costs one UAV to fly in one scenario. UAVs with equal models are interchangeable."""

    airframe: Airframe
    top_speed_mps: float
    start: Position
    home: Position
    collect_power_w: float  # hovering with the radio on

    @classmethod
    def of(cls, uav: Uav, scenario: Scenario) -> "FlightModel":
        hover_power_w = uav.airframe.hover_power_w or float(uav.airframe.power_w(0.0))
        home = scenario.home_of(uav)
        return cls(uav.airframe, uav.top_speed_mps, home, home, hover_power_w + scenario.link.power_w)

    @property
    def thrifty_speed_mps(self) -> float:
        """Below this speed a flight takes both longer and more energy."""
        return min(self.airframe.best_range_speed_mps, self.top_speed_mps)

    def path_through(self, stops_m: Floats) -> Floats:
        """The corners of a flight from the start, over the stops, to home."""
        return np.vstack([[self.start.x, self.start.y], stops_m, [self.home.x, self.home.y]])

    def cruise(self, length_m: Floats | float, speed_mps: Floats | float) -> tuple[Floats, Floats]:
        """Time and energy of level flight: the paper's equation 4. The arguments broadcast."""
        time_s = np.asarray(length_m) / speed_mps
        return time_s, time_s * self.airframe.power_w(speed_mps)


def leg_lengths_m(path_m: Floats) -> Floats:
    return np.hypot(*np.diff(path_m, axis=0).T)
