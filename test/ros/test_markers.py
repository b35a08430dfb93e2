from pathlib import Path

import pytest
import yaml
from std_msgs.msg import Header
from visualization_msgs.msg import Marker

from test.support import random_scenario, scenario_of
from uav_mission_planner import solve
from uav_mission_planner.ros.bringup import launch_programs
from uav_mission_planner.ros.bringup.launch_arguments import PLANNER_ARGUMENTS, LaunchValues
from uav_mission_planner.ros.rviz.scene_markers import scene_markers
from uav_mission_planner.views.scene import Scene


def markers_of(scenario):
    plan = solve(scenario).select()
    return plan, scene_markers(Scene.of(scenario, plan), Header(frame_id="map")).markers


@pytest.mark.parametrize("rows", [[], [(0, 0, 0)], [(50, 0, 10), (0, 50, 900)]])
def test_the_array_is_one_that_rviz_accepts(rows):
    _, (first, *rest) = markers_of(scenario_of(rows))
    assert (first.action, first.ns, first.header.frame_id) == (Marker.DELETEALL, "", "map")
    assert len({(marker.ns, marker.id) for marker in rest}) == len(rest)
    assert all(marker.ns and marker.color.a > 0 and marker.scale.x > 0 for marker in rest)


def test_a_larger_demand_is_a_larger_sensor():
    _, markers = markers_of(scenario_of([(50, 0, 10), (0, 50, 900)]))
    sizes_m = {marker.pose.position.x: marker.scale.x for marker in markers if marker.ns == "sensors"}
    assert sizes_m[0] > 2 * sizes_m[50]


def test_each_uav_has_a_line_arrows_and_a_label_in_its_own_colour():
    plan, markers = markers_of(random_scenario(12))
    colours = set()
    for uav in plan.uavs:
        own = {marker.type: marker for marker in markers if marker.ns == f"route/{uav.name}"}
        assert own.keys() == {Marker.TRIANGLE_LIST, Marker.TEXT_VIEW_FACING}
        figures = f"{uav.speed_mps:.1f} m/s, {uav.time_s:.0f} s, {uav.energy_j / 1000:.1f} kJ"
        assert figures in own[Marker.TEXT_VIEW_FACING].text
        colours |= {(marker.color.r, marker.color.g, marker.color.b) for marker in own.values()}
    assert len(colours) == 3


@pytest.mark.parametrize("size_m", [100, 5000])
def test_the_launched_view_holds_every_marker_and_text_can_be_read(write, size_m):
    sensors = random_scenario(12, size_m=size_m).sensors
    rows = [(sensor.x + size_m, sensor.y, sensor.demand_mbit) for sensor in sensors]
    path = write("field.csv", "x,y,demand_mbit\n" + "".join(f"{x},{y},{d}\n" for x, y, d in rows))
    rviz = launch_programs.planner_nodes(LaunchValues(PLANNER_ARGUMENTS, {"scenario": str(path)}))[-1]
    view = yaml.safe_load(Path(rviz.arguments[1]).read_text())["Visualization Manager"]["Views"]["Current"]
    for marker in markers_of(scenario_of(rows))[1][1:]:
        for point in marker.points or [marker.pose.position]:
            assert abs(point.x - view["X"]) * view["Scale"] < launch_programs.VIEW_WIDTH_PX / 2
            assert abs(point.y - view["Y"]) * view["Scale"] < launch_programs.VIEW_HEIGHT_PX / 2
        assert not marker.text or marker.scale.z * view["Scale"] > 14
