"""Receiving a plan whole: its briefing, and a trajectory of the same stamp for each UAV."""

from collections.abc import Callable
from functools import partial

from rcl_interfaces.msg import ParameterEvent
from rclpy.node import Node
from std_msgs.msg import Header
from trajectory_msgs.msg import MultiDOFJointTrajectory

from uav_mission_planner.fleet.briefing import Briefing
from uav_mission_planner.fleet.orders import Order, orders_of
from uav_mission_planner.model.errors import InputError, located
from uav_mission_planner.ros.messages.briefing_message import read_briefing
from uav_mission_planner.ros.messages.plan_messages import read_trajectory
from uav_mission_planner.ros.plumbing.diagnostics import Diagnostics
from uav_mission_planner.ros.plumbing.qos import LATCHED, Inboxes


class PlanInbox:
    """`on_news` gets a briefing that is sent again for the plan already delivered."""

    def __init__(
        self,
        node: Node,
        diagnostics: Diagnostics,
        on_plan: Callable[[Briefing, dict[str, list[Order]], Header], None],
        on_news: Callable[[Briefing], None],
    ) -> None:
        self._diagnostics, self._on_plan, self._on_news = diagnostics, on_plan, on_news
        self._inboxes = Inboxes(node)
        self._briefing: Briefing | None = None
        self._stamp = self._delivered_stamp = None
        self._trajectories: dict[str, MultiDOFJointTrajectory | None] = {}
        node.create_subscription(ParameterEvent, "mission_planner/briefing", self._on_briefing, LATCHED)

    @property
    def is_incomplete(self) -> bool:
        """Whether a newer plan than the last one delivered has begun to arrive."""
        return self._stamp != self._delivered_stamp

    def _on_briefing(self, message: ParameterEvent) -> None:
        with self._diagnostics.reporting("briefing"):
            self._stamp, self._briefing = message.stamp, None
            self._briefing = read_briefing(message)
            for uav in self._briefing.uavs:
                if uav.name not in self._trajectories:
                    self._trajectories[uav.name] = None
                    deliver = partial(self._on_trajectory, uav.name)
                    self._inboxes.open(
                        MultiDOFJointTrajectory, f"{uav.name}/trajectory", deliver, is_latched=True
                    )
            if self._stamp == self._delivered_stamp:
                self._on_news(self._briefing)
        self._deliver_if_whole()

    def _on_trajectory(self, name: str, trajectory: MultiDOFJointTrajectory) -> None:
        self._trajectories[name] = trajectory
        self._deliver_if_whole()

    def _deliver_if_whole(self) -> None:
        if self._briefing is None or self._stamp == self._delivered_stamp:
            return
        received = [self._trajectories[uav.name] for uav in self._briefing.uavs]
        trajectories = [each for each in received if each is not None and each.header.stamp == self._stamp]
        if len(trajectories) == len(received):
            with self._diagnostics.reporting("trajectory"):
                orders = {}
                for uav, trajectory in zip(self._briefing.uavs, trajectories, strict=True):
                    with located(uav.name):
                        sorties = read_trajectory(trajectory, uav)
                        if len(sorties) != len(uav.least_charges):
                            raise InputError("its sorties are not those of the plan's briefing")
                    orders[uav.name] = orders_of(uav, sorties)
                self._on_plan(self._briefing, orders, trajectories[0].header)
                self._delivered_stamp = self._stamp
