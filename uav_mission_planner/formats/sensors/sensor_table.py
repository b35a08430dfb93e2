"""A table's rows as sensors."""

import logging
from collections.abc import Iterator, Mapping
from itertools import chain, islice

from uav_mission_planner.formats.parsing.grid import Cell, Grid, Row
from uav_mission_planner.formats.parsing.limits import check_limit
from uav_mission_planner.formats.parsing.typed_numbers import (
    decimal_mark,
    read_angle,
    read_number,
    split_unit,
)
from uav_mission_planner.formats.sensors.headings import (
    DEGREES,
    LENGTHS_M,
    Column,
    choose_columns,
    data_unit_mbit,
    is_unit,
)
from uav_mission_planner.formats.sensors.read_options import DECIMAL_MARKS, ReadingOptions
from uav_mission_planner.formats.sensors.sensor_entry import SensorEntry
from uav_mission_planner.model.errors import InputError, check_number, located
from uav_mission_planner.model.scenario import MAX_SENSORS

NO_VALUE = ("", "na", "n/a", "#n/a", "none", "null", "-", "–", "?")
MOST_WARNINGS = 20

_log = logging.getLogger(__name__)


class SensorTable:
    """Positions under x and y come out in the unit of their crs, or in metres if `length_unit` says so."""

    def __init__(self, grid: Grid, options: ReadingOptions, name: str, has_angles: bool = False) -> None:
        """`has_angles` says that the crs has x and y in degrees."""
        self._grid, self._options, self._name, self._warnings = grid, options, name, 0
        header, rows = _with_units(
            grid.header, (row for row in grid.rows if any(cell != "" for cell in row[1]))
        )
        self.columns = choose_columns(header, options.columns, options.crs is not None)
        self._east, self._north = ("x", "y") if "x" in self.columns else ("lon", "lat")
        unit = self.columns[self._east].unit.lower()
        self.has_angles = has_angles or self._east == "lon" or unit in DEGREES
        self.length_unit = unit if unit in LENGTHS_M else ""
        self.demand_unit = (
            options.demand_unit or ("demand" in self.columns and self.columns["demand"].unit) or "Mbit"
        )
        self._check_units()
        picked = list(islice(self._picked(rows), MAX_SENSORS + 1))
        check_limit(len(picked), MAX_SENSORS, "sensors")
        self._mark = DECIMAL_MARKS.get(options.decimal or "") or self._mark_of(picked)
        self.entries = []
        for place, cells in picked:
            with located(f"{place}: sensor '{cells['id']}'"):
                self.entries.append(self._entry(place, cells))
        if self._warnings > MOST_WARNINGS:
            _log.warning("%s: and %d more such rows", name, self._warnings - MOST_WARNINGS)

    def _check_units(self) -> None:
        if "demand" in self.columns:
            with located(f"column '{self.columns['demand'].heading}'"):
                data_unit_mbit(self.demand_unit)
        for column in (self.columns[self._east], self.columns[self._north]):
            if (
                not self.has_angles
                and column.unit
                and column.unit.lower() not in LENGTHS_M
                and not self._options.crs
            ):
                raise InputError(
                    f"column '{column.heading}': '{column.unit}' is not a length; "
                    "if it names a system, give --crs"
                )

    def _warn(self, place: str, message: str) -> None:
        self._warnings += 1
        if self._warnings <= MOST_WARNINGS:
            _log.warning("%s: %s: %s", self._name, place, message)

    def _picked(self, rows: Iterator[Row]) -> Iterator[tuple[str, dict[str, Cell]]]:
        """The cells that matter, of the rows that have a position."""
        header, number = self._grid.header, 0
        # Loggers write NaN for a missing fix. In metres, a NaN is a calculation gone wrong.
        blanks = (*NO_VALUE, "nan") if self.has_angles else NO_VALUE
        for place, row in rows:
            if row == header:  # of another file that was appended
                continue
            number += 1
            check_limit(number, 2 * MAX_SENSORS, "rows")
            cells = {
                role: row[each.index] if each.index < len(row) else "" for role, each in self.columns.items()
            }
            cells["id"] = name = _as_id(cells.get("id", number))
            if all(str(cells[role]).lower() in blanks for role in (self._east, self._north)):
                self._warn(place, f"sensor '{name[:60]}' has no position, and is left out")
                continue
            with located(place):
                self._check_row(name, row)
            if not name:
                cells["id"] = place.replace(" ", "")
                self._warn(place, f"there is no id, so the sensor is called '{cells['id']}'")
            yield place, cells

    def _check_row(self, name: str, row: list[Cell]) -> None:
        if name.lower() in ("total", "sum"):
            raise InputError(f"'{name}' looks like a spreadsheet's sum and not a sensor; delete or rename it")
        width, separator = len(self._grid.header), self._grid.separator
        # A number beyond the last column is the sign of one before it that was cut in two.
        if separator in (",", " ") and any(
            str(cell).replace(".", "").lstrip("-").isdecimal() for cell in row[width:]
        ):
            fix = (
                "write decimals with a point, or quote them"
                if separator == ","
                else "quote values that have spaces"
            )
            raise InputError(f"{len(row)} values under {width} columns; {fix}")

    def _mark_of(self, picked: list[tuple[str, dict[str, Cell]]]) -> str | None:
        def cells(*roles: str) -> Iterator[Cell]:
            return (row[role] for _, row in picked for role in roles if role in row)

        if not self.has_angles:
            return decimal_mark(cells(self._east, self._north, "demand"))
        marks = {
            mark
            for cell in cells(self._east, self._north)
            if isinstance(cell, str)
            for mark in ".,"
            if mark in cell
        }
        return decimal_mark(cells("demand")) or (
            marks.pop() if len(marks) == 1 else None
        )  # no angle has thousands

    def _entry(self, place: str, cells: Mapping[str, Cell]) -> SensorEntry:
        if self.has_angles:
            east, north = self._angle("lon", self._east, cells), self._angle("lat", self._north, cells)
            check_number("lon", east, -180, 360)
            if 90 < abs(north) <= 180 and abs(east) <= 90:
                raise InputError(
                    f"lat cannot be {north:g}; latitude and longitude look "
                    "swapped, so name them with --columns"
                )
            check_number("lat", north, -90, 90)
            east = east - 360 if east > 180 else east
        else:
            east, north = (self._length(role, cells[role]) for role in "xy")
        demand_mbit = None
        if str(cells.get("demand", "")).lower() not in NO_VALUE:
            try:
                value, unit = self._number("demand_mbit", cells["demand"])
            except InputError as error:
                heading = self.columns["demand"].heading
                hint = (
                    ""
                    if "demand" in heading.lower()
                    else f"; if '{heading}' is no demand, give --columns demand=none"
                )
                raise InputError(f"{error}{hint}") from None
            demand_mbit = value * data_unit_mbit(unit or self.demand_unit)
            check_number("demand_mbit", demand_mbit, 0)
        elif "demand" in cells:
            self._warn(place, f"sensor '{cells['id']}' has no demand, so it gets the default")
        return SensorEntry(str(cells["id"]), east, north, self.has_angles, demand_mbit, place)

    def _angle(self, name: str, role: str, cells: Mapping[str, Cell]) -> float:
        """A heading such as Longitude (°W) says that its figures have no sign."""
        degrees = read_angle(name, cells[role])
        side = self.columns[role].unit.lower().removeprefix("degrees").removeprefix("deg").strip("°º _")
        return -abs(degrees) if side in ("w", "west", "s", "south") else degrees

    def _length(self, role: str, cell: Cell) -> float:
        if isinstance(cell, str) and ("°" in cell or "º" in cell):
            raise InputError(
                f"{role} '{cell}' is in degrees; give --crs EPSG:4326, which takes x as the longitude"
            )
        value, unit = self._number(role, cell)
        if unit and unit.lower() not in LENGTHS_M:
            raise InputError(f"{role} must be a number, not '{cell}'")
        check_number(role, value)
        return value * LENGTHS_M.get((unit or self.columns[role].unit).lower(), 1.0)

    def _number(self, name: str, cell: Cell) -> tuple[float, str]:
        if not isinstance(cell, str):
            return float(cell), ""
        text, unit = split_unit(cell)
        # Semicolons are the separator of countries where 1.200 is a thousand and more.
        return read_number(name, text, self._mark, is_point_usual=self._grid.separator != ";"), unit

    def description(self, crs: str | None) -> str:
        def told(role: str, column: Column) -> str:
            place_unit = "degrees" if self.has_angles else column.unit or ("" if crs else "m")
            unit = {"id": "", "demand": self.demand_unit.replace("mbit", "Mbit")}.get(role, place_unit)
            return f"{role} from '{column.heading}'" + f" in {unit}" * bool(unit)

        notes = [*[f"system {crs}"] * bool(crs), *["decimal commas"] * (self._mark == ","), *self._grid.notes]
        return ", ".join([*(told(*each) for each in self.columns.items()), *notes])


def _as_id(cell: Cell) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _with_units(header: list[str], rows: Iterator[Row]) -> tuple[list[str], Iterator[Row]]:
    """Loggers put the units in a row of their own, under the header."""
    first = next(rows, None)
    units = [str(cell).strip("()[]") for cell in first[1]] if first else []
    if sum(map(is_unit, units)) < 2:
        return header, chain([first] if first else [], rows)
    units += [""] * len(header)
    return [
        f"{heading} ({unit})" if is_unit(unit) else heading
        for heading, unit in zip(header, units, strict=False)
    ], rows
