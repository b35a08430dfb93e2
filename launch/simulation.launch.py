"""The planner, the built-in fleet simulator and RViz."""

from launch import LaunchDescription

from uav_mission_planner.ros.bringup.launch_arguments import SIMULATION_ARGUMENTS
from uav_mission_planner.ros.bringup.launch_description import describe
from uav_mission_planner.ros.bringup.launch_programs import simulation_nodes


def generate_launch_description() -> LaunchDescription:
    return describe(SIMULATION_ARGUMENTS, simulation_nodes)
