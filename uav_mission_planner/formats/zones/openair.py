"""Zones from OpenAir, the text format of airspace for gliders."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from uav_mission_planner.formats.parsing.checked_mapping import parse_number
from uav_mission_planner.formats.parsing.limits import MAX_ZONE_VERTICES, check_limit
from uav_mission_planner.formats.zones.found_shapes import (
    FOOT_M,
    NAUTICAL_MILE_M,
    Drawing,
    Floor,
    Outline,
    Shape,
    Unused,
    points_of,
    understood,
)
from uav_mission_planner.model.errors import InputError, check_number, located

ARC_ERROR_M, LARGEST_RADIUS_NM = 0.5, 1000.0
CABLE_DEG = 1e-6
LOW_PRESSURE_M = 300.0  # by which a flight level may lie under its nominal height
INFORMATION_REGIONS = ("FIR", "UIR", "FIS", "FIS_SECTOR")
_SIXTIETHS = r"((?:[0-5]?\d|60)(?:\.\d{0,12})?)"
_ANGLE = rf"(?<![\d:.])(\d{{1,3}}(?:\.\d{{1,12}})?)(?: ?: ?{_SIXTIETHS}(?: ?: ?{_SIXTIETHS})?)?\s{{0,9}}"
_PLACE = re.compile(rf"{_ANGLE}([NS])[\s,]{{0,9}}{_ANGLE}([EW])")
# A country's file is nearly all corners in the usual spelling. Read in runs, they take half the time.
_USUAL_ANGLE = r"\d{1,3}:[0-5]\d:[0-5]\d(?:\.\d{1,12})? ?"
_RUN = re.compile(rf"(?am)^((?:DP {_USUAL_ANGLE}[NS] {_USUAL_ANGLE}[EW] ?\r?\n){{1,1000}})")
_RUN_KIND = "DP run"
_HEIGHT = re.compile(r"(FL)? ?(\d{1,6}(?:\.\d+)?) ?(FT|F|M\b|M(?=A))? ?(AGL|A?GND|A?SFC|A?MSL|ALT|STD)?")

Point = tuple[float, float]
Record = tuple[int, str, str]  # its line, its type, and the rest


def is_openair(text: str) -> bool:
    return re.search(r"(?im)(^|\r)[ \t]{0,8}AC[ \t]+\w", text[:1_000_000]) is not None


def openair_zones(text: str) -> Drawing:
    shapes, vertices = list[Shape](), 0
    for records in _airspaces(text):
        told = {kind: rest for _, kind, rest in records}
        name = told.get("AN", "")
        found = understood(name, _shapes(name, told, records), _mentioned(records))
        vertices += sum(len(each.rings[0]) for each in found if isinstance(each, Outline))
        check_limit(vertices, MAX_ZONE_VERTICES, "zone vertices")
        shapes += found
    return Drawing(shapes)


def _airspaces(text: str) -> Iterator[list[Record]]:
    """Each begins with its class."""
    records, is_drawn = list[Record](), False
    for number, kind, rest in _records(text):
        is_repeat = kind == "AC" and any(each == kind for _, each, _ in records)
        if is_repeat or (is_drawn and kind in ("AC", "TO", "TC")):
            yield records
            records, is_drawn = [], False
        records.append((number, kind, rest))
        is_drawn |= kind[0] == "D"
    yield from [records] if records else []


def _records(text: str) -> Iterator[Record]:
    number = 1
    for index, part in enumerate(_RUN.split(text)):
        if index % 2:
            yield number, _RUN_KIND, part
            number += part.count("\n")
            continue
        for line in part.splitlines():
            if words := line.partition("*")[0].split(None, 1):
                yield number, words[0].upper(), words[1].strip() if len(words) > 1 else ""
            number += 1


def _mentioned(records: list[Record]) -> Iterator[Point]:
    return (_place(match) for _, _, rest in records for match in _PLACE.finditer(rest.upper()))


def _shapes(name: str, told: dict[str, str], records: list[Record]) -> Iterator[Shape]:
    if "AC" not in told and told.keys() & {"TO", "TC"}:
        yield Unused(told.get("TO") or told.get("TC", ""), "terrain")
    elif {told.get("AC", "").upper(), told.get("AY", "").upper()} & set(INFORMATION_REGIONS):
        yield Unused(name, "an information region")
    elif outlines := list(_outlines(records)):
        floor = min((_floor(rest) for _, kind, rest in records if kind == "AL"), default=Floor())
        yield from (Outline(name, [points_of(ring)], radius_m, floor) for ring, radius_m in outlines)
    else:
        yield Unused(name, "without a geometry")


def _outlines(records: list[Record]) -> Iterator[tuple[list[Point], float | None]]:
    ring, centres, is_clockwise = list[Point](), list[Point](), True
    for number, kind, rest in records:
        if kind == _RUN_KIND:
            ring += _run(rest)
            continue
        if kind == "DP" and (match := _PLACE.fullmatch(rest.upper())):
            ring.append(_place(match))
            continue
        with located(f"line {number}"):
            setting = rest.upper().replace(" ", "")[:3]
            if kind == "V" and setting.startswith("X="):
                centres = _places(rest.partition("=")[2], 1)
            elif kind == "V" and setting in ("D=+", "D=-"):
                is_clockwise = setting == "D=+"
            elif kind in ("DC", "DA", "DB") and not centres:
                raise InputError(f"{kind} has no centre before it")
            elif kind == "DC":
                yield centres, _radius_m(rest)
            elif kind in ("DA", "DB"):
                ring += _arc(centres[0], kind, rest, is_clockwise)
                check_limit(len(ring), MAX_ZONE_VERTICES, "zone vertices")
            elif not (
                re.fullmatch("A[A-Z]|S[PB]|T[OC]", kind) or (kind == "V" and setting[:2] in ("Z=", "W="))
            ):
                raise InputError(f"'{f'{kind} {rest}'[:60]}' is not understood")
    if len(set(ring)) == 2:  # a cable, to which the margin gives its width
        ring = list(shapely.LineString(ring).buffer(CABLE_DEG, quad_segs=1).exterior.coords)
    yield from [(ring, None)] if ring else []


def _places(text: str, count: int) -> list[Point]:
    matches = list(_PLACE.finditer(text.upper()))
    if len(matches) != count or _PLACE.sub("", text.upper()).strip(" \t,"):
        raise InputError(
            f"'{text[:60]}' is not {count} position{'s' * (count > 1)} like 48:12:00 N 011:18:00 E"
        )
    return [_place(match) for match in matches]


def _place(match: re.Match[str]) -> Point:
    lat, lat_minutes, lat_seconds, lat_side, lon, lon_minutes, lon_seconds, lon_side = match.groups("0")
    north = float(lat) + float(lat_minutes) / 60 + float(lat_seconds) / 3600
    east = float(lon) + float(lon_minutes) / 60 + float(lon_seconds) / 3600
    return -east if lon_side == "W" else east, -north if lat_side == "S" else north


def _run(text: str) -> Iterator[Point]:
    for old, new in (("DP", ""), (":", " "), ("N", " 1"), ("E", " 1"), ("S", " -1"), ("W", " -1")):
        text = text.replace(old, new)
    degrees, minutes, seconds, signs = np.array(text.split(), dtype=float).reshape(-1, 4).T
    angles = (signs * (degrees + minutes / 60 + seconds / 3600)).tolist()
    return zip(angles[1::2], angles[::2], strict=True)


def _radius_m(text: str) -> float:
    radius_nm = parse_number("the radius", re.sub("(?i) ?NM$", "", text))
    check_number("the radius", radius_nm, 1e-6, LARGEST_RADIUS_NM)
    return radius_nm * NAUTICAL_MILE_M


def _arc(centre: Point, kind: str, rest: str, is_clockwise: bool) -> list[Point]:
    from pyproj import Geod

    earth: Any = Geod(ellps="WGS84")
    if kind == "DB":
        (first_deg, _, first_m), (last_deg, _, last_m) = (
            earth.inv(*centre, *end) for end in _places(rest, 2)
        )
    elif len(values := rest.split(",")) == 3:
        first_m = last_m = _radius_m(values[0].strip())
        first_deg, last_deg = (parse_number("a bearing", each) for each in values[1:])
    else:
        raise InputError("DA needs a radius and two bearings")
    check_number("the arc", first_deg + last_deg + first_m + last_m)
    turn_deg = (last_deg - first_deg) * (1 if is_clockwise else -1) % 360 or 360
    steps = 1 + int(math.radians(turn_deg) * math.sqrt(max(first_m, last_m, 1.0) / (8 * ARC_ERROR_M)))
    bearings_deg = first_deg + np.linspace(0, turn_deg if is_clockwise else -turn_deg, steps + 1)
    lons, lats = (np.full(steps + 1, each) for each in centre)
    lons, lats, _ = earth.fwd(lons, lats, bearings_deg, np.linspace(first_m, last_m, steps + 1))
    return list(zip(lons.tolist(), lats.tolist(), strict=True))


def _floor(text: str) -> Floor:
    """One that is not understood counts as the ground, which bars more."""
    if (match := _HEIGHT.fullmatch(" ".join(text.upper().split()))) is None or float(match[2]) == 0:
        return Floor()
    is_level, value, unit, reference = match.groups()
    height_m = float(value) * (100 * FOOT_M if is_level else 1.0 if unit == "M" else FOOT_M)
    is_above_sea = reference in (None, "MSL", "AMSL", "ALT", "STD")
    return Floor(height_m - LOW_PRESSURE_M * bool(is_level or reference == "STD"), is_above_sea)
