import pytest

from uav_mission_planner import InputError
from uav_mission_planner.ros.launching import PLANNER_ARGUMENTS, planner_nodes
from uav_mission_planner.ros.planner_settings import SETTINGS

DEFAULTS = {name: default for name, (default, _) in PLANNER_ARGUMENTS.items()}


def test_by_default_rviz_gets_a_frame_and_the_planner_its_own_defaults():
    planner, transform, rviz = planner_nodes(DEFAULTS)
    assert planner.parameters == {name: each.default for name, each in SETTINGS.items() if name != "num_uavs"}
    assert (transform.package, transform.arguments[:2]) == ("tf2_ros", ["--frame-id", "map"])
    assert rviz.executable == "rviz2"


def test_arguments_override_the_parameter_file_with_the_right_types(write):
    path = write("p.yaml", "mission_planner: {ros__parameters: {seed: 4, time_weight: 0.1}}")
    arguments = {"params_file": str(path), "time_weight": "1", "num_uavs": "5", "rviz": "False"}
    (planner,) = planner_nodes(DEFAULTS | arguments)
    assert repr(planner.parameters) == "{'seed': 4, 'time_weight': 1.0, 'num_uavs': 5}"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("time_weight", "2"),
        ("num_uavs", "0"),
        ("num_uavs", "2.5"),
        ("rviz", "maybe"),
        ("params_file", "gone"),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(InputError, match=name):
        planner_nodes(DEFAULTS | {name: value})
