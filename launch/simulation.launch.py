"""The planner, the built-in fleet simulator and RViz."""

from launch import LaunchDescription

from uav_mission_planner.ros.bringup.launch_arguments import SIMULATION_ARGUMENTS, simulation_nodes
from uav_mission_planner.ros.bringup.launch_description import describe


def generate_launch_description() -> LaunchDescription:
    return describe(SIMULATION_ARGUMENTS, simulation_nodes)
