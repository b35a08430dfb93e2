"""The planner, and RViz framed on its field."""

from collections.abc import Mapping
from typing import Any

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from uav_mission_planner.ros import launching


def typed(parameters: Mapping[str, Any]) -> dict[str, ParameterValue]:
    # Without its type, launch would read a scenario named 007 as a number.
    return {name: ParameterValue(value, value_type=type(value)) for name, value in parameters.items()}


def nodes(context: LaunchContext) -> list[Action]:
    return [
        Node(
            package=node.package,
            executable=node.executable,
            namespace=context.launch_configurations["namespace"],
            arguments=node.arguments,
            parameters=[typed(node.parameters)] if node.parameters else None,
            output="screen",
        )
        for node in launching.planner_nodes(context.launch_configurations)
    ]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in launching.PLANNER_ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])
