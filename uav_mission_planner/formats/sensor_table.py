"""Sensor tables: text with a header, and positions in metres or in decimal degrees."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path

from uav_mission_planner.formats.delimited import Table, read_rows
from uav_mission_planner.formats.values import parse_number
from uav_mission_planner.model.errors import InputError, check_number, located

COLUMN_NAMES = {
    "id": ("id",),
    "x": ("x",),
    "y": ("y",),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "lng", "long", "longitude"),
    "demand_mbit": ("demand_mbit",),
}
NO_VALUE = ("", "nan", "na", "n/a", "none", "null")

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SensorEntry:
    """A sensor as a file gives it, before there is an origin or a default demand."""

    id: str
    east: float  # metres, or degrees of longitude
    north: float
    is_geographic: bool
    demand_mbit: float | None


def read_sensor_table(path: Path) -> list[SensorEntry]:
    with located(path):
        table = read_rows(path, COLUMN_NAMES)
        position = _position_columns(table)
        for cell in table.header if "demand_mbit" not in table.columns else ():
            if re.search(r"demand|\b[kmg]b(it|yte)?s?\b", cell.replace("_", " "), re.IGNORECASE):
                raise InputError(
                    f"'{cell}' looks like a demand; give it in Mbit, in a column named demand_mbit"
                )
        entries = []
        for number, (line, row) in enumerate(table.rows, 1):
            row.setdefault("id", str(number))
            with located(f"line {line}"):
                entry = _entry(row, *position)
            if entry is None:
                _log.warning(
                    "%s: line %d: sensor '%s' has no position, and is left out", path, line, row["id"]
                )
            else:
                entries.append(entry)
        return entries


def _position_columns(table: Table) -> tuple[str, str]:
    pairs = [pair for pair in (("x", "y"), ("lon", "lat")) if table.columns.issuperset(pair)]
    if len(pairs) > 1:
        raise InputError("there are both x and y, and lat and lon; keep one pair")
    if not pairs:
        nearest = ("lat", "lon") if table.columns & {"lat", "lon"} else ("x", "y")
        missing = next(name for name in nearest if name not in table.columns)
        raise InputError(
            f"no column '{missing}': the header needs x and y, or lat and lon, but has {table.header_text}"
        )
    return pairs[0]


def _entry(row: dict[str, str], east_name: str, north_name: str) -> SensorEntry | None:
    if not row["id"]:
        raise InputError("the id is missing")
    if row["id"].lower() in ("total", "sum"):
        raise InputError(
            f"'{row['id']}' looks like a spreadsheet's sum and not a sensor; delete or rename it"
        )
    is_geographic = north_name == "lat"
    # Loggers write NaN for a missing fix. In metres, a NaN is a calculation gone wrong.
    if all(row[name].lower() in (NO_VALUE if is_geographic else ("",)) for name in (east_name, north_name)):
        return None
    with located(f"sensor '{row['id']}'"):
        names = (east_name, north_name, "demand_mbit")
        values = {name: parse_number(name, row[name]) for name in names if name in row}
        limits = {"lat": (-90, 90), "lon": (-180, 180), "demand_mbit": (0,)}
        for name, value in values.items():
            check_number(name, value, *limits.get(name, ()))
    return SensorEntry(
        row["id"], values[east_name], values[north_name], is_geographic, values.get("demand_mbit")
    )
