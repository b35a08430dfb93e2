"""The little of a launch file that needs the launch package."""

from collections.abc import Callable, Mapping, Sequence

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from uav_mission_planner.px4.sitl import Instance
from uav_mission_planner.ros.bringup.launch_arguments import LaunchedNode


def describe(
    arguments: Mapping[str, tuple[str, str]],
    programs: Callable[[Mapping[str, str]], Sequence[LaunchedNode | Instance]],
) -> LaunchDescription:
    def actions(context: LaunchContext) -> list[Action]:
        values = context.launch_configurations
        return [_action(program, values["namespace"]) for program in programs(values)]

    declared = [
        DeclareLaunchArgument(name, default_value=default, description=text)
        for name, (default, text) in arguments.items()
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=actions)])


def _action(program: LaunchedNode | Instance, namespace: str) -> Action:
    if isinstance(program, Instance):
        return ExecuteProcess(cmd=program.command, additional_env=program.environment, output="log")
    # Without its type, launch would read a scenario named 007 as a number.
    typed = {
        name: ParameterValue(value, value_type=type(value)) for name, value in program.parameters.items()
    }
    return Node(
        package=program.package,
        executable=program.executable,
        namespace=namespace,
        arguments=program.arguments,
        parameters=[typed] if typed else None,
        output="screen",
    )
