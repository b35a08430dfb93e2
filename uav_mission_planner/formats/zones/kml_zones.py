"""Zones from KML. Heights are not read, so each bars all of them."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from uav_mission_planner.formats.parsing.kml import KmlDocuments
from uav_mission_planner.formats.parsing.limits import MAX_ZONE_VERTICES, check_limit
from uav_mission_planner.formats.zones.found_shapes import (
    Drawing,
    Line,
    Outline,
    Shape,
    Unused,
    points_of,
    understood,
)
from uav_mission_planner.model.errors import InputError

OWN_STYLES = ("#sortie", "#stop")
NOT_AREAS = {"Point": "a point", "Model": "a 3D model", "Track": "a track", "MultiTrack": "a track"}


def kml_zones(documents: KmlDocuments) -> Drawing:
    texts = (each.text or "" for root in documents.roots for each in root.iterfind(".//{*}coordinates"))
    check_limit(sum(text.count(",") for text in texts) // 2, MAX_ZONE_VERTICES, "zone vertices")  # or more
    shapes: list[Shape] = [
        Unused(link, "a link is never followed; save what it points to, and give that", may_be_zone=True)
        for link in documents.outside_links
    ]
    for root in documents.roots:
        if _tag(root).lower() not in ("kml", "document", "folder", "placemark"):
            raise InputError(f"is XML, but not KML: it starts with <{_tag(root)}>")
        for element in root.iter():
            if (tag := _tag(element)) == "Placemark":
                shapes += _placemark(element)
            elif tag == "GroundOverlay":
                shapes.append(Unused(element.findtext("{*}name", "").strip(), "a picture"))
    return Drawing(shapes)


def _placemark(placemark: Element) -> list[Shape]:
    name = placemark.findtext("{*}name", "").strip()
    pairs = (_pairs(each) for each in placemark.iterfind(".//{*}coordinates"))
    shapes = understood(name, _geometries(name, placemark), pairs)
    if placemark.findtext("{*}styleUrl") in OWN_STYLES:
        return [Unused(name, "a part of an exported plan")]
    # Beside an area, a point is only where its label stands.
    has_area = any(isinstance(shape, Outline) for shape in shapes)
    shapes = [each for each in shapes if not (has_area and isinstance(each, Unused))]
    return shapes or [Unused(name, "without a geometry")]


def _geometries(name: str, parent: Element) -> Iterator[Shape]:
    for element in parent:
        tag = _tag(element)
        if tag == "Polygon":
            outers, inners = (
                [
                    points_of(_pairs(each))
                    for each in element.iterfind(f"{{*}}{side}BoundaryIs//{{*}}coordinates")
                ]
                for side in ("outer", "inner")
            )
            if not outers:
                raise InputError("it has no outline")
            yield from (Outline(name, [outer, *inners]) for outer in outers)
        elif tag in ("LinearRing", "LineString"):
            points = points_of(_pairs(element.find("{*}coordinates")))
            yield Outline(name, [points]) if tag == "LinearRing" else Line(name, points)
        elif tag == "Point":
            yield Unused(name, NOT_AREAS[tag], points_of(_pairs(element.find("{*}coordinates"))))
        elif tag in NOT_AREAS:
            yield Unused(name, NOT_AREAS[tag])
        elif tag in ("MultiGeometry", "GeometryCollection", "MultiPolygon"):
            yield from _geometries(name, element)
        elif (coordinates := element.find(".//{*}coordinates")) is not None and _pairs(coordinates):
            raise InputError(f"<{tag}> is not a KML geometry")


def _pairs(coordinates: Element | None) -> list[list[str]]:
    text = "" if coordinates is None else coordinates.text or ""
    if ", " in text or " ," in text:
        text = re.sub(r" ?, ?", ",", " ".join(text.split()))
    return [point.split(",") for point in text.split()]


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]
