"""The latched topics that carry a plan."""

import re
from collections.abc import Sequence
from dataclasses import replace

from nav_msgs.msg import Path
from rcl_interfaces.msg import ParameterEvent
from rclpy.node import Node
from std_msgs.msg import Float64, Float64MultiArray, Header
from trajectory_msgs.msg import MultiDOFJointTrajectory

from uav_mission_planner.fleet.briefing import Briefing
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.plan import Plan, UavPlan
from uav_mission_planner.model.scenario import Uav
from uav_mission_planner.ros.messages.briefing_message import briefing_message
from uav_mission_planner.ros.messages.plan_messages import front_message, path_message, trajectory_message
from uav_mission_planner.ros.plumbing.qos import LATCHED


def check_topic_names(fleet: Sequence[Uav]) -> None:
    for uav in fleet:
        if not re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,63}", uav.name) or "__" in uav.name:
            raise InputError(
                f"the UAV name '{uav.name}' cannot be part of a topic: "
                "use up to 64 letters, digits and single underscores, starting with a letter"
            )


class _UavOutputs:
    def __init__(self, node: Node, name: str) -> None:
        self._waypoints = node.create_publisher(Path, f"{name}/waypoints", LATCHED)
        self._speed = node.create_publisher(Float64, f"{name}/commanded_speed", LATCHED)
        self._trajectory = node.create_publisher(MultiDOFJointTrajectory, f"{name}/trajectory", LATCHED)

    def publish(self, uav: UavPlan, header: Header) -> tuple[int, ...]:
        """Returns the trajectory's point for each of its sensors."""
        trajectory, sensor_points = trajectory_message(uav, header)
        self._speed.publish(Float64(data=uav.speed_mps))
        self._waypoints.publish(path_message(uav, header))
        self._trajectory.publish(trajectory)
        return tuple(sensor_points)


class PlanPublishers:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._front = node.create_publisher(Float64MultiArray, "~/pareto_front", LATCHED)
        self._briefings = node.create_publisher(ParameterEvent, "~/briefing", LATCHED)
        self._briefing: Briefing | None = None
        self._uavs: dict[str, _UavOutputs] = {}

    def advertise(self, fleet: Sequence[Uav]) -> None:
        """Publishers are never removed: a late subscriber must learn that a dropped UAV has no route."""
        for uav in fleet:
            if uav.name not in self._uavs:
                self._uavs[uav.name] = _UavOutputs(self._node, uav.name)

    def publish(self, plan: Plan, briefing: Briefing, header: Header) -> None:
        planned = {uav.name: uav for uav in plan.uavs}
        points = {
            name: own.publish(planned.get(name) or UavPlan(name=name), header)
            for name, own in self._uavs.items()
        }
        uavs = (
            replace(uav, sensors=planned[uav.name].sensors, sensor_points=points[uav.name])
            for uav in briefing.uavs
        )
        self._briefing, self._stamp = replace(briefing, uavs=tuple(uavs)), header.stamp
        self._briefings.publish(briefing_message(self._briefing, self._stamp))
        self._front.publish(front_message(plan))

    def mark_outdated(self, cause: str) -> None:
        """The last plan stays latched, so its followers are told not to start it. Empty takes that back."""
        if self._briefing is not None and self._briefing.outdated != cause:
            self._briefing = replace(self._briefing, outdated=cause)
            self._briefings.publish(briefing_message(self._briefing, self._stamp))
