"""The planner, and RViz framed on its field."""

from launch import LaunchDescription

from uav_mission_planner.ros.bringup.launch_arguments import PLANNER_ARGUMENTS
from uav_mission_planner.ros.bringup.launch_description import describe
from uav_mission_planner.ros.bringup.launch_programs import planner_nodes


def generate_launch_description() -> LaunchDescription:
    return describe(PLANNER_ARGUMENTS, planner_nodes)
