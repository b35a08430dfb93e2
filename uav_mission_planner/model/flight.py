"""What it costs one UAV to fly in one scenario."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from uav_mission_planner.model.airframe import GRAVITY_MPS2, Airframe
from uav_mission_planner.model.arrays import Flags, Floats, Records
from uav_mission_planner.model.dynamics import CRAFT, fly_at_speeds, fly_legs
from uav_mission_planner.model.scenario import Position, Scenario, Uav, Wind

SLOWEST_SHARE = 0.25  # of the best-range speed; no wind or short leg makes a slower speed worth it


class Cost(NamedTuple):
    time_s: float
    energy_j: float


class Station(NamedTuple):
    """A UAV's pad, and its cruise layer."""

    pad: Position
    altitude_m: float


@dataclass(frozen=True)
class FlightModel:
    """UAVs with equal models are interchangeable."""

    airframe: Airframe
    top_speed_mps: float
    top_airspeed_mps: float
    wind: Wind
    home: Position
    altitude_m: float
    radio_power_w: float
    capacity_j: float
    usable_j: float  # of one battery, above the reserve
    swap_s: float

    @classmethod
    def of(cls, uav: Uav, scenario: Scenario, station: Station) -> "FlightModel":
        return cls(
            airframe=uav.airframe,
            top_speed_mps=uav.top_speed_mps,
            top_airspeed_mps=uav.top_airspeed_mps,
            wind=scenario.wind if scenario.wind.speed_mps else Wind(),
            home=station.pad,
            altitude_m=station.altitude_m,
            radio_power_w=scenario.link.power_w,
            capacity_j=uav.capacity_j,
            usable_j=uav.capacity_j * (1 - scenario.battery_reserve),
            swap_s=scenario.battery_swap_s,
        )

    @cached_property
    def is_plain(self) -> bool:
        """Whether a leg's cost is in proportion to its length, as in the paper."""
        is_uncapped = self.top_airspeed_mps >= self.top_speed_mps
        return self.airframe.acceleration_mps2 is None and self.wind.speed_mps == 0 and is_uncapped

    @cached_property
    def hover_power_w(self) -> float:
        """Holding a position in wind is flying at the wind's speed."""
        still_w, windy_w = self.airframe.power_w([0.0, self.wind.speed_mps]).tolist()
        return float(windy_w * (self.airframe.hover_power_w or still_w) / still_w)

    @property
    def collect_power_w(self) -> float:
        return self.hover_power_w + self.radio_power_w

    @cached_property
    def takeoff(self) -> Cost:
        airframe = self.airframe
        time_s = airframe.takeoff_s + self.altitude_m / (airframe.climb_speed_mps or math.inf)
        lift_j = airframe.mass_kg * GRAVITY_MPS2 * self.altitude_m / airframe.drive_efficiency
        return Cost(time_s, time_s * self.hover_power_w + lift_j)

    @cached_property
    def landing(self) -> Cost:
        time_s = self.airframe.landing_s + self.altitude_m / (self.airframe.descent_speed_mps or math.inf)
        return Cost(time_s, time_s * self.hover_power_w)

    @cached_property
    def vertical(self) -> Cost:
        """What every sortie spends on going up and down."""
        return Cost(self.takeoff.time_s + self.landing.time_s, self.takeoff.energy_j + self.landing.energy_j)

    @cached_property
    def frugal_speed_mps(self) -> float:
        """The speed of least energy on a long round trip. Whether a sortie fits a battery is judged at it."""
        if self.is_plain:
            return min(self.airframe.best_range_speed_mps, self.top_speed_mps)
        speeds_mps = np.linspace(self.top_speed_mps, self.slowest_speed_mps, 200)
        return float(speeds_mps[np.argmin(self.fly_a_round_trip(speeds_mps)[1])])

    @property
    def slowest_speed_mps(self) -> float:
        return SLOWEST_SHARE * min(self.airframe.best_range_speed_mps, self.top_speed_mps)

    @cached_property
    def craft(self) -> Records:
        """The figures that `dynamics` needs, as an array of one record."""
        airframe, craft = self.airframe, np.zeros(1, CRAFT)
        craft["curve"] = airframe.curve
        craft["wind_east_mps"], craft["wind_north_mps"] = self.wind.velocity_mps
        craft["top_airspeed_mps"] = self.top_airspeed_mps
        craft["acceleration_mps2"] = airframe.acceleration_mps2 or math.inf
        craft["settle_s"], craft["corner_speed_mps"] = airframe.settle_s, airframe.corner_speed_mps
        craft["corner_s"] = airframe.corner_s
        craft["inertia_kg"] = airframe.mass_kg / airframe.drive_efficiency
        return craft

    def fly(self, path_m: Floats, is_stop: Flags, speeds_mps: Floats) -> Floats:
        """The level flight along a path at each speed: a row of times and a row of energies."""
        if self.is_plain:  # the paper's equation 4, which needs no walk along the legs for each speed
            times_s = leg_lengths_m(path_m).sum() / speeds_mps
            return np.array([times_s, times_s * self.airframe.power_w(speeds_mps)])
        totals = np.empty((2, len(speeds_mps)))
        fly_at_speeds(self.craft, path_m, is_stop, np.array(speeds_mps, dtype=float), totals)
        return totals

    def fly_a_round_trip(self, speeds_mps: Floats) -> Floats:
        """A typical flight, for when there is no real one to judge by: a triangle with sides of 1 km."""
        triangle_m = 1000.0 * np.array([(0, 0), (1, 0), (0.5, 0.866), (0, 0)])
        return self.fly(triangle_m, np.ones(4, dtype=bool), speeds_mps)

    def legs(self, path_m: Floats, is_stop: Flags, speeds_mps: Floats | float) -> Floats:
        """For each leg, a row of its time, its energy and the ground speed that the wind allows."""
        legs = np.empty((len(path_m) - 1, 3))
        fly_legs(self.craft, path_m, is_stop, np.zeros(len(legs)) + speeds_mps, legs)
        return legs


def leg_lengths_m(path_m: Floats) -> Floats:
    legs_m = path_m[1:] - path_m[:-1]
    return np.hypot(legs_m[:, 0], legs_m[:, 1])
