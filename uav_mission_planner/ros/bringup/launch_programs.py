"""The programs that each launch file starts, worked out here so that it is tested without the launch package.

A bad argument or scenario stops the launch here, before any process starts.
"""

import atexit
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from uav_mission_planner.formats.scenario_file import load_node_scenario, override_fleet
from uav_mission_planner.model.scenario import Scenario
from uav_mission_planner.px4.sitl import Instance, required_origin, sitl_instances
from uav_mission_planner.ros.bringup.launch_arguments import BRIDGE, PLANNER, SIMULATOR, LaunchValues
from uav_mission_planner.ros.bringup.params_file import params_text
from uav_mission_planner.ros.rviz.fitted_config import fitted_config

PACKAGE = "uav_mission_planner"
WATCHING_TIME_SCALE = 5.0


@dataclass(frozen=True)
class LaunchedNode:
    package: str
    executable: str
    parameters: Mapping[str, Any]
    arguments: Sequence[str] = ()

    def write_parameters(self) -> Path:
        """The user's file is not passed on beside this one, as rcl would let its named sections win."""
        path = _scratch_folder() / f"{self.executable}.yaml"
        path.write_text(params_text(self.parameters), encoding="utf-8")
        return path


def planner_nodes(values: LaunchValues) -> list[LaunchedNode]:
    return _planner_nodes(values)[1]


def simulation_nodes(values: LaunchValues) -> list[LaunchedNode]:
    parameters = values.parameters(SIMULATOR)
    # Whoever publishes /clock sets the pace.
    parameters.setdefault("time_scale", 1.0 if parameters.get("use_sim_time") else WATCHING_TIME_SCALE)
    return [*planner_nodes(values), LaunchedNode(PACKAGE, SIMULATOR, parameters)]


def px4_nodes(values: LaunchValues) -> list[LaunchedNode | Instance]:
    scenario, nodes = _planner_nodes(values)
    required_origin(scenario)
    vehicles = []
    if is_simulated := bool(values["px4_dir"]):
        px4_dir, time_scale = Path(values["px4_dir"]), values["time_scale"] or 1.0
        vehicles = sitl_instances(px4_dir, values["simulator"] or "", scenario, time_scale, _scratch_folder())
    parameters = {"auto_go": is_simulated, "report_battery": not is_simulated} | values.parameters(BRIDGE)
    return [*nodes, LaunchedNode(PACKAGE, BRIDGE, parameters), *vehicles]


def _planner_nodes(values: LaunchValues) -> tuple[Scenario, list[LaunchedNode]]:
    parameters = values.parameters(PLANNER)
    as_read, _ = load_node_scenario(parameters.get("scenario") or None)
    scenario = override_fleet(as_read, parameters.get("num_uavs"), parameters.get("airframe") or None)
    nodes = [LaunchedNode(PACKAGE, PLANNER, parameters)]
    if values["rviz"]:
        frame_id = parameters.get("frame_id", "map")
        config = _scratch_folder() / "planner.rviz"
        config.write_text(fitted_config(scenario, frame_id, values["view_size_m"]))
        # RViz has no fixed frame until some transform names it. A child of our own moves nobody's frames.
        frames = ["--frame-id", frame_id, "--child-frame-id", "uav_mission_origin"]
        nodes.append(LaunchedNode("tf2_ros", "static_transform_publisher", values.clock(), frames))
        nodes.append(LaunchedNode("rviz2", "rviz2", values.clock(), ["-d", str(config)]))
    return scenario, nodes


def _scratch_folder() -> Path:
    """A new one, which goes when the launch ends."""
    folder = Path(tempfile.mkdtemp(prefix="uav_mission_"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
