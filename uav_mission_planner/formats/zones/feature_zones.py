"""Zones from features: GeoJSON with ED-318's additions, ED-269, and the layers of GIS files."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from shapely.geometry import mapping

from uav_mission_planner.formats.parsing.checked_mapping import parse_number
from uav_mission_planner.formats.parsing.geojson import GEOMETRIES, crs_of, geometries
from uav_mission_planner.formats.parsing.gis_file import Layer
from uav_mission_planner.formats.zones.found_shapes import (
    FOOT_M,
    NAUTICAL_MILE_M,
    Drawing,
    Floor,
    Line,
    Outline,
    Shape,
    Unused,
    points_of,
    understood,
)
from uav_mission_planner.model.errors import InputError, check_positive

UNITS_M = {"m": 1.0, "km": 1000.0, "ft": FOOT_M, "nm": NAUTICAL_MILE_M}
MOST_GEOID_HEIGHT_M = 110.0  # by which the sea lies off the ellipsoid
NAME_KEYS = ("name", "title", "identifier", "id")
ED269_LISTS = ("UASZoneList", "features")
_RADIUS_KEY = re.compile(r"(?:radius|buffer)[ _(]*([a-z]*)\)?")


def json_zones(content: Any) -> Drawing:
    if (entries := _ed269_entries(content)) is not None:
        return Drawing([shape for entry in entries for shape in _ed269(entry)])
    features = content["features"] if content["type"] == "FeatureCollection" else [content]
    return Drawing([shape for feature in features for shape in _feature(feature)], crs_of(content))


def layer_zones(layer: Layer) -> Drawing:
    features = (
        {"type": "Feature", "geometry": None if not geometry else mapping(geometry), "properties": properties}
        for geometry, properties in layer.features
    )
    return Drawing([shape for feature in features for shape in _feature(feature)], layer.crs)


def _ed269_entries(content: Any) -> list[Any] | None:
    """Its zones have a list of volumes where GeoJSON has one geometry."""
    lists = [content] if isinstance(content, list) else [*map(content.get, ED269_LISTS), [content]]
    for entries in (each for each in lists if isinstance(each, list)):
        if any(isinstance(entry, dict) and isinstance(entry.get("geometry"), list) for entry in entries):
            return entries
    return [] if isinstance(content, dict) and content.get(ED269_LISTS[0]) == [] else None


def _ed269(entry: Any) -> list[Shape]:
    def shapes() -> Iterator[Shape]:
        if not entry["geometry"]:
            raise InputError("it has no outline")
        for volume in entry["geometry"]:
            area = volume["horizontalProjection"]
            if area["type"] == "Circle":
                # Some publishers give the radius in the unit of the heights; metres is the larger reading.
                area = {"type": "Point", "coordinates": area["center"], "extent": {"radius": area["radius"]}}
            yield from _geometry(name, area, entry | volume)

    name = _name(entry)
    return understood(name, shapes(), entry.get("geometry"))


def _feature(feature: Any) -> list[Shape]:
    def shapes() -> Iterator[Shape]:
        for geometry, properties in geometries(feature):
            if geometry is None:
                yield Unused(name, "without a geometry")
            else:
                yield from _geometry(name, geometry, properties)

    own = feature.get("properties")
    name = _name({"id": feature.get("id")} | (own if isinstance(own, dict) else {}))
    return understood(name, shapes(), feature.get("geometry", feature.get("coordinates")))


def _geometry(name: str, geometry: Any, properties: Mapping[str, Any]) -> Iterator[Shape]:
    kind, floor = geometry["type"], _floor(geometry.get("layer") or properties)
    if kind not in GEOMETRIES:
        raise InputError(f"'{kind}' is not a GeoJSON type")
    parts = geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]
    reason = _why_no_zone(properties)
    for part in parts or [[]]:
        if kind.endswith("Point"):
            points, radius_m = points_of([part]), _radius_m(geometry, properties)
            is_circle = radius_m is not None and not reason
            yield (
                Outline(name, [points], radius_m, floor)
                if is_circle
                else Unused(name, reason or "a point", points)
            )
        elif not part:
            raise InputError("it has no outline")
        elif reason:
            yield Unused(name, reason, points_of(part[0] if kind.endswith("Polygon") else part))
        elif kind.endswith("Polygon"):
            yield Outline(name, [points_of(ring) for ring in part], floor=floor)
        elif _radius_m(geometry, properties) is not None:
            raise InputError("it is a line with a width; buffer it into a polygon")
        else:
            yield Line(name, points_of(part), floor)


def _why_no_zone(properties: Mapping[str, Any]) -> str:
    if "NO_RESTRICTION" in (str(properties.get(key)).upper() for key in ("restriction", "type")):
        return "without restriction"
    return "a part of an exported plan" if properties.get("kind") in ("sortie", "stop") else ""


def _radius_m(geometry: Any, properties: Mapping[str, Any]) -> float | None:
    """Web maps save a circle as a point with a radius."""
    if "extent" in geometry and "radius" not in geometry["extent"]:
        raise InputError("its extent has no radius")
    for key, value in (*geometry.get("extent", {}).items(), *geometry.items(), *properties.items()):
        if (match := _RADIUS_KEY.fullmatch(str(key).lower())) and value not in (None, "", 0):
            unit = match[1] or str(properties.get("radius_unit") or properties.get("radius_units") or "m")
            if unit in ("unit", "units"):
                continue
            if (unit := re.sub("^met(er|re)s?$", "m", unit.lower())) not in UNITS_M:
                raise InputError(f"the unit of its '{key}' is not one of {', '.join(UNITS_M)}")
            check_positive(key, radius_m := parse_number(key, value) * UNITS_M[unit])
            return radius_m
    return None


def _name(properties: Mapping[str, Any]) -> str:
    lower = {str(key).lower(): value for key, value in properties.items()}
    name = next((lower[key] for key in NAME_KEYS if lower.get(key)), "")
    # ED-318 gives a name in several languages.
    return str(name[0].get("text", "") if isinstance(name, list) and isinstance(name[0], dict) else name)


def _floor(values: Mapping[str, Any]) -> Floor:
    """In ED-318's words or ED-269's. One that is not understood counts as the ground, which bars more."""

    def told(*keys: str) -> str:
        return str(next((values[key] for key in keys if values.get(key) is not None), "")).lower()

    reference, unit = told("lowerReference", "lowerVerticalReference"), told("uom", "uomDimensions") or "m"
    try:
        height_m = parse_number("the floor", told("lower", "lowerLimit")) * {"m": 1.0, "ft": FOOT_M}[unit]
    except (InputError, KeyError):
        return Floor()
    if reference not in ("agl", "amsl", "wgs84") or not 0 < height_m < 1e6:
        return Floor()
    return Floor(height_m - MOST_GEOID_HEIGHT_M * (reference == "wgs84"), reference != "agl")
