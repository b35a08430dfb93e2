"""Sensors from a file of any format, which is told by its content."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from uav_mission_planner.formats.parsing.delimited import read_delimited
from uav_mission_planner.formats.parsing.files import read_bytes
from uav_mission_planner.formats.parsing.grid import Grid
from uav_mission_planner.formats.parsing.limits import MAX_LINES, check_limit
from uav_mission_planner.formats.parsing.markup import ZIP_MARK, archive, parse_json, parse_xml
from uav_mission_planner.formats.parsing.text import decode
from uav_mission_planner.formats.parsing.workbook import read_workbook
from uav_mission_planner.formats.sensors.headings import position_columns
from uav_mission_planner.formats.sensors.point_files import (
    Points,
    geojson_points,
    is_tsplib,
    tsplib_points,
    xml_points,
)
from uav_mission_planner.formats.sensors.read_options import LOCAL, ReadingOptions
from uav_mission_planner.formats.geo.reprojection import System
from uav_mission_planner.formats.sensors.sensor_entry import SensorEntry
from uav_mission_planner.formats.sensors.sensor_table import SensorTable
from uav_mission_planner.model.errors import InputError, located

OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"

_log = logging.getLogger(__name__)


class SensorList(NamedTuple):
    entries: list[SensorEntry]
    depot: SensorEntry | None = None  # where the file itself puts the base
    system: System | None = None  # that its positions were converted from


def read_sensor_file(path: Path, options: ReadingOptions) -> SensorList:
    with located(path):
        found, depot_id = _parsed(read_bytes(path), path.suffix.lower(), options), None
        if isinstance(found, Points):
            crs = options.crs or found.crs
            roles = ("x", "y") if crs else ("lon", "lat")
            header = [*("xy" if crs else found.grid.header[:2]), *found.grid.header[2:]]
            options = replace(
                options, crs=crs, columns={**dict(zip(roles, header, strict=False)), **options.columns}
            )
            depot_id = found.depot
            found = found.grid._replace(header=header)
        system = System(options.crs) if options.crs and options.crs.lower() != LOCAL else None
        table = SensorTable(found, options, str(path), has_angles=system is not None and system.is_geographic)
        entries = table.entries
        if system is not None and (system.is_geographic or not table.has_angles):
            entries = system.converted(entries, are_metres=bool(table.length_unit))
        elif not (options.crs or table.has_angles or table.length_unit):
            _refuse_degrees(entries)
        _refuse_twins(entries)
    sensors = [entry for entry in entries if entry.id != depot_id]
    depot = next((entry for entry in entries if entry.id == depot_id), None)
    if not sensors:
        _log.warning("%s: has no sensors", path)
    counted = f"{len(sensors)} sensor{'s' * (len(sensors) != 1)}" + f" and the depot, node {depot_id}" * bool(
        depot
    )
    _log.info("%s: read %s: %s", path, counted, table.description(options.crs if system else None))
    return SensorList(sensors, depot, system)


def _parsed(content: bytes, suffix: str, options: ReadingOptions) -> Grid | Points:
    key_columns = partial(position_columns, named=options.columns)
    if content.startswith(OLD_EXCEL_MARK):
        raise InputError("is an old or a password-protected Excel file; save it as a plain .xlsx or .csv")
    if content.startswith(ZIP_MARK):
        with archive(content) as files:
            names = [name.lower() for name in files.namelist()]
        if any(name.startswith("xl/") for name in names):
            return read_workbook(content, options.sheet, key_columns)
        if not any(name.endswith(".kml") for name in names):
            raise InputError(
                "is an archive, but neither an .xlsx workbook nor KMZ; save it as one of those, or as .csv"
            )
        return xml_points(parse_xml(content))
    start = content[:400].translate(None, b"\0\xff\xfe\xef\xbb\xbf").lstrip()
    if start.startswith(b"<"):
        return xml_points(parse_xml(content))
    text, code_page = decode(content, options.encoding)
    if start.startswith(b"{") or suffix in (".geojson", ".json"):
        return geojson_points(parse_json(text))
    check_limit(max(text.count("\n"), text.count("\r")), MAX_LINES, "lines")
    if is_tsplib(text):
        return tsplib_points(text)
    notes = (f"text taken as {code_page} (see --encoding)",) if code_page else ()
    return read_delimited(text, key_columns)._replace(notes=notes)


def _refuse_degrees(entries: Sequence[SensorEntry]) -> None:
    """As metres, they would be a field the size of a table."""
    if not entries:
        return
    places = np.array([(entry.east, entry.north) for entry in entries])
    span, largest = np.ptp(places, axis=0).max(), np.abs(places).max(axis=0)
    is_fine = (places != places.round(3)).any()
    is_small = (0 < span < 1 and (places != places.round(1)).any()) or (
        is_fine and span < max(2, 0.15 * largest.max())
    )
    if is_small and largest.max() <= 180 and largest.min() <= 90:
        raise InputError(
            f"{entries[0].place}: x {places[0, 0]:.10g} and y {places[0, 1]:.10g} "
            "look like degrees; give --crs EPSG:4326 "
            "if x is the longitude, --columns lat=x,lon=y if it is the "
            "latitude, or --crs local if they are metres"
        )


def _refuse_twins(entries: Sequence[SensorEntry]) -> None:
    places: dict[str, str] = {}
    for entry in entries:
        if entry.id in places:
            raise InputError(
                f"{entry.place}: duplicate sensor id '{entry.id}', as in {places[entry.id]}; "
                "take the ids from another column with --columns id=NAME, or count from 1 with id=none"
            )
        places[entry.id] = entry.place
