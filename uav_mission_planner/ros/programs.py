"""The executables. Each takes seconds to import its node, during which Ctrl-C must end it as well."""

import os
import signal
import sys
from functools import partial
from importlib import import_module

MODULES = {
    "mission_planner": "planner.planner_node",
    "sensor_publisher": "bringup.sensor_publisher",
    "fleet_simulator": "followers.fleet_simulator",
    "px4_bridge": "followers.px4_bridge",
}


def run(executable: str) -> None:
    # By default it would give a traceback; or be lost, as a shell ignores it for a job in the background.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: os._exit(0))
    import_module(f"uav_mission_planner.ros.{MODULES[executable]}").main()


mission_planner, sensor_publisher, fleet_simulator, px4_bridge = (partial(run, name) for name in MODULES)

if __name__ == "__main__":
    run(sys.argv.pop(1))
