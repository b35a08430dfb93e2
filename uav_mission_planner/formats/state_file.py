"""What the planner node remembers across a restart."""

import json
from dataclasses import dataclass
from pathlib import Path

from uav_mission_planner.formats.files import read_text, write_atomically
from uav_mission_planner.formats.values import Section, check_version
from uav_mission_planner.model.errors import InputError, located
from uav_mission_planner.model.scenario import Sensor

VERSION = 1


@dataclass(frozen=True)
class SavedState:
    field: tuple[Sensor, ...] = ()  # as last received, or as in the scenario
    clicked: tuple[Sensor, ...] = ()  # added to it since


def save_state(state: SavedState, path: Path) -> None:
    write_atomically(path, json.dumps({"version": VERSION, **vars(state)}, default=vars).encode())


def load_state(path: Path) -> SavedState:
    with located(path):
        try:
            content = json.loads(read_text(path))
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"not valid JSON: {error}") from None
        check_version(content, VERSION)
        section = Section(content, ("version", "field", "clicked"))
        return SavedState(_sensors(section, "field"), _sensors(section, "clicked"))


def _sensors(section: Section, key: str) -> tuple[Sensor, ...]:
    rows = (Section(entry, ("id", "x", "y", "demand_mbit")) for entry in section.entries(key))
    return tuple(
        Sensor(row.text("id"), row.number("x"), row.number("y"), row.number("demand_mbit")) for row in rows
    )
