"""Zones and the geofence as MAVLink has them: circles and simple polygons that keep in or keep out."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from uav_mission_planner.airspace.shapes import area_of, clearances_m
from uav_mission_planner.formats.geo.geodesy import radii_of_curvature_m, to_degrees
from uav_mission_planner.model.plan import Plan
from uav_mission_planner.model.scenario import Origin, Scenario
from uav_mission_planner.model.zone import Circle

PX4_EARTH_RADIUS_M = 6_371_000.0


class FenceArea(NamedTuple):
    keeps_in: bool
    points: list[tuple[float, float]]  # latitude and longitude: the corners, or a circle's centre
    radius_m: float | None = None


def fence_areas(plan: Plan | Scenario, origin: Origin) -> Iterator[FenceArea]:
    def outline(ring: shapely.LinearRing, keeps_in: bool) -> FenceArea:
        return FenceArea(keeps_in, [to_degrees(origin, x, y) for x, y in ring.coords[:-1]])

    # Circles go last: after one, PX4 takes each later corner for the start of a polygon.
    for zone in sorted(
        (*filter(None, [plan.geofence]), *plan.no_fly), key=lambda each: each.circle is not None
    ):
        keeps_in = zone is plan.geofence
        if zone.circle is not None:
            yield _circle(zone.circle, origin, keeps_in)
            continue
        for part in _polygons(area_of(zone)):
            if keeps_in:
                yield outline(part.exterior, True)
                yield from (outline(hole, False) for hole in part.interiors)
            else:
                yield from (outline(piece.exterior, False) for piece in _without_holes(part))


def without_zones_at(scenario: Scenario, x: float, y: float) -> Scenario:
    """Without what bars a place. PX4 would halt a vehicle there, and not let it fly out."""
    place, fence = shapely.Point(x, y), scenario.geofence
    return replace(
        scenario,
        no_fly=[zone for zone in scenario.no_fly if clearances_m(zone, np.array([place]))[0] > 0],
        geofence=fence if fence and area_of(fence).intersects(place) else None,
    )


def _circle(circle: Circle, origin: Origin, keeps_in: bool) -> FenceArea:
    """PX4 measures on a sphere, up to 0.6 % off. Its circle must not bar what the plan's allows."""
    centre = to_degrees(origin, circle.x, circle.y)
    north, east = radii_of_curvature_m(centre[0])
    scales = (PX4_EARTH_RADIUS_M / north, PX4_EARTH_RADIUS_M / east)
    return FenceArea(keeps_in, [centre], round(circle.radius_m * (max if keeps_in else min)(scales), 2))


def _polygons(area: shapely.Geometry) -> list[shapely.Polygon]:
    return [part for part in shapely.get_parts(area) if part.area > 0]


def _without_holes(polygon: shapely.Polygon) -> Iterator[shapely.Polygon]:
    """Cut through each hole. Filling it instead would fence out a UAV that is planned to fly in it."""
    if not polygon.interiors:
        yield polygon
        return
    west_m, south_m, east_m, north_m = polygon.bounds
    cut_m = shapely.Polygon(polygon.interiors[0]).representative_point().x
    for half in shapely.box([west_m, cut_m], south_m, [cut_m, east_m], north_m):
        for piece in _polygons(polygon.intersection(half)):
            yield from _without_holes(piece)
