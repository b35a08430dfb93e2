"""Files as each format version wrote them must always open. Add to these folders; never edit them."""

from pathlib import Path

from uav_mission_planner import Sensor, load_plan, load_scenario
from uav_mission_planner.formats.state_file import load_state

VERSION_1 = Path(__file__).parent / "version_1"


def test_version_1_opens_whole():
    scenario, plan = load_scenario(VERSION_1 / "scenario.yaml"), load_plan(VERSION_1 / "plan.json")
    assert (scenario.fleet[0].airframe.battery_wh, scenario.fleet[0].capacity_j) == (74, 60 * 3600)
    assert (plan.origin, plan.no_fly, plan.geofence) == (scenario.origin, scenario.no_fly, scenario.geofence)
    assert (plan.uavs[0].sensors, plan.unserved[0].id, len(plan.uavs[0].sorties)) == (("a",), "b", 1)
    assert load_state(VERSION_1 / "state.json").field == (Sensor("a", 1, 2, 3),)
