"""Scenario files, and bare sensor files read as scenarios."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from uav_mission_planner.formats.airframe_file import DEFAULT_AIRFRAME, load_airframe, read_airframe
from uav_mission_planner.formats.bundled import find_file
from uav_mission_planner.formats.geodesy import to_local
from uav_mission_planner.formats.sensor_table import read_sensor_table
from uav_mission_planner.formats.values import Section, check_version
from uav_mission_planner.formats.yaml_file import read_yaml
from uav_mission_planner.model.airframe import Airframe
from uav_mission_planner.model.errors import InputError, located
from uav_mission_planner.model.scenario import (
    DEFAULT_UAVS,
    Link,
    Origin,
    Position,
    Scenario,
    Sensor,
    Uav,
    resize_fleet,
)

VERSION = 1
KEYS = ("version", "origin", "base", "sensors", "link", "fleet", "altitude_m")
POSITION_KEYS = ("x", "y", "lat", "lon")


def load_scenario(
    source: str | PathLike[str] | None,
    *,
    uavs: int | None = None,
    airframe: str | PathLike[str] | Airframe | None = None,
    base: tuple[float, float] | None = None,
) -> Scenario:
    """Read a scenario, a bare sensor file or a bundled example; None is an empty field.

    The keywords override the file. `uavs` keeps the fleet's first UAVs, or adds copies of its last.
    """
    path = None if source is None else find_file(source, "scenarios")
    if path is not None and path.suffix.lower() in (".yaml", ".yml"):
        with located(path):
            scenario = _ScenarioReader(path).read(base)
    else:
        sensors = [] if path is None else read_sensor_table(path)
        fleet = _uniform_fleet(load_airframe(DEFAULT_AIRFRAME), DEFAULT_UAVS)
        with located(path or "the field"):
            scenario = Scenario(sensors=sensors, fleet=fleet, base=Position(*(base or (0.0, 0.0))))
    return override_fleet(scenario, uavs, airframe)


def override_fleet(
    scenario: Scenario, uavs: int | None, airframe: str | PathLike[str] | Airframe | None
) -> Scenario:
    if airframe is not None:
        chosen = airframe if isinstance(airframe, Airframe) else load_airframe(airframe)
        scenario = replace(scenario, fleet=[replace(uav, airframe=chosen) for uav in scenario.fleet])
    if uavs is not None:
        scenario = replace(scenario, fleet=resize_fleet(scenario.fleet, uavs))
    return scenario


def _uniform_fleet(airframe: Airframe, count: int) -> tuple[Uav, ...]:
    return resize_fleet([Uav(name="uav1", airframe=airframe)], count)


class _ScenarioReader:
    def __init__(self, path: Path) -> None:
        content = read_yaml(path)
        check_version(content, VERSION)
        self._top = Section(content, KEYS)
        self._folder = path.parent
        self._origin = None
        if "origin" in self._top:
            with located("origin"):
                origin = Section(self._top["origin"], ("lat", "lon", "alt_m"))
                self._origin = Origin(origin.number("lat"), origin.number("lon"), **origin.numbers("alt_m"))

    def read(self, base: tuple[float, float] | None) -> Scenario:
        own_base = self._place(self._top, "base") or Position()
        return Scenario(
            sensors=self._sensors(),
            fleet=self._fleet(),
            base=own_base if base is None else Position(*base),
            link=self._link(),
            origin=self._origin,
            **self._top.numbers("altitude_m"),
        )

    def _position(self, section: Section) -> Position:
        if "lat" not in section and "lon" not in section:
            return Position(section.number("x"), section.number("y"))
        if "x" in section or "y" in section:
            raise InputError("give x and y, or lat and lon, not both")
        if self._origin is None:
            raise InputError("a position in lat and lon needs the scenario's origin")
        return to_local(self._origin, section.number("lat"), section.number("lon"))

    def _place(self, section: Section, key: str) -> Position | None:
        with located(key):
            return self._position(Section(section[key], POSITION_KEYS)) if key in section else None

    def _link(self) -> Link:
        keys = ("rate_mbps", "power_w")
        with located("link"):
            return Link(**Section(self._top["link"], keys).numbers(*keys)) if "link" in self._top else Link()

    def _sensors(self) -> list[Sensor]:
        if isinstance(self._top["sensors"], str):
            return read_sensor_table(self._folder / Path(self._top["sensors"]).expanduser())
        return [self._sensor(entry, number) for number, entry in enumerate(self._top.entries("sensors"), 1)]

    def _sensor(self, entry: Any, number: int) -> Sensor:
        with located(f"sensors, entry {number}"):
            section = Section(entry, ("id", *POSITION_KEYS, "demand_mbit"))
            sensor_id = section.text("id", str(number))
        with located(f"sensor '{sensor_id}'"):
            position, demand_mbit = self._position(section), section.number("demand_mbit")
        return Sensor(sensor_id, position.x, position.y, demand_mbit)

    def _fleet(self) -> tuple[Uav, ...]:
        fleet = self._top["fleet"] if "fleet" in self._top else {}  # noqa: SIM401
        if isinstance(fleet, list):
            return tuple(self._uav(entry, number) for number, entry in enumerate(fleet, 1))
        with located("fleet"):
            section = Section(fleet, ("count", "airframe"))
            count = section.integer("count") if "count" in section else DEFAULT_UAVS
            return _uniform_fleet(self._airframe(section), count)

    def _uav(self, entry: Any, number: int) -> Uav:
        with located(f"fleet, entry {number}"):
            section = Section(entry, ("name", "airframe", "max_speed_mps", "home"))
            return Uav(
                name=section.text("name", f"uav{number}"),
                airframe=self._airframe(section),
                home=self._place(section, "home"),
                **section.numbers("max_speed_mps"),
            )

    def _airframe(self, section: Section) -> Airframe:
        with located("airframe"):
            return read_airframe(
                find_file(section.text("airframe", DEFAULT_AIRFRAME), "airframes", self._folder)
            )
