"""The plan as JSON."""

from os import PathLike
from pathlib import Path

from uav_mission_planner.formats.records import load_record, save_record
from uav_mission_planner.model.plan import Plan

VERSION = 1


def save_plan(plan: Plan, path: str | PathLike[str]) -> None:
    save_record(plan, VERSION, Path(path), indent=1)


def load_plan(path: str | PathLike[str]) -> Plan:
    return load_record(Plan, VERSION, Path(path))
