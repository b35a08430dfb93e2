"""The plan as JSON."""

import json
from os import PathLike
from pathlib import Path

from uav_mission_planner.formats.files import write_atomically
from uav_mission_planner.model.plan import Plan

VERSION = 1


def save_plan(plan: Plan, path: str | PathLike[str]) -> None:
    text = json.dumps({"version": VERSION, **vars(plan)}, default=vars, indent=1, allow_nan=False)
    write_atomically(Path(path), f"{text}\n".encode())
