"""The planner, and RViz framed on its field."""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from uav_mission_planner.ros import launching


def nodes(context: LaunchContext) -> list[Action]:
    return [
        Node(
            package=node.package,
            executable=node.executable,
            namespace=context.launch_configurations["namespace"],
            arguments=node.arguments,
            # With their types, or launch would read a scenario named 007 as a number.
            parameters=[{name: ParameterValue(v, value_type=type(v)) for name, v in node.parameters.items()}],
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
