"""The plain sensor table: `id,x,y,demand_mbit`."""

import csv
import io
from pathlib import Path

from uav_mission_planner.formats.files import read_text
from uav_mission_planner.formats.values import parse_number
from uav_mission_planner.model.errors import InputError, located
from uav_mission_planner.model.scenario import Sensor

NUMBER_COLUMNS = ("x", "y", "demand_mbit")


def read_sensor_table(path: Path) -> list[Sensor]:
    with located(path):
        rows = _numbered_rows(read_text(path))
        if not rows:
            raise InputError("is empty; its first line must be the header id,x,y,demand_mbit")
        header = [name.lower() for name in rows[0][1]]
        with located(f"line {rows[0][0]}"):
            _check_header(header)
        sensors: list[Sensor] = []
        for line, cells in rows[1:]:
            with located(f"line {line}"):
                sensors.append(_sensor(header, cells, default_id=str(len(sensors) + 1)))
        return sensors


def _numbered_rows(text: str) -> list[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True, strict=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV: {error}") from None
    return [(line, cells) for line, cells in rows if any(cells)]


def _check_header(header: list[str]) -> None:
    for name in ("id", *NUMBER_COLUMNS):
        if header.count(name) > 1:
            raise InputError(f"the column '{name}' is there twice")
        if name not in header and name != "id":
            found = ", ".join(f"'{cell[:40]}'" for cell in header[:12])
            raise InputError(f"no column '{name}': the header must be id,x,y,demand_mbit, but has {found}")


def _sensor(header: list[str], cells: list[str], default_id: str) -> Sensor:
    if any(cells[len(header) :]):
        raise InputError(f"{len(cells)} values under {len(header)} columns; write decimals with a point")
    row = dict(zip(header, cells, strict=False))
    sensor_id = row.get("id", "") if "id" in header else default_id
    with located(f"sensor '{sensor_id}'"):
        x, y, demand_mbit = (parse_number(name, row.get(name)) for name in NUMBER_COLUMNS)
    return Sensor(sensor_id, x, y, demand_mbit)
