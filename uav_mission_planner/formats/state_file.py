"""What the planner node remembers across a restart."""

from dataclasses import dataclass
from pathlib import Path

from uav_mission_planner.formats.parsing.dataclass_json import load_record, save_record
from uav_mission_planner.model.scenario import Position, Sensor

VERSION = 1


@dataclass(frozen=True)
class Upload:
    id: str
    mbit: float


@dataclass(frozen=True)
class Away:
    """A UAV that was in the air when it was last heard."""

    name: str
    pad: Position | None = None


@dataclass(frozen=True)
class SavedState:
    field: tuple[Sensor, ...] = ()  # as last received, or as in the scenario
    clicked: tuple[Sensor, ...] = ()  # added to it since
    collected: tuple[str, ...] = ()
    uploads: tuple[Upload, ...] = ()  # what has come so far from sensors whose demand is split
    round: str = ""  # see `Briefing`
    withdrawn: tuple[str, ...] = ()
    away: tuple[Away, ...] = ()


def save_state(state: SavedState, path: Path) -> None:
    save_record(state, VERSION, path)


def load_state(path: Path) -> SavedState:
    return load_record(SavedState, VERSION, path)
