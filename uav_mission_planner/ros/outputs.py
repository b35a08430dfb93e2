"""The planner's latched outputs."""

import re
from collections.abc import Sequence

from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Float64, Float64MultiArray, Header
from trajectory_msgs.msg import MultiDOFJointTrajectory
from visualization_msgs.msg import MarkerArray

from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.plan import Plan, UavPlan
from uav_mission_planner.model.scenario import Scenario, Uav
from uav_mission_planner.ros.markers import scene_markers
from uav_mission_planner.ros.messages import front_message, path_message, trajectory_message
from uav_mission_planner.ros.qos import LATCHED
from uav_mission_planner.views.scene import Scene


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

    def publish(self, uav: UavPlan, header: Header) -> None:
        self._speed.publish(Float64(data=uav.speed_mps))
        self._waypoints.publish(path_message(uav, header))
        self._trajectory.publish(trajectory_message(uav, header))


class PlanOutputs:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._front = node.create_publisher(Float64MultiArray, "~/pareto_front", LATCHED)
        self._markers = node.create_publisher(MarkerArray, "~/markers", LATCHED)
        self._uavs: dict[str, _UavOutputs] = {}

    def advertise(self, fleet: Sequence[Uav]) -> None:
        """Publishers are never removed: a late subscriber must learn that a dropped UAV has no route."""
        for uav in fleet:
            if uav.name not in self._uavs:
                self._uavs[uav.name] = _UavOutputs(self._node, uav.name)

    def publish(self, scenario: Scenario, plan: Plan, header: Header) -> None:
        planned = {uav.name: uav for uav in plan.uavs}
        for name, outputs in self._uavs.items():
            outputs.publish(planned.get(name) or UavPlan(name=name), header)
        self._front.publish(front_message(plan))
        self.show(Scene.of(scenario, plan), header)

    def show(self, scene: Scene, header: Header) -> None:
        self._markers.publish(scene_markers(scene, header))
