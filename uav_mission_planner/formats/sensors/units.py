"""The units that a heading or a cell may give."""

import re

from uav_mission_planner.model.errors import InputError

LENGTHS_M = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("km", "kilometre", "kilometres", "kilometer", "kilometers"), 1000.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    **{"cm": 0.01, "mm": 0.001, "yd": 0.9144, "mi": 1609.344},
}
DEGREES = ("°", "º", "deg", "degree", "degrees", "dd", "dms", "wgs84", "decimal degrees")
DATA_UNIT = re.compile(r"(k|m|g|t|kilo|mega|giga|tera)?(i)?(bits?|bytes?|b)", re.IGNORECASE | re.ASCII)


def data_unit_mbit(unit: str) -> float:
    match = DATA_UNIT.fullmatch(unit)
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
    return text.lower() in (*LENGTHS_M, *DEGREES) or bool(DATA_UNIT.fullmatch(text))
