"""On Humble, whose rclpy lacks what the nodes need, they say so and the rest still works."""

import os
import subprocess
import sys

import pytest


@pytest.fixture
def on_humble(tmp_path):
    """Runs Python with a stand-in for Humble's rclpy, which has qos_event and no event_handler."""
    (tmp_path / "rclpy").mkdir()
    for module in ("__init__", "qos_event"):
        (tmp_path / "rclpy" / f"{module}.py").touch()
    path = os.pathsep.join([str(tmp_path), *filter(None, [os.environ.get("PYTHONPATH")])])
    environment = os.environ | {"PYTHONPATH": path, "ROS_DISTRO": "humble"}
    return lambda *words: subprocess.run(
        [sys.executable, *words], env=environment, capture_output=True, text=True, timeout=120
    )


@pytest.mark.parametrize("module", ["bringup.sensor_publisher", "bringup.launch_description"])
def test_the_nodes_and_launch_files_name_the_cause_and_what_works(on_humble, module):
    done = on_humble("-m", f"uav_mission_planner.ros.{module}")
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1
    assert "(ROS 2 Humble) is too old" in line
    assert "Jazzy and Kilted" in line


def test_the_command_line_still_works(on_humble):
    assert on_humble("-m", "uav_mission_planner.cli", "--help").returncode == 0
