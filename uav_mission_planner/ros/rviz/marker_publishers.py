"""The planner's markers: the plan, redrawn as sensors are collected, and the fleet as it moves."""

import time
from collections.abc import Mapping, Set
from dataclasses import replace

from rclpy.node import Node
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from uav_mission_planner.mission.fleet_state import FleetState
from uav_mission_planner.ros.plumbing.qos import LATCHED
from uav_mission_planner.ros.rviz.fleet_markers import fleet_markers
from uav_mission_planner.ros.rviz.scene_markers import scene_markers
from uav_mission_planner.ros.rviz.view_layout import ViewLayout
from uav_mission_planner.views.scene import Scene

DRAWING_SHARE = 0.1  # of the node's time, so that a large field or fleet is redrawn less often


class MarkerPublishers:
    def __init__(self, node: Node) -> None:
        self._markers = node.create_publisher(MarkerArray, "~/markers", LATCHED)
        self._fleet_markers = node.create_publisher(MarkerArray, "~/fleet_markers", LATCHED)
        self._drawn_fleet: object = None
        self._scene_due_s = self._fleet_due_s = 0.0

    def show(self, scene: Scene, header: Header) -> None:
        started_s = time.monotonic()
        self._scene, self._header, self._span_m = scene, header, ViewLayout.of(scene.scenario).span_m
        self._markers.publish(scene_markers(scene, header))
        self._scene_due_s = _due_s(started_s)

    def show_plan(
        self, scene: Scene, collected: Set[str], absences: Mapping[str, str], header: Header
    ) -> None:
        routes = [replace(route, figures=absences.get(route.name, route.figures)) for route in scene.routes]
        self.show(replace(scene, routes=routes, collected=collected), header)

    def refresh(
        self, collected: Set[str], tracker: FleetState, absences: Mapping[str, str], header: Header
    ) -> None:
        if collected is not self._scene.collected and time.monotonic() > self._scene_due_s:
            is_changed, self._scene = (
                collected != self._scene.collected,
                replace(self._scene, collected=collected),
            )
            if is_changed:
                self.show(self._scene, self._header)
        fleet = [(uav.place_m, uav.reported_charge) for uav in tracker.uavs.values()], absences, self._span_m
        if fleet != self._drawn_fleet and (started_s := time.monotonic()) > self._fleet_due_s:
            self._fleet_markers.publish(
                fleet_markers(self._scene.scenario, tracker, absences, self._span_m, header)
            )
            self._drawn_fleet, self._fleet_due_s = fleet, _due_s(started_s)


def _due_s(started_s: float) -> float:
    return started_s + (time.monotonic() - started_s) / DRAWING_SHARE
