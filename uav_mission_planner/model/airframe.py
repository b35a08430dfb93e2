"""A type of multicopter and the power it draws."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import check_positive


@dataclass(frozen=True, kw_only=True)
class Airframe:
    """The rotary-wing power model of Zeng, Xu and Zhang (2019), and the vehicle's limits."""

    name: str
    blade_power_w: float
    induced_power_w: float
    tip_speed_mps: float
    induced_speed_mps: float
    fuselage_drag_ratio: float
    air_density_kgpm3: float
    rotor_solidity: float
    rotor_area_m2: float
    max_speed_mps: float
    hover_power_w: float | None = None  # None: the power curve at zero speed

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name != "name" and value is not None:
                check_positive(field.name, value)

    def power_w(self, airspeed_mps: ArrayLike) -> Floats:
        """Power in level flight: the paper's equation 2, with its v0 to the fourth."""
        speed = np.asarray(airspeed_mps, dtype=float)
        blade_w = self.blade_power_w * (1 + 3 * (speed / self.tip_speed_mps) ** 2)
        ratio = 0.5 * (speed / self.induced_speed_mps) ** 2
        # 1 / (root + ratio) equals root - ratio, and keeps its digits at high speed.
        induced_w = self.induced_power_w / np.sqrt(np.sqrt(1 + ratio**2) + ratio)
        drag_area_m2 = self.fuselage_drag_ratio * self.rotor_solidity * self.rotor_area_m2
        return blade_w + induced_w + 0.5 * self.air_density_kgpm3 * drag_area_m2 * speed**3

    @cached_property
    def best_range_speed_mps(self) -> float:
        """The speed of least energy per metre in still air, whether or not the vehicle can reach it."""
        low_mps, high_mps = 0.01, self.tip_speed_mps
        for _ in range(4):
            speeds_mps = np.linspace(low_mps, high_mps, 201)
            best = int(np.argmin(self.power_w(speeds_mps) / speeds_mps))
            low_mps, high_mps = speeds_mps[max(best - 1, 0)], speeds_mps[min(best + 1, 200)]
        return float(speeds_mps[best])
