import pytest

from uav_mission_planner import InputError, load_scenario, solve
from uav_mission_planner.formats.geo.geodesy import to_local
from uav_mission_planner.ros.bringup.launch_arguments import (
    PLANNER_ARGUMENTS,
    PX4_ARGUMENTS,
    SIMULATION_ARGUMENTS,
    planner_nodes,
    px4_nodes,
    simulation_nodes,
)
from uav_mission_planner.ros.planner.planner_settings import SETTINGS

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


def launched(programs, arguments, **given):
    return programs({name: default for name, (default, _) in arguments.items()} | {"rviz": "false"} | given)


@pytest.fixture
def px4_dir(tmp_path):
    """A stand-in for a built PX4: the files that are looked for, and nothing in them."""
    (tmp_path / "build/px4_sitl_default/etc/init.d-posix").mkdir(parents=True)
    (tmp_path / "build/px4_sitl_default/bin").mkdir()
    (tmp_path / "build/px4_sitl_default/bin/px4").touch(0o755)
    return tmp_path


def test_the_simulation_flies_the_example_unasked():
    planner, simulator = launched(simulation_nodes, SIMULATION_ARGUMENTS, time_scale="20")
    assert planner.parameters["scenario"] == "example"
    assert simulator.parameters == {"time_scale": 20.0, "auto_start": True}


def test_attached_vehicles_are_x500s_that_wait_for_their_go():
    planner, bridge = launched(px4_nodes, PX4_ARGUMENTS)
    assert planner.parameters["airframe"] == "x500"
    assert (bridge.parameters["auto_go"], bridge.parameters["report_battery"]) == (False, True)


def test_each_started_vehicle_stands_on_its_pad(px4_dir):
    given = {"px4_dir": str(px4_dir), "num_uavs": "4"}
    scenario = load_scenario("example", uavs=4, airframe="x500")
    pads = [uav.home for uav in solve(scenario, time_limit_s=0.05).select().uavs]
    _, bridge, *vehicles = launched(px4_nodes, PX4_ARGUMENTS, simulator="sih", **given)
    assert (bridge.parameters["auto_go"], bridge.parameters["report_battery"]) == (True, False)
    for number, ((command, environment), pad) in enumerate(zip(vehicles, pads, strict=True)):
        home = to_local(
            scenario.origin, float(environment["PX4_HOME_LAT"]), float(environment["PX4_HOME_LON"])
        )
        assert (home.x, home.y) == pytest.approx((pad.x, pad.y), abs=0.01)
        assert (command[2:4], environment["PX4_SIM_MODEL"]) == (["-i", str(number)], "sihsim_quadx")
        assert (environment["PX4_PARAM_SIH_KDV"], environment["PX4_PARAM_IMU_GYRO_CAL_EN"]) == ("0.2", "0")

    (px4_dir / "build/px4_sitl_default/bin/px4-gz_bridge").touch()
    worlds = [vehicle.environment for vehicle in launched(px4_nodes, PX4_ARGUMENTS, **given)[2:]]
    assert [each["PX4_GZ_MODEL_POSE"] for each in worlds] == [f"{pad.x:.3f},{pad.y:.3f}" for pad in pads]
    assert ["PX4_GZ_STANDALONE" in each for each in worlds] == [False, True, True, True]
    assert {(each["PX4_SIM_MODEL"], each["PX4_HOME_LAT"]) for each in worlds} == {("gz_x500", "47.397742")}


def test_a_wrong_px4_folder_or_a_missing_origin_is_named(px4_dir, write):
    for given, cause in [
        ({"px4_dir": str(px4_dir / "gone")}, "gone is not a folder"),
        ({"px4_dir": str(px4_dir / "build")}, "has no built PX4"),
        ({"px4_dir": str(px4_dir)}, "built without Gazebo"),
        ({"px4_dir": str(px4_dir), "simulator": "jmavsim"}, "must be gazebo or sih"),
        ({"scenario": str(write("s.yaml", "sensors: []"))}, "add origin"),
    ]:
        with pytest.raises(InputError, match=cause):
            launched(px4_nodes, PX4_ARGUMENTS, **given)
