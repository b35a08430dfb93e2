"""`mission_planner`: sensors in; waypoints and speeds out."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from geometry_msgs.msg import PointStamped
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from uav_mission_planner.model.errors import InputError, UnsafePlanError
from uav_mission_planner.ros.cloud import read_cloud
from uav_mission_planner.ros.diagnostics import Diagnostics
from uav_mission_planner.ros.field import Field
from uav_mission_planner.ros.messages import seconds_of
from uav_mission_planner.ros.outputs import PlanOutputs
from uav_mission_planner.ros.planner_settings import PlannerSettings
from uav_mission_planner.ros.qos import Inbox
from uav_mission_planner.ros.running import run_node
from uav_mission_planner.ros.worker import Request, Search, SearchWorker
from uav_mission_planner.search.front import Front
from uav_mission_planner.views.scene import Scene
from uav_mission_planner.views.table import plan_summary

MOST_REASONS = 5


class MissionPlanner(Node):
    def __init__(self) -> None:
        super().__init__("mission_planner")
        self._diagnostics = Diagnostics(self, state="waiting")
        self._settings = PlannerSettings(self, self._diagnostics, self._on_settings)
        self._field = Field(self._settings["state_file"], self._diagnostics)
        self._outputs = PlanOutputs(self)
        self._worker = SearchWorker(self, self._on_search_done)
        self._front: Front | None = None
        self._published_for: tuple[float, str] | None = None  # the weight and the frame
        self._callers: list[tuple[int, Future]] = []  # of ~/replan, with the search that each awaits
        Inbox(self, PointCloud2, "sensor_nodes", self._on_cloud, newest_only=True)
        Inbox(self, PointStamped, "clicked_point", self._on_click, newest_only=False)
        # Reentrant, or a caller who waits for a plan would hold up every other callback.
        self.create_service(Trigger, "~/replan", self._on_replan, callback_group=ReentrantCallbackGroup())
        self._on_settings(is_new_scenario=not self._field.is_known)

    def _on_settings(self, is_new_scenario: bool) -> None:
        scenario = self._settings.scenario
        self._outputs.advertise(scenario.fleet)
        if is_new_scenario and self._settings["scenario"]:
            self._field.receive(scenario.sensors, scenario)
        if self._front is None:
            self._outputs.show(Scene(scenario), self._header())
        elif self._published_for != (self._settings["time_weight"], self._settings["frame_id"]):
            self._publish(self._front)
        self._plan_if_changed()

    def _on_cloud(self, cloud: PointCloud2) -> None:
        with self._reporting("sensor_nodes"):
            self._check_frame(cloud.header)
            self._field.receive(read_cloud(cloud), self._settings.scenario)
            self._plan_if_changed(is_routine=True)

    def _on_click(self, click: PointStamped) -> None:
        with self._reporting("clicked_point"):
            self._check_frame(click.header)
            demand_mbit = self._settings["clicked_demand_mbit"]
            self._field.add_clicked(click.point.x, click.point.y, demand_mbit, self._settings.scenario)
            self._plan_if_changed(is_routine=True)

    async def _on_replan(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            number = self._submit(self._request())
        except InputError as error:
            response.success, response.message = False, str(error)
            return response
        answer = Future()
        self._callers.append((number, answer))
        response.success, response.message = await answer
        return response

    def _request(self) -> Request:
        settings = self._settings
        for name, cause in settings.refused_at_start.items():
            raise InputError(f"set the parameter {name} first: {cause}")
        if not self._field.is_known:
            raise InputError("there is no field yet: publish sensor_nodes, or set the scenario parameter")
        scenario = self._field.within(settings.scenario)
        return Request(scenario, settings["seed"], settings["refine"], settings["time_limit_s"] or None)

    def _plan_if_changed(self, is_routine: bool = False) -> None:
        if self._settings["auto_replan"] and self._field.is_known and not self._settings.refused_at_start:
            with self._reporting("field"):
                request = self._request()
                if self._worker.newest is None or request != self._worker.newest.request:
                    self._submit(request, is_routine)

    def _submit(self, request: Request, is_routine: bool = False) -> int:
        self._diagnostics.clear("parameters", "clicked_point")
        self._diagnostics.update(state="planning")
        return self._worker.submit(request, is_routine)

    def _on_search_done(self, search: Search) -> None:
        if search.front is None:
            answer = self._fail(search.error)
        else:
            self._diagnostics.clear("planning")
            answer = self._publish(search.front, planning_time_s=f"{search.planning_time_s:.3f}")
        for number, caller in self._callers:
            if number <= search.number:
                caller.set_result(answer)
        self._callers = [(number, caller) for number, caller in self._callers if not caller.done()]

    def _fail(self, cause: str) -> tuple[bool, str]:
        self._diagnostics.fail("planning", cause)
        self._diagnostics.update(state=self._state())
        return False, cause

    def _publish(self, front: Front, **reported: object) -> tuple[bool, str]:
        """Whether a plan went out, and its summary or the reason why not."""
        # A front was checked against its own zones, batteries and fleet, and says nothing of newer ones.
        if replace(front.scenario, sensors=()) != replace(self._settings.scenario, sensors=()):
            self._diagnostics.update(state=self._state())
            return False, "the scenario or the fleet changed during the search; replan again"
        try:
            header, plan = self._header(), front.select(self._settings["time_weight"])
        except UnsafePlanError as error:
            return self._fail(str(error))
        self._front = front
        self._outputs.publish(front.scenario, plan, header)
        reasons = "; ".join(f"sensor '{each.id}': {each.reason}" for each in plan.unserved[:MOST_REASONS])
        self._diagnostics.warn(f"{len(plan.unserved)} unserved: {reasons}" if reasons else "")
        self._published_for = (self._settings["time_weight"], header.frame_id)
        self._diagnostics.update(
            header.stamp,
            state=self._state(),
            plan_stamp_s=seconds_of(header.stamp),
            sensors=len(front.scenario.sensors),
            unserved=" ".join(each.id for each in plan.unserved),
            time_weight=plan.time_weight,
            completion_time_s=plan.completion_time_s,
            max_energy_j=plan.max_energy_j,
            front=front.note or f"{len(front.points)} points",
            **reported,
        )
        summary = plan_summary(plan)
        self.get_logger().info(summary)
        return True, summary

    def _state(self) -> str:
        return "planning" if self._worker.is_busy else "waiting" if self._front is None else "ready"

    def _header(self) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=self._settings["frame_id"])

    def _check_frame(self, header: Header) -> None:
        frame_id = self._settings["frame_id"]
        if header.frame_id.lstrip("/") not in ("", frame_id.lstrip("/")):
            raise InputError(
                f"the frame is '{header.frame_id}', but the planner works in '{frame_id}' and does not "
                "transform; publish in that frame, or set the parameter frame_id"
            )

    @contextmanager
    def _reporting(self, source: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self._diagnostics.fail(source, error)
        else:
            self._diagnostics.clear(source)


def main() -> None:
    run_node(MissionPlanner)


if __name__ == "__main__":
    main()
