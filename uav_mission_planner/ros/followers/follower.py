"""What `fleet_simulator` and `px4_bridge` share: plans in, reports out, and the `fleet/` services."""

import math
import time
from collections.abc import Callable
from functools import partial

from geometry_msgs.msg import Point, Vector3
from nav_msgs.msg import Odometry
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rclpy.task import Future
from sensor_msgs.msg import BatteryState, TimeReference
from std_msgs.msg import Header, String
from std_srvs.srv import Trigger

from uav_mission_planner.fleet.briefing import Briefing
from uav_mission_planner.fleet.dispatcher import Dispatcher
from uav_mission_planner.fleet.orders import Order
from uav_mission_planner.fleet.pilot import Pilot
from uav_mission_planner.fleet.vehicle import Telemetry, Vehicle
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.ros.followers.plan_inbox import PlanInbox
from uav_mission_planner.ros.messages.plan_messages import seconds_of, time_message
from uav_mission_planner.ros.plumbing.diagnostics import Diagnostics
from uav_mission_planner.ros.plumbing.qos import HISTORY_DEPTH, LATCHED

STEP_S = 0.05
STEPS_PER_REPORT = 2
STEPS_PER_BATTERY_REPORT = 10
PATIENCE_S = 60.0  # of a caller, for the vehicles to confirm its command
# A planner that starts again gets what was collected while it was away.
HISTORY = QoSProfile(depth=HISTORY_DEPTH, reliability=LATCHED.reliability, durability=LATCHED.durability)


class _Reporter:
    def __init__(self, node: Node, name: str) -> None:
        self._name = name
        self._odometry = node.create_publisher(Odometry, f"{name}/odometry", 10)
        self._battery = node.create_publisher(BatteryState, f"{name}/battery", 10)
        self._progress = node.create_publisher(TimeReference, f"{name}/progress", HISTORY)
        self._reported: tuple[Header, float, str] | None = None

    def odometry(self, now: Telemetry, header: Header) -> None:
        """The child frame is not turned, so its velocities are east, north and up."""
        odometry = Odometry(header=header, child_frame_id=self._name)
        odometry.pose.pose.position = Point(**dict(zip("xyz", map(float, now.place_m), strict=True)))
        odometry.twist.twist.linear = Vector3(**dict(zip("xyz", now.velocity_mps, strict=True)))
        self._odometry.publish(odometry)

    def battery(self, charge: float, header: Header) -> None:
        unmeasured = ("voltage", "temperature", "current", "charge", "capacity", "design_capacity")
        self._battery.publish(
            BatteryState(
                header=header, percentage=charge, present=True, **dict.fromkeys(unmeasured, math.nan)
            )
        )

    def progress(self, plan: Header, state: str, plan_time_s: float | None = None) -> None:
        """Only when it changes."""
        if plan_time_s is None:
            plan_time_s = self._reported[1] if self._reported and self._reported[0] == plan else 0.0
        if (plan, plan_time_s, state) != self._reported:
            self._reported = (plan, plan_time_s, state)
            self._progress.publish(
                TimeReference(header=plan, time_ref=time_message(plan_time_s), source=state)
            )


class Follower:
    """`before_step` is called before the pilots look at their vehicles."""

    def __init__(
        self,
        node: Node,
        vehicle_for: Callable[[str, int], Vehicle],
        auto_go: bool,
        before_step: Callable[[], None] = lambda: None,
    ) -> None:
        self._node, self._before_step = node, before_step
        self.diagnostics = Diagnostics(node, state="stopped")
        self.dispatcher = Dispatcher(vehicle_for, auto_go)
        self._inbox = PlanInbox(node, self.diagnostics, self._on_plan, self._on_news)
        self._plan = Header()
        self._reporters: dict[str, _Reporter] = {}
        self._collected = node.create_publisher(String, "collected", HISTORY)
        self._collected_sent = self._steps = 0
        self._callers: list[tuple[Future, float]] = []  # with when their patience ends
        self._serve("fleet/start", self.start)
        self._serve("fleet/pause", self.dispatcher.pause)
        self._serve("fleet/return_home", self.dispatcher.return_home)
        node.create_timer(STEP_S, self._step)

    def start(self, only: str | None = None) -> None:
        if self._inbox.is_incomplete:
            raise InputError("a new plan has not arrived whole; try again, or see /diagnostics")
        self.dispatcher.start(only)

    def _on_plan(self, briefing: Briefing, orders: dict[str, list[Order]], header: Header) -> None:
        known = self.dispatcher.briefing
        self.dispatcher.adopt(briefing, orders)
        self._plan = header
        if known is not None and known.round != briefing.round:
            self._node.destroy_publisher(self._collected)  # and with it a history that no longer holds
            self._collected, self._collected_sent = (
                self._node.create_publisher(String, "collected", HISTORY),
                0,
            )
        for sensor in {sensor for uav in briefing.uavs for sensor in uav.sensors} & set(
            self.dispatcher.collected
        ):
            self._collected.publish(String(data=sensor))  # the planner may have missed it
        for name in self.dispatcher.pilots.keys() - self._reporters.keys():
            self._reporters[name] = _Reporter(self._node, name)
            self._serve(f"{name}/go", partial(self.start, name))

    def _on_news(self, briefing: Briefing) -> None:
        self.dispatcher.briefing = briefing

    def _serve(self, name: str, command: Callable[[], None]) -> None:
        async def answer(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            try:
                command()
            except InputError as error:
                response.success, response.message = False, str(error)
                return response
            self._callers.append((outcome := Future(), time.monotonic() + PATIENCE_S))
            response.success, response.message = await outcome
            return response

        # Reentrant, or a caller who waits would hold up the very steps that it waits for.
        self._node.create_service(Trigger, name, answer, callback_group=ReentrantCallbackGroup())

    def _step(self) -> None:
        self._before_step()
        self._steps += 1
        pilots, finished = self.dispatcher.pilots, self.dispatcher.step()
        for sensor in self.dispatcher.collected[self._collected_sent :]:
            self._collected.publish(String(data=sensor))
        self._collected_sent = len(self.dispatcher.collected)
        for name, stop in finished:
            self._reporters[name].progress(self._plan, pilots[name].state, stop.arrival_s + stop.hold_s)
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=self._plan.frame_id)
        for name, pilot in pilots.items():
            self._report(self._reporters[name], pilot, header)
        self._diagnose()
        self._answer_callers()

    def _report(self, reporter: _Reporter, pilot: Pilot, header: Header) -> None:
        reporter.progress(self._plan, pilot.state)
        if (now := pilot.telemetry) is not None:
            if now.charge is not None and self._steps % STEPS_PER_BATTERY_REPORT == 0:
                reporter.battery(now.charge, header)
            if self._steps % STEPS_PER_REPORT == 0:
                reporter.odometry(now, header)

    def _diagnose(self) -> None:
        pilots = self.dispatcher.pilots
        values = {}
        for name, pilot in pilots.items():
            values[f"{name}/state"] = pilot.state
            for key, time_s in zip(("predicted_s", "flown_s"), pilot.landing_s or (), strict=False):
                values[f"{name}/{key}"] = f"{time_s:.1f}"
            if pilot.fault:
                self.diagnostics.fail(
                    name, f"{pilot.fault}; it is left alone until {name}/go or a fleet/ service"
                )
            else:
                self.diagnostics.clear(name)
        self.diagnostics.warn(
            "; ".join(f"{name} {pilot.concern}" for name, pilot in pilots.items() if pilot.concern)
        )
        self.diagnostics.update_if_changed(
            state=self.dispatcher.mode.value,
            plan_stamp_s=seconds_of(self._plan.stamp),
            collected=len(self.dispatcher.collected),
            **values,
        )

    def _answer_callers(self) -> None:
        pilots = self.dispatcher.pilots
        is_settled = not any(pilot.is_changing_over for pilot in pilots.values())
        for outcome, patient_until_s in self._callers:
            if is_settled or time.monotonic() > patient_until_s:
                troubles = {name: pilot.trouble for name, pilot in pilots.items()}
                message = "; ".join(
                    f"{name} {troubles[name] or 'is ' + pilots[name].state}" for name in pilots
                )
                outcome.set_result((is_settled and not any(troubles.values()), message))
        self._callers = [caller for caller in self._callers if not caller[0].done()]
