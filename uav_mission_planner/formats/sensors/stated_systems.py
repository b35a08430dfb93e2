"""The coordinate system that a table states in its titles, its headings or columns of their own."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from uav_mission_planner.formats.parsing.grid import Cell, cell_at, is_blank
from uav_mission_planner.formats.sensors.datums import WGS84, datum_named, is_southern, utm_system
from uav_mission_planner.formats.sensors.headings import Column, column_at, tokens, word_set, words_and_unit
from uav_mission_planner.formats.sensors.hemispheres import side_of
from uav_mission_planner.model.errors import InputError

BANDS = "CDEFGHJKLMNPQRSTUVWX"  # of 8° each, from 80° south
_SYSTEMS = word_set("datum crs srs srid epsg wkid projection proj coordsys geodeticdatum koordinatensystem")
_ZONES = word_set("zone zona huso fuso fuseau utmzone utmz")
_BANDS = word_set("band letter hemisphere hemi hem ns")
_OF_HEIGHTS = word_set(
    "vertical vert v alt altitude elev elevation height z depth tide tidal gauge gage time"
)
_FILLERS = word_set("utm mga gps grid map number no num nr code lat latitude")
_NO_SYSTEM = re.compile(
    r"(?i)unk|not |undef|nan$|navd|ngvd|m?sl$|amsl|mllw|ahd|odn|egm|nap$|lat$"  # unknown, or of heights
    r"|\d|.*\d[-./:]\d"  # Datum is German for a date
    r"|(\w+,? )?(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])\w*[-. ]+\d"
)
_EPSG = re.compile(r"(?i)(?:epsg|srid)[\W_]{0,3}(?:0/)?(\d{4,6})")
_ZONE = re.compile(
    r"(?i)(?:(?:utm|mga)[\W_]*(?:(?:zon[ea]|huso|fuso|z)[\W_]*)?|(?<![a-z])(?:zon[ea]|huso|fuso|z)[\W_]*)"
    r"(\d\d?)(?!\d) ?(north|south|[c-hj-np-x](?![a-z]))?"
)
_CHINESE_OFFSETS = re.compile(r"(?i)gcj|bd[-_ ]?09")


class Statement(NamedTuple):
    """What one title, heading or cell says."""

    source: str
    crs: str = ""
    datum: str = ""  # as a crs
    zone: int = 0
    band: str = ""  # a letter, north or south
    is_utm: bool = False
    unknown: str = ""  # a system that is not known


def system_columns(header: Sequence[str], sample: Sequence[list[Cell]], taken: set[int]) -> dict[str, Column]:
    """By kind: datum, zone or band. There may be several of the first, so it has its number."""
    found = {}
    for index, heading in enumerate(header):
        words = set(tokens(heading))
        if index in taken or words & _OF_HEIGHTS or all(is_blank(cell_at(row, index)) for row in sample):
            continue
        is_system = words & {"system", "sys", "spatial"} and words & {
            "coord",
            "coordinate",
            "reference",
            "ref",
        }
        if words & _SYSTEMS or is_system:
            found[f"datum {index + 1}"] = column_at(header, index)
        elif words & _BANDS and words <= _BANDS | _ZONES | _FILLERS:
            found["band"] = column_at(header, index)
        elif words & _ZONES and words <= _ZONES | _FILLERS and ("zone" not in found or len(words) > 1):
            found["zone"] = column_at(header, index)
    return found


def of_text(source: str, text: str) -> Statement:
    epsg, zone = _EPSG.search(text), _ZONE.search(text)
    words = re.findall(
        r"(?=(?<![A-Za-z])([A-Za-z]{2,}[ _-]?\d{2,4}\+?)(?!\d))", _EPSG.sub("", _ZONE.sub("", text))
    )
    datums = {datum for word in words if (datum := datum_named(word))}
    offset = _CHINESE_OFFSETS.search(text)
    return Statement(
        source,
        crs=f"EPSG:{epsg[1]}" if epsg else "",
        datum=min(datums) if len(datums) == 1 else "",
        zone=int(zone[1]) if zone else 0,
        band="south" if re.search("(?i)mga", text) and zone else (zone[2] or "") if zone else "",
        is_utm=bool(re.search("(?i)utm|mga|huso|fuso", text)),
        unknown=text.strip()[:60] if offset or len(datums) > 1 else "",
    )


def of_headings(columns: Iterable[Column]) -> list[Statement]:
    found = []
    for column in columns:
        stated, unit = of_text(f"'{column.heading}'", column.heading[:200]), words_and_unit(column.heading)[1]
        is_name = len(unit) > 3 and "deg" not in unit.lower()  # spares the common case the register of datums
        found.append(stated._replace(datum=(is_name and datum_named(unit)) or stated.datum))
    # The letters of UTM32E and UTM32N are those of the axes.
    has_axes = len({each.band for each in found if each.zone}) > 1
    return [each._replace(band="") for each in found] if has_axes else found


def of_titles(titles: Iterable[str]) -> Statement:
    """Prose may name several systems, and then states none."""
    found = [
        of_text("", line[:500]) for line in titles if re.search(r"(?i)epsg|utm|datum|nad|ed ?50|coord", line)
    ]
    said = {
        name: {getattr(each, name) for each in found} - {"", 0} for name in ("crs", "datum", "zone", "band")
    }
    agreed = {name: values.pop() for name, values in said.items() if len(values) == 1}
    return Statement("the title", is_utm=any(each.is_utm for each in found), **agreed)


@lru_cache(maxsize=256)
def of_cell(kind: str, heading: str, cell: Cell) -> Statement:
    source, text = f"column '{heading}'", str(cell).removesuffix(".0")[:2000]
    if is_blank(text):
        return Statement(source)
    if kind == "band":
        side = {"N": "north", "S": "south"}.get(side_of(text, "lat") or "", "")
        is_letter = len(text) == 1 and not re.search("(?i)hem|ns", heading)
        return Statement(source, band=text if is_letter else side)
    if kind == "zone":
        stated = of_text(source, f"{heading}: zone {text}")
        return stated._replace(band="south") if text.startswith("-") else stated
    if re.fullmatch(r"\d{4,6}", text) and (text[0] in "46" or not re.search("(?i)datum", heading)):
        text = f"EPSG:{text}"
    stated = of_text(source, text)
    if stated.crs or stated.unknown or (not (datum := datum_named(text)) and (stated.datum or stated.is_utm)):
        return stated
    if datum:
        return Statement(source, datum=datum)
    is_other = _NO_SYSTEM.match(text) or re.fullmatch(r"(?i)geographic|(lat|dd|dms|decimal).*", text)
    return Statement(source, unknown="" if is_other else text[:60])


def is_utm_like(east: float, north: float) -> bool:
    return 1e5 <= east <= 9e5 and 0 <= north <= 1e7


def stated_crs(statements: Sequence[Statement], east: float, north: float, are_angles: bool) -> str | None:
    """None if they state none. The earlier statement wins. Raises if they state half of one."""

    def first(name: str) -> Statement:
        return next((each for each in statements if getattr(each, name)), Statement(""))

    could_be_angles = are_angles or (abs(east) <= 180 and abs(north) <= 90)
    if (unknown := first("unknown")).unknown:
        raise InputError(
            f"{unknown.source} gives the system '{unknown.unknown}', which is not known; "
            "give it with --crs EPSG:N, or --crs EPSG:4326 for WGS 84"
        )
    crs, datum, zone = first("crs"), first("datum"), first("zone")
    if crs.crs and not (datum.datum and statements.index(datum) < statements.index(crs) and are_angles):
        return crs.crs
    if could_be_angles:
        return datum.datum or None
    if zone.zone and zone.zone <= 60 and is_utm_like(east, north):
        return _utm(zone, first("band").band, datum.datum or WGS84, first("is_utm").is_utm, north)
    if datum.datum:
        raise InputError(
            f"{datum.source} gives a datum, but no projection; give the system with --crs EPSG:N"
        )
    return None


def _utm(stated: Statement, band: str, datum: str, is_utm: bool, north_m: float) -> str:
    zone, side = stated.zone, band.lower()
    is_south = {"north": False, "n": False, "south": True}.get(side, is_southern(datum) if is_utm else None)
    if len(band) == 1 and band.upper() in BANDS and side != "n":
        middle_deg = -76 + 8 * BANDS.index(band.upper())
        is_in_band = abs((north_m - 1e7 * (middle_deg < 0)) / 111_000 - middle_deg) < (
            9 if side == "x" else 5
        )
        if side != "s":
            is_south = middle_deg < 0 if is_in_band else None
        elif not is_in_band:  # S is the south, or the band from 32° to 40° north
            is_south = True
    if is_south is None:
        raise InputError(
            f"{stated.source} gives the zone {zone}{band}, which leaves the hemisphere open; give --crs "
            f"EPSG:{32600 + zone} for UTM in the north or EPSG:{32700 + zone} in the south, "
            "if the datum is WGS 84"
        )
    return utm_system(datum, zone, is_south)
