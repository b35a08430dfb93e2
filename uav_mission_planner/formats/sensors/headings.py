"""Which column is which, and in what unit, going by the names that people give them."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from uav_mission_planner.formats.sensors.read_options import NO_COLUMN
from uav_mission_planner.model.errors import InputError

LENGTHS_M = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), 1000.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    **{"cm": 0.01, "mm": 0.001, "yd": 0.9144, "mi": 1609.344},
}
DEGREES = ("°", "º", "deg", "degree", "degrees", "dd", "dms", "wgs84", "decimal degrees")
_DATA_UNIT = re.compile(r"(k|m|g|t|kilo|mega|giga|tera)?(i)?(bits?|bytes?|b)", re.IGNORECASE)
_POSITIONS = {
    "x": "x e east easting eastings xcoord xpos posx xloc rechtswert",
    "y": "y n north northing northings ycoord ypos posy yloc hochwert",
    "lat": "lat latitude breite breitengrad latitud",
    "lon": "lon lng long longitude länge laenge längengrad longitud",
}
_FILLERS = (
    "location loc position pos coord coords coordinate coordinates point utm local gps wgs84 wgs 84 "
    "decimal dec in of"
)
_OWNERS = "sensor node station site logger device point waypoint"
_IDS = ("id", "name", "", "label", "no", "nr", "number", "code")  # best first; "" is an owner by itself
ROLES_OF_PLACE = tuple(_POSITIONS)
_DEMANDS = ("demand", "data", "payload", "upload")


class Column(NamedTuple):
    index: int  # type: ignore[assignment]
    heading: str
    unit: str  # as written; empty if there is none


def data_unit_mbit(unit: str) -> float:
    match = _DATA_UNIT.fullmatch(unit)
    if match is None:
        raise InputError(f"'{unit}' is not a unit of data; give --demand-unit, such as Mbit, kB or MB")
    prefix, is_binary, kind = match.groups()
    if kind == "b" and unit.islower() and prefix:
        raise InputError(
            f"'{unit}' could be bits or bytes; give --demand-unit {prefix.upper()}bit or {prefix.upper()}B"
        )
    power = " kmgt".index(prefix[0].lower()) if prefix else 0
    return float(
        (1024 if is_binary else 1000) ** power * (8 if kind == "B" or "y" in kind.lower() else 1) / 1e6
    )


def is_unit(text: str) -> bool:
    return text.lower() in (*LENGTHS_M, *DEGREES) or bool(_DATA_UNIT.fullmatch(text))


def _parts(heading: str) -> tuple[list[str], str]:
    """A heading's words in lower case, and its unit."""
    bracketed = re.search(r"[(\[]([^)\]]*)[)\]]", heading)
    name = heading.replace(bracketed[0], " ") if bracketed else heading
    name = re.sub("(?<=[a-z]{2})(?=[KMG](i?B|bits?)$)", " ", name)
    words, unit = re.findall(r"[^\W_]+", name), bracketed[1].strip() if bracketed else ""
    if not unit and words and is_unit(words[-1]) and (len(words) > 1 or len(words[0]) > 1):
        unit = words.pop()
    if not unit and len(words) > 1 and words[0].lower() == "demand" and words[-1].lower().endswith("ps"):
        unit = words.pop()
    words = [part.lower() for word in words for part in re.sub("(?<=[a-z])(?=[A-Z])", " ", word).split()]
    return words, unit


def _role(words: list[str], unit: str) -> tuple[str, int] | None:
    """With a rank: of two columns for one role, the lower is taken."""
    owners = _OWNERS.split()
    core = [word for word in words if word not in _FILLERS.split() and word not in owners]
    for role, names in _POSITIONS.items():
        if core and all(word in names.split() for word in core):
            return role, int(core in (["e"], ["n"]))
    has_data_unit = _DATA_UNIT.fullmatch(unit) and (len(unit) > 1 or set(core) & set(_DEMANDS))
    if not {"rate", "per", "speed"} & set(core) and "/" not in unit:
        if core and core[0] in _DEMANDS and set(core[1:]) <= {*_DEMANDS, "size", "volume", "amount"}:
            return "demand", 0 if has_data_unit or "demand" in core else 2
        if has_data_unit:
            return "demand", int(not set(core) & set(_DEMANDS))
    if "demand" in core:  # in a unit that is not understood, which must not pass for no demand at all
        return "demand", 3
    rest = re.sub(f"^({'|'.join(owners)})", "", "".join(words))
    return ("id", _IDS.index(rest)) if words and rest in _IDS else None


def guess_columns(header: Sequence[str]) -> dict[str, list[Column]]:
    """For each role, the columns that fit it best."""
    ranked: dict[str, dict[int, list[Column]]] = {}
    for index, heading in enumerate(header):
        words, unit = _parts(heading[:200])
        if found := _role(words, unit):
            ranked.setdefault(found[0], {}).setdefault(found[1], []).append(Column(index, heading, unit))
    return {role: by_rank[min(by_rank)] for role, by_rank in ranked.items()}


def named_column(header: Sequence[str], name: str) -> Column | None:
    """By its heading, with or without the unit, or by its number."""
    for key in (str, str.casefold, lambda text: _parts(text)[0] or text):
        for index, heading in enumerate(header):
            if key(heading) == key(name):
                return Column(index, heading, _parts(heading)[1])
    if name.isdecimal() and 1 <= int(name) <= len(header):
        return Column(int(name) - 1, header[int(name) - 1], _parts(header[int(name) - 1])[1])
    return None


def position_columns(header: Sequence[str], named: Mapping[str, str]) -> list[int]:
    """Those of a pair that gives positions; none if this is not a sensor table's header."""
    found = {role: columns[0] for role, columns in guess_columns(header).items()}
    found |= {role: column for role, name in named.items() if (column := named_column(header, name))}
    pairs = [pair for pair in (("lon", "lat"), ("x", "y")) if all(role in found for role in pair)]
    return [found[role].index for role in pairs[0]] if pairs else []


def choose_columns(header: Sequence[str], named: Mapping[str, str], has_crs: bool) -> dict[str, Column]:
    """By role, with one pair of positions."""
    shown = ", ".join(f"'{cell[:40]}'" for cell in header[:12])
    chosen = {}
    for role, name in named.items():
        if column := named_column(header, name):
            chosen[role] = column
        elif name.lower() != NO_COLUMN:
            raise InputError(f"there is no column '{name}' for {role}; the header has {shown}")
    taken = {column.index for column in chosen.values()}
    guesses = {
        role: own
        for role, own in guess_columns(header).items()
        if role not in named and own[0].index not in taken
    }
    known = chosen.keys() | guesses.keys()
    pairs = [pair for pair in ({"x", "y"}, {"lat", "lon"}) if pair <= known]
    pairs = [pair for pair in pairs if pair & chosen.keys()] or pairs[: 1 if has_crs else 2]
    if len(pairs) > 1:
        x, y, lat, lon = (
            guesses[role][0].heading if role in guesses else chosen[role].heading for role in ROLES_OF_PLACE
        )
        raise InputError(
            f"there are two kinds of position; choose with --columns 'lat={lat},lon={lon}' or 'x={x},y={y}'"
        )
    if not pairs:
        missing = next(
            role for role in (("lat", "lon") if known & {"lat", "lon"} else "xy") if role not in known
        )
        raise InputError(
            f"no column '{missing}': the header needs x and y, or lat and lon, but has {shown}; "
            "name or number them, such as --columns id=1,x=2,y=3"
        )
    for role in guesses.keys() & {*pairs[0], "id", "demand"}:
        first, *others = guesses[role]
        if others and role != "id":
            raise InputError(
                f"'{first.heading}' and '{others[0].heading}' could both be {role}; choose "
                f"with --columns {role}={first.index + 1}"
            )
        chosen[role] = first
    return {
        role: chosen[role]
        for role in ("id", *ROLES_OF_PLACE, "demand")
        if role in chosen and role in {*pairs[0], "id", "demand"}
    }
