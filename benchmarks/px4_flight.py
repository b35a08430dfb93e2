"""Predicted against flown times on a built PX4's SIH simulator, through the planner and the bridge.

python -m benchmarks.px4_flight PX4_DIR [--replan] [--time-scale N]
"""

import argparse
import os
import subprocess
import tempfile
from contextlib import ExitStack
from itertools import combinations
from pathlib import Path

import numpy as np
import rclpy
import shapely
from nav_msgs.msg import Odometry
from std_srvs.srv import SetBool

from benchmarks.tables import print_header, print_row
from uav_mission_planner import Scenario, load_scenario
from uav_mission_planner.airspace.shapes import clearances_m
from uav_mission_planner.px4.sitl import sitl_instances
from uav_mission_planner.ros.bringup.node_process import NodeProcess
from uav_mission_planner.ros.bringup.planner_client import PlannerClient
from uav_mission_planner.ros.messages.plan_messages import seconds_of

SCENARIO = "orchard"
REPLAN_AFTER_SENSORS = 3
FLIGHT_PATIENCE_S = 1800.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("px4_dir", type=Path)
    parser.add_argument("--replan", action="store_true", help="withdraw uav3 in flight")
    parser.add_argument("--time-scale", type=float, default=1.0)
    options = parser.parse_args()
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    scenario, namespace = load_scenario(SCENARIO), f"/flight_{os.getpid()}"
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        for command, environment in sitl_instances(
            options.px4_dir, "sih", scenario, options.time_scale, scratch
        ):
            vehicle = subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.DEVNULL)
            stack.callback(vehicle.wait)
            stack.callback(vehicle.kill)
        for executable, parameters in (
            ("mission_planner", {"scenario": SCENARIO}),
            ("px4_bridge", {"report_battery": False}),
        ):
            stack.callback(NodeProcess(executable, namespace, parameters).stop)
        rclpy.init()
        names = [uav.name for uav in scenario.fleet]
        client = PlannerClient(rclpy.create_node("flight", namespace=namespace), names, lambda: None)
        tracks = {name: client.listen(Odometry, f"{name}/odometry", 100) for name in names}
        _fly(client, len(scenario.sensors), options.replan)
        _report(client.status("px4_bridge"), tracks, scenario)


def _fly(client: PlannerClient, sensor_count: int, replans: bool) -> None:
    def collected() -> int:
        return int(client.status()["collected"])

    client.wait_until_followed(client.next_plan(), "px4_bridge")
    client.wait_for("the vehicles", lambda: client.status("px4_bridge")["level"] == "0")
    print("fleet/start:", client.trigger("fleet/start").message, flush=True)
    if replans:
        client.wait_for("the first sensors", lambda: collected() >= REPLAN_AFTER_SENSORS, FLIGHT_PATIENCE_S)
        client.call(SetBool, "uav3/set_available", SetBool.Request(data=False))
    client.wait_for(
        "the landings", lambda: client.status("px4_bridge")["state"] == "stopped", FLIGHT_PATIENCE_S
    )
    plans = len(client.heard["uav1/trajectory"])
    print(f"{collected()} of {sensor_count} sensors collected, with {plans} plans")


def _report(status: dict[str, str], tracks: dict[str, list[Odometry]], scenario: Scenario) -> None:
    print_header("UAV", "Predicted (s)", "Flown (s)", "Difference (%)", "Nearest to the zone (m)")
    paths_m = {}
    for name, track in tracks.items():
        places = ((seconds_of(each.header.stamp), each.pose.pose.position) for each in track)
        paths_m[name] = {time_s: np.array([place.x, place.y, place.z]) for time_s, place in places}
        line = shapely.LineString([place[:2] for place in paths_m[name].values()])
        clearance_m = clearances_m(scenario.no_fly[0], np.array([line]))[0]
        # A vehicle that a failsafe took over has no times.
        predicted_s, flown_s = (
            float(status.get(f"{name}/{key}", "nan")) for key in ("predicted_s", "flown_s")
        )
        print_row([name, predicted_s, flown_s, 100 * (flown_s / predicted_s - 1), clearance_m])
    gaps_m = (
        np.linalg.norm(first[time_s] - second[time_s])
        for first, second in combinations(paths_m.values(), 2)
        for time_s in first.keys() & second.keys()
    )
    print(f"The least distance between two UAVs was {min(gaps_m):.1f} m")


if __name__ == "__main__":
    main()
