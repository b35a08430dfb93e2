"""Files as each format version wrote them must always open. Add to these folders; never edit them.

In version_1, release 0.1.0 wrote airframe.yaml (`calibrate`), plan_in_sorties.json (`plan farm`),
journal.jsonl (`study --quick`) and state_in_flight.json (the planner node).
No command writes a scenario, so scenario.yaml is one that it read.
"""

import json
from pathlib import Path

import pytest
import yaml

from uav_mission_planner import Sensor, load_plan, load_scenario
from uav_mission_planner.formats.airframe_file import load_airframe
from uav_mission_planner.formats.state_file import load_state
from uav_mission_planner.study.runner import read_journal

VERSION_1 = Path(__file__).parent / "version_1"


def assert_holds(loaded, stored, where):
    """Every stored value is in what was loaded, which may have gained others since."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(getattr(loaded, key), value, f"{where}.{key}")
    elif isinstance(stored, list):
        assert len(loaded) == len(stored), where
        for number, value in enumerate(stored):
            assert_holds(loaded[number], value, f"{where}[{number}]")
    else:
        assert loaded == stored, where


def test_version_1_opens_whole():
    scenario, plan = load_scenario(VERSION_1 / "scenario.yaml"), load_plan(VERSION_1 / "plan.json")
    assert (scenario.fleet[0].airframe.battery_wh, scenario.fleet[0].capacity_j) == (74, 60 * 3600)
    assert (plan.origin, plan.no_fly, plan.geofence) == (scenario.origin, scenario.no_fly, scenario.geofence)
    assert (plan.uavs[0].sensors, plan.unserved[0].id, len(plan.uavs[0].sorties)) == (("a",), "b", 1)
    assert load_state(VERSION_1 / "state.json").field == (Sensor("a", 1, 2, 3),)


@pytest.mark.parametrize(
    ("name", "load", "parse"),
    [
        ("airframe.yaml", load_airframe, yaml.safe_load),
        ("plan.json", load_plan, json.loads),
        ("plan_in_sorties.json", load_plan, json.loads),
        ("state.json", load_state, json.loads),
        ("state_in_flight.json", load_state, json.loads),
    ],
)
def test_no_value_of_a_version_1_record_is_lost(name, load, parse):
    stored = parse((VERSION_1 / name).read_text())
    assert stored.pop("version") == 1
    assert_holds(load(VERSION_1 / name), stored, name)


def test_no_value_of_a_version_1_scenario_is_lost():
    scenario = load_scenario(VERSION_1 / "scenario.yaml")
    stored = yaml.safe_load((VERSION_1 / "scenario.yaml").read_text())
    assert stored.pop("version") == 1
    assert stored["fleet"][0].pop("airframe") == "airframe.yaml"
    assert scenario.fleet[0].airframe == load_airframe(VERSION_1 / "airframe.yaml")
    assert_holds(scenario, stored, "scenario.yaml")


def test_no_run_of_a_version_1_journal_is_lost():
    """The reader passes over a line that it cannot use, so a lost run would raise no error."""
    path = VERSION_1 / "journal.jsonl"
    entries = [json.loads(line) for line in path.read_text().splitlines() if line]
    results = list(read_journal(path).values())
    assert len(results) == len(entries) == 26
    for result, entry in zip(results, entries, strict=True):
        assert_holds(result, {key: entry[key] for key in entry.keys() - {"version"}}, entry["run"])
