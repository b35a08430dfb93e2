"""A table of measured power against speed: `speed_mps,power_w`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from uav_mission_planner.formats.parsing.delimited import read_delimited
from uav_mission_planner.formats.parsing.files import read_text
from uav_mission_planner.formats.parsing.typed_numbers import decimal_mark, read_number
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import InputError, check_number, check_positive, located

COLUMNS = ("speed_mps", "power_w")


def read_power_table(path: Path) -> tuple[Floats, Floats]:
    with located(path):
        header, rows, separator, _ = read_delimited(read_text(path), _columns)
        if not (columns := _columns(header)):
            raise InputError(
                f"the header needs speed_mps and power_w, but has {', '.join(map(repr, header[:12]))}"
            )
        filled = [(place, [*map(str, row), *[""] * len(header)]) for place, row in rows if any(row)]
        mark, points = decimal_mark(row[column] for _, row in filled for column in columns), []
        for place, row in filled:
            with located(place):
                if any(row[len(header) :]):
                    raise InputError(
                        f"more values than the {len(header)} columns; write decimals with a point"
                    )
                cells = zip(COLUMNS, columns, strict=True)
                speed_mps, power_w = (
                    read_number(name, row[at], mark, separator != ";") for name, at in cells
                )
                check_number("speed_mps", speed_mps, 0, 100)
                check_positive("power_w", power_w)
            points.append((speed_mps, power_w))
    speeds_mps, powers_w = np.array(points).reshape(-1, 2).T
    return speeds_mps, powers_w


def _columns(header: Sequence[str]) -> list[int]:
    headings = [heading.lower() for heading in header]
    return [headings.index(name) for name in COLUMNS] if all(name in headings for name in COLUMNS) else []
