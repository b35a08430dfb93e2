"""Points from GeoJSON, KML, GPX and TSPLIB, each as a table."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from uav_mission_planner.formats.parsing.checked_mapping import parse_number
from uav_mission_planner.formats.parsing.geojson import crs_of, geometries, laid_out
from uav_mission_planner.formats.parsing.grid import Cell, Grid
from uav_mission_planner.formats.parsing.limits import check_limit
from uav_mission_planner.formats.sensors.headings import guess_columns
from uav_mission_planner.formats.sensors.read_options import LOCAL
from uav_mission_planner.model.errors import InputError, located
from uav_mission_planner.model.scenario import MAX_SENSORS

MOST_PROPERTIES = 64
_PLANAR = ("EUC_2D", "CEIL_2D", "ATT", "MAN_2D", "MAX_2D")


class Points(NamedTuple):
    """The first two columns of the grid are east and north."""

    grid: Grid
    crs: str | None = None  # None: WGS 84 degrees
    depot: str | None = None  # the id of the point that is the base


def _grid(points: Iterable[tuple[str, Any, Any, Mapping[str, Any]]], others: Counter[str]) -> Grid:
    """`points` are where each stands, its east and north, and its properties."""
    listed = list(islice(points, MAX_SENSORS + 1))
    check_limit(len(listed), MAX_SENSORS, "sensors")
    names = [
        name for name, _ in Counter(name for *_, own in listed for name in own).most_common(MOST_PROPERTIES)
    ]
    # The geometry says where a point is, whatever its properties repeat.
    repeats = {
        column.heading
        for name in names
        for role, (column,) in guess_columns([name]).items()
        if role not in ("id", "demand")
    }
    names = [name for name in names if name not in repeats]
    rows = [(place, [*map(_cell, (east, north, *map(own.get, names)))]) for place, east, north, own in listed]
    notes = tuple(f"{count} {kind} left out" for kind, count in others.items())
    return Grid(["longitude", "latitude", *names], rows, notes=notes)


def _cell(value: Any) -> Cell:
    return value if type(value) in (int, float) else "" if value is None else str(value).strip()


def geojson_points(content: Any) -> Points:
    others: Counter[str] = Counter()

    def points() -> Iterator[tuple[str, Any, Any, Mapping[str, Any]]]:
        for number, (geometry, properties) in enumerate(geometries(content), 1):
            kind = geometry["type"] if geometry else "Point"
            if kind not in ("Point", "MultiPoint"):
                others[kind] += 1
                continue
            places = (geometry or {}).get("coordinates") or [None, None]
            for part, place in enumerate(places if kind == "MultiPoint" else [places], 1):
                own = {
                    key: value
                    for key, value in properties.items()
                    if kind == "Point" or key not in ("id", "name")
                }
                yield f"feature {number}" + f", point {part}" * (kind != "Point"), place[0], place[1], own

    with laid_out():
        return Points(_grid(points(), others), crs_of(content))


def xml_points(root: Element) -> Points:
    others: Counter[str] = Counter()
    kind = root.tag.rpartition("}")[2]
    if kind.lower() not in ("kml", "gpx", "document", "folder"):
        raise InputError(f"is XML, but neither KML nor GPX: it starts with <{kind}>")
    return Points(_grid((_gpx if kind == "gpx" else _kml)(root, others), others))


def _kml(root: Element, others: Counter[str]) -> Iterator[tuple[str, Any, Any, Mapping[str, Any]]]:
    for number, mark in enumerate(root.iterfind(".//{*}Placemark"), 1):
        own = {"name": mark.findtext("{*}name")}
        own |= {each.get("name", ""): each.findtext("{*}value") for each in mark.iterfind(".//{*}Data")}
        own |= {each.get("name", ""): each.text for each in mark.iterfind(".//{*}SimpleData")}
        shapes = [
            kind for kind in ("LineString", "Polygon", "Track") if mark.find(f".//{{*}}{kind}") is not None
        ]
        others.update(shapes)
        # The point of a line or an area is only where its label stands.
        texts = [each.findtext("{*}coordinates", "") for each in mark.iterfind(".//{*}Point")] or [""]
        for text in texts if not shapes else ():
            east, north, *_ = *text.split(","), ""
            yield f"placemark {number}", east, north, own


def _gpx(root: Element, others: Counter[str]) -> Iterator[tuple[str, Any, Any, Mapping[str, Any]]]:
    """Waypoints; or, if there are none, the points of its routes."""
    others.update("track" for _ in root.iterfind("{*}trk"))
    points = root.findall("{*}wpt")
    others.update("route" for _ in root.iterfind("{*}rte") if points)
    for number, point in enumerate(points or root.findall("{*}rte/{*}rtept"), 1):
        own = {each.tag.rpartition("}")[2]: each.text for each in point.iterfind("{*}extensions//")}
        yield (
            f"waypoint {number}",
            point.get("lon"),
            point.get("lat"),
            {"name": point.findtext("{*}name"), **own},
        )


def is_tsplib(text: str) -> bool:
    return re.search(r"(^|[\r\n]) *(NODE_COORD_SECTION|EDGE_WEIGHT_TYPE)\b", text[:10_000]) is not None


def tsplib_points(text: str) -> Points:
    kind = re.search(r"EDGE_WEIGHT_TYPE\s*:?\s*(\w+)", text[:10_000])
    if (system := kind[1] if kind else _PLANAR[0]) not in (*_PLANAR, "GEO"):
        raise InputError(f"EDGE_WEIGHT_TYPE {system} has no places on a plane or on Earth")
    sections: dict[str, list[tuple[str, list[str]]]] = {}
    rows: list[tuple[str, list[str]]] = []
    for number, line in enumerate(text.splitlines(), 1):
        if heading := re.match(r"\s*([A-Z_]+)", line):
            rows = sections.setdefault(heading[1], [])
        elif line.strip():
            rows.append((f"line {number}", line.split()))
            check_limit(len(rows) - 1, MAX_SENSORS, "sensors")  # one may be the depot
    nodes, stated = (
        sections.get("NODE_COORD_SECTION", []),
        re.search(r"DIMENSION\s*:?\s*(\d{1,9})", text[:10_000]),
    )
    if stated and int(stated[1]) != len(nodes):
        raise InputError(f"DIMENSION is {stated[1]}, but NODE_COORD_SECTION has {len(nodes)} nodes")
    demands = {words[0]: words[-1] for _, words in sections.get("DEMAND_SECTION", ())}
    table = []
    for place, (node, *values) in nodes:
        with located(place):
            x, y = (parse_number(name, value) for name, value in zip("xy", [*values, "", ""], strict=False))
        east, north = (_tsplib_degrees(y), _tsplib_degrees(x)) if system == "GEO" else (x, y)
        table.append((place, [east, north, node, *([demands.get(node, "")] if demands else [])]))
    header = [*(("longitude", "latitude") if system == "GEO" else "xy"), "node", *["demand"] * bool(demands)]
    depots = [words[0] for _, words in sections.get("DEPOT_SECTION", ()) if words[0] != "-1"]
    return Points(Grid(header, table), None if system == "GEO" else LOCAL, depots[0] if depots else None)  # type: ignore[arg-type]


def _tsplib_degrees(value: float) -> float:
    """Its GEO writes degrees and minutes as DDD.MM."""
    return (
        value // 1 + value % 1 * 100 / 60 if value >= 0 else -_tsplib_degrees(-value) if value < 0 else value
    )
