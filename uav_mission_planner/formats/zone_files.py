"""Zones and fences from GeoJSON (with ED-318's circles and height bands), KML and QGroundControl plans."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from uav_mission_planner.formats.files import read_bytes
from uav_mission_planner.formats.geodesy import to_local
from uav_mission_planner.formats.records import read_json
from uav_mission_planner.formats.values import parse_number
from uav_mission_planner.model.errors import InputError, located
from uav_mission_planner.model.scenario import Origin
from uav_mission_planner.model.zone import Circle, Ring, Zone

FOOT_M = 0.3048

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
        zones = []
        for outline in _outlines(path, are_fences=False):
            if outline.floor_m > top_m:
                _log.warning("%s: zone '%s' starts above the ceiling, and is left out", path, outline.name)
            else:
                zones.append(_zone(outline, origin))
        return zones


def read_geofence(path: Path, origin: Origin | None) -> Zone:
    with located(path):
        outlines = _outlines(path, are_fences=True)
        if len(outlines) != 1:
            raise InputError(f"a geofence must be one polygon or circle, but there are {len(outlines)}")
        return _zone(outlines[0], origin)


def _outlines(path: Path, are_fences: bool) -> list[Outline]:
    suffix = path.suffix.lower()
    if suffix not in (".geojson", ".json", ".kml", ".plan"):
        raise InputError("zones are read from .geojson, .json, .kml and .plan files")
    content: Any = None if suffix == ".kml" else read_json(path)
    try:
        if suffix == ".kml":
            found = list(_kml(path))
        else:
            found = list(_qgc(content["geoFence"]) if "geoFence" in content else _geojson(content, ""))
    except (KeyError, TypeError, AttributeError, IndexError) as error:
        detail = f"{error} is missing" if isinstance(error, KeyError) else "a value has the wrong type"
        raise InputError(f"not laid out as its format requires: {detail}") from None
    wanted = [each for each in found if each.keeps_in in (None, are_fences)]
    if len(wanted) < len(found):
        kind, key = ("keep-out", "no_fly") if are_fences else ("keep-in", "geofence")
        _log.warning("%s: its %s areas count only if the file is also given as %s", path, kind, key)
    elif not found and not are_fences:
        _log.warning("%s: has no zones", path)
    return [each._replace(name=each.name or f"{path.stem} {number}") for number, each in enumerate(wanted, 1)]


def _zone(outline: Outline, origin: Origin | None) -> Zone:
    def ring(points: Sequence[Sequence[Any]]) -> Ring:
        if not all(isinstance(point, list | tuple) and len(point) >= 2 for point in points):
            raise InputError("each corner needs a longitude and a latitude")
        places = (to_local(origin, parse_number("lat", p[1]), parse_number("lon", p[0])) for p in points)
        return tuple((place.x, place.y) for place in places)

    with located(f"zone '{outline.name}'"):
        if not outline.rings or not all(isinstance(each, list) for each in outline.rings):
            raise InputError("it has no outline")
        outer, *holes = map(ring, outline.rings)
        if outline.radius_m is not None:
            return Zone(name=outline.name, circle=Circle(*outer[0], parse_number("radius", outline.radius_m)))
    return Zone(name=outline.name, polygon=outer, holes=tuple(holes))


def _geojson(item: Any, name: str) -> Iterator[Outline]:
    system = ((item.get("crs") or {}).get("properties") or {}).get("name", "CRS84")
    if not system.endswith(("CRS84", "4326")):
        raise InputError(f"its coordinates are in {system}; export it in WGS 84 longitude and latitude")
    kind = item["type"]
    if kind in ("FeatureCollection", "GeometryCollection"):
        for member in item["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _geojson(member, name)
    elif kind == "Feature":
        if item["geometry"] is not None:
            yield from _geojson(item["geometry"], _feature_name(item.get("properties") or {}))
    elif kind in ("Polygon", "MultiPolygon"):
        for rings in item["coordinates"] if kind == "MultiPolygon" else [item["coordinates"]]:
            yield Outline(name, list(rings), floor_m=_floor_m(item))
    elif kind == "Point" and "extent" in item:
        yield Outline(
            name, [[item["coordinates"]]], parse_number("radius", item["extent"]["radius"]), _floor_m(item)
        )
    elif kind not in ("Point", "MultiPoint", "LineString", "MultiLineString"):
        raise InputError(f"'{kind}' is not a GeoJSON type")
    else:
        _log.warning("a %s%s is not an area, and is left out", kind, f" ('{name}')" if name else "")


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


def _kml(path: Path) -> Iterator[Outline]:
    try:
        root = ElementTree.fromstring(read_bytes(path).lstrip())
    except (ParseError, DefusedXmlException, ValueError) as error:
        raise InputError(f"not valid KML: {error}") from None
    for placemark in root.iterfind(".//{*}Placemark"):
        name = placemark.findtext("{*}name", "").strip()
        for polygon in placemark.iterfind(".//{*}Polygon"):
            sides = [
                polygon.findall(f"{{*}}{side}BoundaryIs//{{*}}coordinates") for side in ("outer", "inner")
            ]
            yield Outline(name, [_kml_ring(each) for each in (sides[0][0], *sides[1])])
        if placemark.find(".//{*}LineString") is not None:
            _log.warning("%s: the line '%s' is not an area, and is left out", path, name)


def _kml_ring(coordinates: Element) -> list[list[str]]:
    return [point.split(",") for point in (coordinates.text or "").replace(", ", ",").split()]
