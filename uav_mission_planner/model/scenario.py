"""What is to be planned: the field, the fleet and the radio link."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from uav_mission_planner.model.airframe import Airframe
from uav_mission_planner.model.errors import (
    InputError,
    check_integer,
    check_number,
    check_positive,
    located,
)

MAX_SENSORS = 100_000
MAX_UAVS = 256
MAX_DISTANCE_M = 100_000.0
MAX_UPLOAD_S = 1e9  # a ROS duration holds 2e9 s
DEFAULT_UAVS = 3


@dataclass(frozen=True)
class Position:
    """Metres east and north of the origin."""

    x: float = 0.0
    y: float = 0.0

    def __post_init__(self) -> None:
        check_number("x", self.x)
        check_number("y", self.y)


@dataclass(frozen=True)
class Origin:
    """Where (0, 0) is on Earth: WGS 84 degrees, and metres above mean sea level."""

    lat: float
    lon: float
    alt_m: float = 0.0

    def __post_init__(self) -> None:
        check_number("lat", self.lat, -90, 90)
        check_number("lon", self.lon, -180, 180)
        check_number("alt_m", self.alt_m)


@dataclass(frozen=True)
class Sensor:
    id: str
    x: float
    y: float
    demand_mbit: float

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id:
            raise InputError(f"a sensor's id must be text and not empty, not {self.id!r}")
        with located(f"sensor '{self.id}'"):
            check_number("x", self.x)
            check_number("y", self.y)
            check_number("demand_mbit", self.demand_mbit, 0)


@dataclass(frozen=True, kw_only=True)
class Link:
    rate_mbps: float = 50.0
    power_w: float = 0.05

    def __post_init__(self) -> None:
        check_positive("rate_mbps", self.rate_mbps)
        check_number("power_w", self.power_w, 0)


@dataclass(frozen=True, kw_only=True)
class Uav:
    """One vehicle. What is left as None comes from the airframe or, for the home, the base."""

    name: str
    airframe: Airframe
    max_speed_mps: float | None = None
    home: Position | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"a UAV's name must be text and not empty, not {self.name!r}")
        if self.max_speed_mps is not None:
            check_number("max_speed_mps", self.max_speed_mps, 0.1, self.airframe.tip_speed_mps)

    @property
    def top_speed_mps(self) -> float:
        return self.airframe.max_speed_mps if self.max_speed_mps is None else self.max_speed_mps


@dataclass(frozen=True, kw_only=True)
class Scenario:
    sensors: Sequence[Sensor]
    fleet: Sequence[Uav]
    base: Position = field(default_factory=Position)
    link: Link = field(default_factory=Link)
    origin: Origin | None = None
    altitude_m: float = 30.0

    def __post_init__(self) -> None:
        # Tuples, so that a scenario cannot change under a running search.
        object.__setattr__(self, "sensors", tuple(self.sensors))
        object.__setattr__(self, "fleet", tuple(self.fleet))
        check_fleet_size(len(self.fleet))
        check_sensor_count(len(self.sensors))
        check_positive("altitude_m", self.altitude_m)
        _check_unique("sensor id", (sensor.id for sensor in self.sensors))
        _check_unique("UAV name", (uav.name for uav in self.fleet))
        for sensor in self.sensors:
            self._check_near_base(f"sensor '{sensor.id}'", sensor)
        for uav in self.fleet:
            self._check_near_base(f"the home of '{uav.name}'", self.home_of(uav))
        if sum(sensor.demand_mbit for sensor in self.sensors) / self.link.rate_mbps > MAX_UPLOAD_S:
            largest = max(self.sensors, key=lambda sensor: sensor.demand_mbit)
            raise InputError(
                f"the demands take more than {MAX_UPLOAD_S:g} s to upload; "
                f"sensor '{largest.id}' has {largest.demand_mbit:g} Mbit"
            )

    def home_of(self, uav: Uav) -> Position:
        return uav.home or self.base

    def _check_near_base(self, name: str, place: Sensor | Position) -> None:
        distance_m = math.hypot(place.x - self.base.x, place.y - self.base.y)
        if distance_m > MAX_DISTANCE_M:
            raise InputError(
                f"{name} is {distance_m / 1000:.4g} km from the base; "
                f"the limit is {MAX_DISTANCE_M / 1000:g} km"
            )


def check_fleet_size(count: int) -> None:
    check_integer("the number of UAVs", count, 1, MAX_UAVS)


def check_sensor_count(count: int) -> None:
    check_integer("the number of sensors", count, 0, MAX_SENSORS)


def resize_fleet(fleet: Sequence[Uav], count: int) -> tuple[Uav, ...]:
    """The first `count` UAVs; any more are copies of the last, at the base, with free `uavN` names."""
    check_fleet_size(count)
    resized = list(fleet[:count])
    number = len(resized)
    while len(resized) < count:
        number += 1
        if all(uav.name != f"uav{number}" for uav in resized):
            resized.append(replace(fleet[-1], name=f"uav{number}", home=None))
    return tuple(resized)


def _check_unique(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"duplicate {kind} '{name}': it is used {count} times")
