"""What lies near a mission, and what stands over it."""

import math

import numpy as np
import shapely

from uav_mission_planner.airspace.cutting import reach_m
from uav_mission_planner.airspace.region import field_box
from uav_mission_planner.airspace.shapes import clearances_m
from uav_mission_planner.formats.geo.antimeridian import unwrapped
from uav_mission_planner.formats.geo.geodesy import to_degrees
from uav_mission_planner.formats.zones.found_shapes import Floor
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.scenario import MAX_DISTANCE_M, Scenario
from uav_mission_planner.model.zone import Zone

DEGREE_M = 110_500.0  # of latitude, at the least


class Surroundings:
    def __init__(self, scenario: Scenario) -> None:
        if scenario.origin is None:
            raise InputError(
                "a position in lat and lon needs the scenario's origin, as the sensors are in metres"
            )
        self.scenario, self.origin = scenario, scenario.origin
        self._summit_m = scenario.terrain.summit_m if scenario.terrain else 0.0
        field = field_box(scenario, ())
        # Without sensors, a field may come later, and anywhere.
        self._near_m = 2 * reach_m(field) if scenario.sensors else MAX_DISTANCE_M
        corners = np.array([to_degrees(self.origin, x, y)[::-1] for x, y in field.exterior.coords])
        corners = unwrapped(corners, self.origin.lon)
        self._low, self._high = corners.min(axis=0), corners.max(axis=0)

    def is_near(self, degrees: Floats, reach_m: float = 0.0) -> bool:
        """Whether the box around some points, grown by `reach_m`, meets any place that a UAV may fly."""
        points, north_deg = unwrapped(degrees, self.origin.lon), (self._near_m + reach_m) / DEGREE_M
        spare = np.array(
            [north_deg / max(math.cos(math.radians(abs(self.origin.lat) + north_deg)), 1e-6), north_deg]
        )
        return bool(
            (points.min(axis=0) <= self._high + spare).all()
            and (points.max(axis=0) >= self._low - spare).all()
        )

    def is_over_the_field(self, zone: Zone) -> bool:
        """Whether it covers a home or a sensor, so that no detour would do."""
        scenario = self.scenario
        places = (*map(scenario.home_of, scenario.fleet), *scenario.sensors)
        points = shapely.multipoints([(place.x, place.y) for place in places])  # type: ignore[attr-defined]
        return bool(clearances_m(zone, np.array([points]))[0] <= scenario.zone_margin_m)

    def height_m(self, floor: Floor) -> float:
        """Above the highest ground. Without the base's altitude, a floor above sea level is the ground."""
        if not floor.is_above_sea:
            return floor.height_m
        return max(0.0, floor.height_m - self.origin.alt_m - self._summit_m) if self.origin.alt_m else 0.0
