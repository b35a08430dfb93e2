"""A plan for maps: GeoJSON as in RFC 7946, and KML, each as a file's name and its content."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import shapely

from uav_mission_planner.airspace.shapes import area_of
from uav_mission_planner.formats.geo.antimeridian import cut_line, cut_polygon
from uav_mission_planner.formats.geo.geodesy import origin_of, to_degrees
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.plan import Plan
from uav_mission_planner.model.radio.stops import stops_by_sortie
from uav_mission_planner.model.scenario import Origin

LONGEST_EDGE_M = 2000.0  # a map draws an edge straight in degrees
KML_COLOURS = {"sortie": "ffb27200", "stop": "ffb27200", "no_fly": "663c14dc", "geofence": "ff8c3333"}  # ABGR


class Feature(NamedTuple):
    """It has a part for each side of 180°. A part is a polygon's rings, or the one of a line or a point."""

    name: str
    shape: str
    parts: list[list[Floats]]  # of longitude, latitude and, but for a polygon, the height above the base
    properties: dict[str, Any]


def _features(plan: Plan, origin: Origin) -> Iterator[Feature]:
    def degrees(points: Sequence[Sequence[float]]) -> Floats:
        return np.array([(*to_degrees(origin, x, y)[::-1], *height) for x, y, *height in points], dtype=float)

    for uav in plan.uavs:
        sorties, stops = zip(uav.sorties, uav.waypoints_by_sortie(), strict=True), stops_by_sortie(uav)
        for number, (sortie, waypoints) in enumerate(sorties, 1):
            whose = {"uav": uav.name, "sortie": number, "height_m": max(each.z for each in waypoints)}
            path = [
                (waypoints[0].x, waypoints[0].y, waypoints[0].ground_m or 0.0),
                *((w.x, w.y, w.z) for w in waypoints),
            ]
            figures = {"kind": "sortie", **whose, "speed_mps": uav.speed_mps, **vars(sortie)}
            lines = [[line] for line in cut_line(degrees(path))]
            yield Feature(f"{uav.name}, sortie {number}", "LineString", lines, figures)
            for stop in stops[number - 1] if uav.uploads and uav.uploads[0].x is not None else ():
                if stop.sensors:
                    times = {"start_s": stop.arrival_s, "end_s": stop.arrival_s + stop.hold_s}
                    place = [[degrees([(stop.x, stop.y, stop.z)])]]
                    yield Feature(stop.sensors[0], "Point", place, {"kind": "upload", **whose, **times})
            for stop in (waypoint for waypoint in waypoints if waypoint.kind == "collect"):
                figures = {"kind": "stop", **whose, "arrival_s": stop.arrival_s, "hold_s": stop.hold_s}
                yield Feature(
                    " ".join(stop.sensors), "Point", [[degrees([(stop.x, stop.y, stop.z)])]], figures
                )
    for zone in (*plan.no_fly, *filter(None, [plan.geofence])):
        is_fence = zone is plan.geofence
        for area in (part for part in shapely.get_parts(area_of(zone, is_fence)) if part.area > 0):
            area = area.segmentize(LONGEST_EDGE_M)
            parts = cut_polygon(
                [degrees(ring.coords) for ring in (area.exterior, *area.interiors)], origin.lon
            )
            yield Feature(zone.name, "Polygon", parts, {"kind": "geofence" if is_fence else "no_fly"})


def _above_sea(points: Floats, origin: Origin) -> Floats:
    return points + np.array([0, 0, origin.alt_m])[: points.shape[1]]


def _has_alt(plan: Plan) -> bool:
    """Terrain gives it, also for a base at sea level."""
    return plan.has_terrain or bool(plan.origin and plan.origin.alt_m)


def geojson_files(plan: Plan) -> dict[str, str]:
    """It has no heights above the ground, so without the base's altitude it gets none."""
    origin, features = origin_of(plan, "geojson"), []
    for name, shape, parts, properties in _features(plan, origin):
        members = []
        for part in parts:
            rings = [(_above_sea(ring, origin) if _has_alt(plan) else ring[:, :2]).tolist() for ring in part]
            members.append({"Point": rings[0][0], "LineString": rings[0]}.get(shape, rings))
        kind, coordinates = (shape, members[0]) if len(members) == 1 else (f"Multi{shape}", members)
        geometry = {"type": kind, "coordinates": coordinates}
        features.append({"type": "Feature", "properties": {"name": name, **properties}, "geometry": geometry})
    return {"plan.geojson": json.dumps({"type": "FeatureCollection", "features": features}) + "\n"}


def kml_files(plan: Plan) -> dict[str, str]:
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _child(root, "Document")
    for kind, colour in KML_COLOURS.items():
        style = ElementTree.SubElement(document, "Style", id=kind)
        _child(style, "LineStyle/color", colour)
        _child(style, "PolyStyle/color", colour if kind == "no_fly" else "00000000")
    origin = origin_of(plan, "kml")
    for name, shape, parts, properties in _features(plan, origin):
        placemark = _child(document, "Placemark")
        _child(placemark, "name", re.sub(r"[\x00-\x1f]", " ", name))  # XML cannot hold control characters
        _child(placemark, "styleUrl", f"#{properties['kind']}")
        parent = _child(placemark, "MultiGeometry") if len(parts) > 1 else placemark
        for rings in parts:
            geometry = _child(parent, shape)
            if shape != "Polygon":
                _child(geometry, "altitudeMode", "absolute" if _has_alt(plan) else "relativeToGround")
            for number, ring in enumerate(rings):
                boundary = f"{'inner' if number else 'outer'}BoundaryIs/LinearRing/" * (shape == "Polygon")
                points = (",".join(map(str, point)) for point in _above_sea(ring, origin).tolist())
                _child(geometry, f"{boundary}coordinates", " ".join(points))
    ElementTree.indent(root)
    return {"plan.kml": f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'}


def _child(element: ElementTree.Element, path: str, text: str | None = None) -> ElementTree.Element:
    for tag in path.split("/"):
        element = ElementTree.SubElement(element, tag)
    element.text = text
    return element
