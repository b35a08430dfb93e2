"""Zones and fences from GeoJSON (with ED-318's circles and height bands), KML and QGroundControl plans."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from uav_mission_planner.formats.geo.geodesy import to_local_m
from uav_mission_planner.formats.parsing.checked_mapping import parse_number
from uav_mission_planner.formats.parsing.files import read_bytes, read_text
from uav_mission_planner.formats.parsing.geojson import crs_of, geometries, laid_out
from uav_mission_planner.formats.parsing.limits import MAX_ZONE_VERTICES, check_limit
from uav_mission_planner.formats.parsing.markup import parse_json, parse_xml
from uav_mission_planner.model.errors import InputError, located
from uav_mission_planner.model.scenario import Origin
from uav_mission_planner.model.zone import Circle, Ring, Zone

FOOT_M = 0.3048
MOST_NAMED = 10
LONGEST_EDGE_DEG = 0.05

_log = logging.getLogger(__name__)


class Outline(NamedTuple):
    """An area in degrees: rings of longitude and latitude with the outer first, or one point and a radius."""

    name: str
    rings: Sequence[Sequence[Sequence[Any]]]
    radius_m: Any = None
    floor_m: float = 0.0  # above the ground
    keeps_in: bool | None = None  # None where the format does not say


def read_no_fly(path: Path, origin: Origin | None, top_m: float) -> list[Zone]:
    """Zones whose floor is above `top_m` are left out; all others bar every height."""
    with located(path):
        outlines = _outlines(path, are_fences=False)
        _warn_of_left_out(
            path, "above the ceiling", [f"'{each.name}'" for each in outlines if each.floor_m > top_m]
        )
        zones = [_zone(outline, origin) for outline in outlines if outline.floor_m <= top_m]
    _log.info("%s: read %d zone%s", path, len(zones), "s" * (len(zones) != 1))
    return zones


def read_geofence(path: Path, origin: Origin | None) -> Zone:
    with located(path):
        outlines = _outlines(path, are_fences=True)
        if len(outlines) != 1:
            raise InputError(f"a geofence must be one polygon or circle, but there are {len(outlines)}")
        return _zone(outlines[0], origin)


def _outlines(path: Path, are_fences: bool) -> list[Outline]:
    suffix = path.suffix.lower()
    if suffix not in (".geojson", ".json", ".kml", ".kmz", ".plan"):
        raise InputError("zones are read from .geojson, .json, .kml, .kmz and .plan files")
    with laid_out():
        if suffix in (".kml", ".kmz"):
            found = list(_kml(parse_xml(read_bytes(path), "KML"), path))
        else:
            content = parse_json(read_text(path))
            is_plan = "geoFence" in content or content.get("fileType") == "Plan"
            found = list(_qgc(content.get("geoFence", {})) if is_plan else _geojson(content, path))
        check_limit(
            sum(len(ring) for each in found for ring in each.rings), MAX_ZONE_VERTICES, "zone vertices"
        )
    wanted = [each for each in found if each.keeps_in in (None, are_fences)]
    if len(wanted) < len(found):
        kind, key = ("keep-out", "no_fly") if are_fences else ("keep-in", "geofence")
        _log.warning("%s: its %s areas count only if the file is also given as %s", path, kind, key)
    elif not found and not are_fences:
        _log.warning("%s: has no zones", path)
    return [each._replace(name=each.name or f"{path.stem} {number}") for number, each in enumerate(wanted, 1)]


def _zone(outline: Outline, origin: Origin | None) -> Zone:
    def ring(points: Sequence[Sequence[Any]]) -> Ring:
        if not points or not all(isinstance(point, list | tuple) and len(point) >= 2 for point in points):
            raise InputError("each corner needs a longitude and a latitude")
        degrees = np.array([(parse_number("lon", p[0]), parse_number("lat", p[1])) for p in points])
        corners_m, closed = to_local_m(origin, degrees), np.vstack([degrees, degrees[:1]])
        # An edge is straight in degrees, and so a long one is bent on the plane. None circles the world.
        if LONGEST_EDGE_DEG < np.abs(np.diff(closed, axis=0)).max() < 180:
            outline = shapely.LineString(closed)
            longest_deg = max(LONGEST_EDGE_DEG, outline.length / (1000 + len(closed)))
            corners_m = to_local_m(origin, shapely.get_coordinates(outline.segmentize(longest_deg)))
        return tuple((x, y) for x, y in corners_m.tolist())

    with located(f"zone '{outline.name}'"):
        if not outline.rings or not all(isinstance(each, list) for each in outline.rings):
            raise InputError("it has no outline")
        outer, *holes = map(ring, outline.rings)
        if outline.radius_m is not None:
            return Zone(name=outline.name, circle=Circle(*outer[0], parse_number("radius", outline.radius_m)))
    return Zone(name=outline.name, polygon=outer, holes=tuple(holes))


def _geojson(content: Any, path: Path) -> Iterator[Outline]:
    if (system := crs_of(content)) is not None:
        raise InputError(f"its coordinates are in {system}; export it in WGS 84 longitude and latitude")
    others: list[str] = []
    for geometry, properties in geometries(content):
        name, kind = _feature_name(properties), geometry["type"] if geometry else "feature without a geometry"
        if kind in ("Polygon", "MultiPolygon"):
            for rings in geometry["coordinates"] if kind == "MultiPolygon" else [geometry["coordinates"]]:
                yield Outline(name, list(rings), floor_m=_floor_m(geometry))
        elif kind == "Point" and "extent" in geometry:
            radius_m = parse_number("radius", geometry["extent"]["radius"])
            yield Outline(name, [[geometry["coordinates"]]], radius_m, _floor_m(geometry))
        else:
            others.append(f"a {kind}" + f" ('{name}')" * bool(name))
    _warn_of_left_out(path, "not an area", others)


def _warn_of_left_out(path: Path, cause: str, names: Sequence[str]) -> None:
    if names:
        more = f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
        _log.warning("%s: %s, so left out: %s%s", path, cause, ", ".join(names[:MOST_NAMED]), more)


def _feature_name(properties: dict[str, Any]) -> str:
    name = next((properties[key] for key in ("name", "Name", "identifier", "id") if properties.get(key)), "")
    # ED-318 gives a name in several languages.
    return str(name[0].get("text", "") if isinstance(name, list) and isinstance(name[0], dict) else name)


def _floor_m(geometry: dict[str, Any]) -> float:
    """Without terrain, a floor above sea level cannot be placed, so it counts as the ground."""
    layer = geometry.get("layer") or {}
    if layer.get("lowerReference") != "AGL":
        return 0.0
    return parse_number("lower", layer.get("lower", 0)) * (1.0 if layer.get("uom", "m") == "m" else FOOT_M)


def _qgc(fence: Any) -> Iterator[Outline]:
    for entry in fence.get("polygons", ()):
        yield Outline("", [[point[1::-1] for point in entry["polygon"]]], keeps_in=bool(entry["inclusion"]))
    for entry in fence.get("circles", ()):
        centre, radius_m = entry["circle"]["center"][1::-1], parse_number("radius", entry["circle"]["radius"])
        yield Outline("", [[centre]], radius_m, keeps_in=bool(entry["inclusion"]))


def _kml(root: Element, path: Path) -> Iterator[Outline]:
    vertices = (
        sum((each.text or "").count(",") for each in root.iterfind(".//{*}coordinates")) // 2
    )  # or more
    check_limit(vertices, MAX_ZONE_VERTICES, "zone vertices")
    lines = []
    for placemark in root.iterfind(".//{*}Placemark"):
        name = placemark.findtext("{*}name", "").strip()
        for polygon in placemark.iterfind(".//{*}Polygon"):
            sides = [
                polygon.findall(f"{{*}}{side}BoundaryIs//{{*}}coordinates") for side in ("outer", "inner")
            ]
            yield Outline(name, [_kml_ring(each) for each in (sides[0][0], *sides[1])])
        if placemark.find(".//{*}LineString") is not None:
            lines.append(f"the line '{name}'")
    _warn_of_left_out(path, "not an area", lines)


def _kml_ring(coordinates: Element) -> list[list[str]]:
    return [point.split(",") for point in (coordinates.text or "").replace(", ", ",").split()]
