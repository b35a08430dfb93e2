"""A table of measured power against speed: `speed_mps,power_w`."""

from pathlib import Path

import numpy as np

from uav_mission_planner.formats.delimited import read_rows
from uav_mission_planner.formats.values import parse_number
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import InputError, check_number, check_positive, located

COLUMNS = {"speed_mps": ("speed_mps",), "power_w": ("power_w",)}


def read_power_table(path: Path) -> tuple[Floats, Floats]:
    with located(path):
        table = read_rows(path, COLUMNS)
        if table.columns != COLUMNS.keys():
            raise InputError(f"the header needs speed_mps and power_w, but has {table.header_text}")
        points = []
        for line, row in table.rows:
            with located(f"line {line}"):
                speed_mps, power_w = (parse_number(name, row[name]) for name in COLUMNS)
                check_number("speed_mps", speed_mps, 0, 100)
                check_positive("power_w", power_w)
            points.append((speed_mps, power_w))
    speeds_mps, powers_w = np.array(points).reshape(-1, 2).T
    return speeds_mps, powers_w
