"""A plan for maps and spreadsheets: GeoJSON, KML and CSV, each as file names and their contents."""

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from xml.etree import ElementTree

import shapely
from shapely.geometry.polygon import orient

from uav_mission_planner.airspace.shapes import area_of
from uav_mission_planner.formats.geo.geodesy import origin_of, to_degrees
from uav_mission_planner.model.plan import Plan
from uav_mission_planner.model.scenario import Origin

KML_COLOURS = {"sortie": "ffb27200", "stop": "ffb27200", "no_fly": "663c14dc", "geofence": "ff8c3333"}  # ABGR


class Feature(NamedTuple):
    """Rings of longitude and latitude: a polygon's, or the one of a line or a point, which has heights."""

    name: str
    shape: str
    rings: list[list[tuple[float, ...]]]
    properties: dict[str, Any]


def _features(plan: Plan, origin: Origin) -> Iterator[Feature]:
    def degrees(points: Sequence[Sequence[float]]) -> list[tuple[float, ...]]:
        return [(*to_degrees(origin, x, y)[::-1], *height) for x, y, *height in points]

    for uav in plan.uavs:
        for number, (sortie, waypoints) in enumerate(
            zip(uav.sorties, uav.waypoints_by_sortie(), strict=True), 1
        ):
            whose = {"uav": uav.name, "sortie": number}
            path = [(waypoints[0].x, waypoints[0].y, 0.0), *((w.x, w.y, w.z) for w in waypoints)]
            figures = {"kind": "sortie", **whose, "speed_mps": uav.speed_mps, **vars(sortie)}
            yield Feature(f"{uav.name}, sortie {number}", "LineString", [degrees(path)], figures)
            for stop in (waypoint for waypoint in waypoints if waypoint.kind == "collect"):
                figures = {"kind": "stop", **whose, "arrival_s": stop.arrival_s, "hold_s": stop.hold_s}
                yield Feature(" ".join(stop.sensors), "Point", [degrees([(stop.x, stop.y, stop.z)])], figures)
    for zone in (*plan.no_fly, *filter(None, [plan.geofence])):
        is_fence = zone is plan.geofence
        for part in (orient(part) for part in shapely.get_parts(area_of(zone, is_fence)) if part.area > 0):
            rings = [degrees(ring.coords) for ring in (part.exterior, *part.interiors)]
            yield Feature(zone.name, "Polygon", rings, {"kind": "geofence" if is_fence else "no_fly"})


def geojson_files(plan: Plan) -> dict[str, str]:
    origin = origin_of(plan, "geojson")
    features = []
    for name, shape, rings, properties in _features(plan, origin):
        # GeoJSON has no heights above the ground.
        lifted = [[[*point[:2], *(z + origin.alt_m for z in point[2:])] for point in ring] for ring in rings]
        geometry = {
            "type": shape,
            "coordinates": {"Point": lifted[0][0], "LineString": lifted[0]}.get(shape, lifted),
        }
        features.append({"type": "Feature", "properties": {"name": name, **properties}, "geometry": geometry})
    return {"plan.geojson": json.dumps({"type": "FeatureCollection", "features": features}) + "\n"}


def kml_files(plan: Plan) -> dict[str, str]:
    root = ElementTree.Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _child(root, "Document")
    for kind, colour in KML_COLOURS.items():
        style = ElementTree.SubElement(document, "Style", id=kind)
        _child(style, "LineStyle/color", colour)
        _child(style, "PolyStyle/color", colour if kind == "no_fly" else "00000000")
    for name, shape, rings, properties in _features(plan, origin_of(plan, "kml")):
        placemark = _child(document, "Placemark")
        _child(placemark, "name", re.sub(r"[\x00-\x1f]", " ", name))  # XML cannot hold control characters
        _child(placemark, "styleUrl", f"#{properties['kind']}")
        geometry = _child(placemark, shape)
        if shape != "Polygon":
            _child(geometry, "altitudeMode", "relativeToGround")
        for number, ring in enumerate(rings):
            boundary = f"{'inner' if number else 'outer'}BoundaryIs/LinearRing/" if shape == "Polygon" else ""
            _child(geometry, f"{boundary}coordinates", " ".join(",".join(map(str, point)) for point in ring))
    ElementTree.indent(root)
    return {"plan.kml": f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'}


def _child(element: ElementTree.Element, path: str, text: str | None = None) -> ElementTree.Element:
    for tag in path.split("/"):
        element = ElementTree.SubElement(element, tag)
    element.text = text
    return element


def csv_files(plan: Plan) -> dict[str, str]:
    """A row for each waypoint; without an origin, lat and lon stay empty."""
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(
        ["uav", "sortie", "kind", "x", "y", "z", "lat", "lon", "speed_mps", "arrival_s", "hold_s", "sensors"]
    )
    for uav in plan.uavs:
        for number, waypoints in enumerate(uav.waypoints_by_sortie(), 1):
            for w in waypoints:
                degrees = to_degrees(plan.origin, w.x, w.y) if plan.origin else ("", "")
                figures = [w.x, w.y, w.z, *degrees, w.speed_mps, w.arrival_s, w.hold_s]
                table.writerow([_as_text(uav.name), number, w.kind, *figures, _as_text(" ".join(w.sensors))])
    return {"plan.csv": text.getvalue()}


def _as_text(name: str) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
