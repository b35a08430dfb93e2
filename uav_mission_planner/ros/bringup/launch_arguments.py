"""What the launch files work out, kept here so that it is tested without the launch package."""

import atexit
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from uav_mission_planner.fleet.simulated_vehicle import TIME_SCALES
from uav_mission_planner.formats.bundled import config_folder
from uav_mission_planner.formats.parsing.checked_mapping import parse_number
from uav_mission_planner.formats.scenario_file import load_scenario
from uav_mission_planner.model.errors import InputError, check_integer, check_number, check_positive
from uav_mission_planner.model.scenario import MAX_UAVS, Scenario
from uav_mission_planner.px4.sitl import Instance, required_origin, sitl_instances
from uav_mission_planner.ros.rviz.view_layout import EAST, NORTH, WEST, ViewLayout

# The 3D view that the window of config/planner.rviz leaves, less a margin.
VIEW_WIDTH_PX, VIEW_HEIGHT_PX = 1100, 680

# Name: default, description. An empty value leaves the choice to the parameter file.
PLANNER_ARGUMENTS = {
    "scenario": ("", "A scenario, a sensor file or an example's name; empty to wait for sensor_nodes"),
    "num_uavs": ("", "The fleet's size; by default the scenario's, or 3"),
    "time_weight": ("", "From 0, the thriftiest plan, to 1, the fastest; by default 0.5"),
    "airframe": ("", "A preset or an airframe file for every UAV; by default the scenario's"),
    "namespace": ("", "Moves every node, topic and service"),
    "rviz": ("true", "Whether to open RViz"),
    "view_size_m": ("", "The side of the field that RViz opens on; by default the scenario's, or 1000"),
    "params_file": (str(config_folder() / "planner.yaml"), "The planner's other parameters"),
}
_EXAMPLE = {"scenario": ("example", "A scenario, a sensor file or an example's name")}
SIMULATION_ARGUMENTS = (
    PLANNER_ARGUMENTS
    | _EXAMPLE
    | {
        "time_scale": ("5", "Simulated seconds for each real one"),
        "auto_start": ("true", "Whether the fleet sets off without a call to fleet/start"),
    }
)
PX4_ARGUMENTS = (
    PLANNER_ARGUMENTS
    | _EXAMPLE
    | {
        "airframe": ("x500", "A preset or an airframe file for every UAV"),
        "px4_dir": (
            "",
            "A built PX4-Autopilot, to start a vehicle for each UAV; empty to attach to running ones",
        ),
        "simulator": ("gazebo", "With px4_dir: gazebo, or sih, which is built into PX4"),
        "time_scale": ("1", "With px4_dir: simulated seconds for each real one"),
        "connections": ("", "MAVSDK addresses, between commas; by default SITL's ports on loopback"),
        "system_ids": ("", "Such as uav1=7,uav2=3; by default they count from 1 in the fleet's order"),
        "auto_go": ("", "Whether to take off after a battery swap unasked; by default only with px4_dir"),
        "report_battery": ("", "Set false for SITL, whose battery is a timer; by default false with px4_dir"),
    }
)


@dataclass(frozen=True)
class LaunchedNode:
    package: str
    executable: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    arguments: Sequence[str] = ()


def planner_nodes(arguments: Mapping[str, str]) -> list[LaunchedNode]:
    """A bad argument or scenario stops the launch here, before any process starts."""
    return _planner_nodes(arguments)[1]


def simulation_nodes(arguments: Mapping[str, str]) -> list[LaunchedNode]:
    parameters = {
        "time_scale": _time_scale(arguments),
        "auto_start": _is_on("auto_start", arguments["auto_start"]),
    }
    return [*planner_nodes(arguments), LaunchedNode("uav_mission_planner", "fleet_simulator", parameters)]


def px4_nodes(arguments: Mapping[str, str]) -> list[LaunchedNode | Instance]:
    scenario, nodes = _planner_nodes(arguments)
    required_origin(scenario)
    vehicles = []
    if is_simulated := bool(arguments["px4_dir"]):
        scratch = Path(tempfile.mkdtemp(prefix="uav_mission_px4_"))
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        px4_dir, time_scale = Path(arguments["px4_dir"]), _time_scale(arguments)
        vehicles = sitl_instances(px4_dir, arguments["simulator"], scenario, time_scale, scratch)
    parameters: dict[str, Any] = {name: arguments[name] for name in ("connections", "system_ids")}
    for name, default in (("auto_go", is_simulated), ("report_battery", not is_simulated)):
        parameters[name] = _is_on(name, arguments[name] or str(default))
    return [*nodes, LaunchedNode("uav_mission_planner", "px4_bridge", parameters), *vehicles]


def _time_scale(arguments: Mapping[str, str]) -> float:
    time_scale = parse_number("time_scale", arguments["time_scale"])
    check_number("time_scale", time_scale, *TIME_SCALES)
    return time_scale


def _planner_nodes(arguments: Mapping[str, str]) -> tuple[Scenario, list[LaunchedNode]]:
    parameters = _planner_parameters(arguments)
    scenario = load_scenario(
        parameters.get("scenario") or None,
        uavs=parameters.get("num_uavs"),
        airframe=parameters.get("airframe") or None,
    )
    nodes = [LaunchedNode("uav_mission_planner", "mission_planner", parameters)]
    if _is_on("rviz", arguments["rviz"]):
        frame_id = parameters.get("frame_id", "map")
        config = _fitted_rviz_config(scenario, frame_id, arguments["view_size_m"])
        # RViz has no fixed frame until some transform names it. A child of our own moves nobody's frames.
        frames = ["--frame-id", frame_id, "--child-frame-id", "uav_mission_origin"]
        nodes.append(LaunchedNode("tf2_ros", "static_transform_publisher", arguments=frames))
        nodes.append(LaunchedNode("rviz2", "rviz2", arguments=["-d", str(config)]))
    return scenario, nodes


def _planner_parameters(arguments: Mapping[str, str]) -> dict[str, Any]:
    """The parameter file's values under the launch arguments."""
    path = Path(arguments["params_file"])
    try:
        sections = yaml.safe_load(path.read_text())
        parameters = {
            name: value
            for node, section in sections.items()
            if node.rsplit("/", 1)[-1] in ("**", "mission_planner")
            for name, value in section["ros__parameters"].items()
        }
    except (OSError, ValueError, yaml.YAMLError, AttributeError, KeyError, TypeError) as error:
        raise InputError(f"params_file {path} is not a readable parameter file: {error}") from None
    parameters.update({name: arguments[name] for name in ("scenario", "airframe") if arguments[name]})
    if arguments["time_weight"]:
        parameters["time_weight"] = parse_number("time_weight", arguments["time_weight"])
        check_number("time_weight", parameters["time_weight"], 0, 1)
    if arguments["num_uavs"]:
        count = parse_number("num_uavs", arguments["num_uavs"])
        parameters["num_uavs"] = int(count) if count.is_integer() else count
        check_integer("num_uavs", parameters["num_uavs"], 1, MAX_UAVS)
    return parameters


def _is_on(name: str, value: str) -> bool:
    if value.lower() not in ("true", "false", "1", "0"):
        raise InputError(f"{name} must be true or false, not '{value}'")
    return value.lower() in ("true", "1")


def _fitted_rviz_config(scenario: Scenario, frame_id: str, view_size_m: str) -> Path:
    """A copy of the RViz configuration whose camera frames the field. RViz cannot fit a view itself."""
    layout = ViewLayout.of(scenario)
    if view_size_m:
        layout = ViewLayout(layout.centre_m, parse_number("view_size_m", view_size_m))
        check_positive("view_size_m", layout.span_m)
    config = yaml.safe_load((config_folder() / "planner.rviz").read_text())
    manager = config["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = frame_id
    east_m, north_m, _ = layout.at((WEST + EAST) / 2, 0).tolist()
    pixels_per_span = min(VIEW_WIDTH_PX / (EAST - WEST), VIEW_HEIGHT_PX / (2 * NORTH))
    manager["Views"]["Current"].update(X=east_m, Y=north_m, Scale=pixels_per_span / layout.span_m)
    with tempfile.NamedTemporaryFile("w", prefix="uav_mission_", suffix=".rviz", delete=False) as file:
        yaml.safe_dump(config, file)
    atexit.register(Path(file.name).unlink, missing_ok=True)
    return Path(file.name)
