"""`mission_planner`: sensors and the fleet's reports in; waypoints and speeds out."""

import time
from dataclasses import replace

from geometry_msgs.msg import PointStamped
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header, String
from std_srvs.srv import Trigger

from uav_mission_planner.fleet.briefing import brief
from uav_mission_planner.mission.fleet_state import FleetState
from uav_mission_planner.model.errors import InputError, UnsafePlanError
from uav_mission_planner.model.plan import Plan
from uav_mission_planner.ros.messages.plan_messages import check_frame, seconds_of
from uav_mission_planner.ros.messages.sensor_cloud import read_cloud
from uav_mission_planner.ros.planner.fleet_inputs import FleetInputs
from uav_mission_planner.ros.planner.plan_publishers import PlanPublishers
from uav_mission_planner.ros.planner.planner_settings import PlannerSettings
from uav_mission_planner.ros.planner.search_worker import Request, Search, SearchWorker
from uav_mission_planner.ros.planner.sensor_progress import Field
from uav_mission_planner.ros.plumbing.diagnostics import Diagnostics
from uav_mission_planner.ros.plumbing.node_main import run_node
from uav_mission_planner.ros.plumbing.qos import Inboxes
from uav_mission_planner.ros.rviz.marker_publishers import MarkerPublishers
from uav_mission_planner.views.scene import Scene
from uav_mission_planner.views.table import counted, plan_summary

MOST_REASONS = 5
WATCH_S = 0.1
REPLAN_GAP_S = 1.0  # after a search, before the fleet's state starts another


class MissionPlanner(Node):
    def __init__(self) -> None:
        super().__init__("mission_planner")
        self._diagnostics = Diagnostics(self, state="waiting")
        self._settings = settings = PlannerSettings(self, self._diagnostics, self._on_settings)
        self._field = Field(settings["state_file"], self._diagnostics)
        self._tracker = FleetState(lambda: settings["silence_s"])
        self._tracker.restore(self._field.state.withdrawn, self._field.state.away)
        self._outputs, self._view = PlanPublishers(self), MarkerPublishers(self)
        self._worker = SearchWorker(self, lambda each: self._snapshot.situation(each), self._on_search_done)
        self._published: Search | None = None
        self._published_for: tuple[float, str] | None = None  # the weight and the frame
        self._callers: list[tuple[int, Future]] = []  # of ~/replan, with the search that each awaits
        self._quiet_until_s = 0.0
        self._is_deferred = False  # a search is due, once the UAVs that were away are heard
        inboxes = Inboxes(self)
        inboxes.open(PointCloud2, "sensor_nodes", self._on_cloud)
        inboxes.open(PointStamped, "clicked_point", self._on_click, newest_only=False)
        inboxes.open(String, "collected", self._on_collected, newest_only=False)
        self._fleet = FleetInputs(
            self, inboxes, settings, self._diagnostics, self._tracker, self._field, self._watch
        )
        # Reentrant, or a caller who waits for a plan would hold up every other callback.
        self.create_service(Trigger, "~/replan", self._on_replan, callback_group=ReentrantCallbackGroup())
        self.create_service(Trigger, "~/reset", self._on_reset)
        self.create_timer(WATCH_S, self._watch)
        self._on_settings(is_new_scenario=not self._field.is_known)

    def _on_settings(self, is_new_scenario: bool) -> None:
        scenario, published = self._settings.scenario, self._published
        self._outputs.advertise(scenario.fleet)
        self._fleet.listen_to(scenario.fleet)
        if is_new_scenario and self._settings["scenario"]:
            self._field.receive(scenario.sensors, scenario)
        if published is None:
            self._view.show(Scene(scenario), self._header())
        else:
            self._outputs.mark_outdated(
                "" if self._is_current(published) else "the scenario or the fleet has changed"
            )
            if self._published_for != (self._settings["time_weight"], self._settings["frame_id"]):
                self._select_again(published)
        self._plan_if_changed()

    def _select_again(self, published: Search) -> None:
        """A front holds only for the state that it started from."""
        assert published.result is not None
        self._take_snapshot()
        now, then = self._snapshot.situation(published.request.scenario), published.result.situation
        if not now.differs_from(then):
            self._publish(published)
        elif not self._worker.is_busy:
            with self._diagnostics.reporting("field"):
                self._submit(self._request())

    def _on_cloud(self, cloud: PointCloud2) -> None:
        with self._diagnostics.reporting("sensor_nodes"):
            check_frame(cloud.header, self._settings["frame_id"])
            self._field.receive(read_cloud(cloud), self._settings.scenario)
            self._plan_if_changed(is_routine=True)

    def _on_click(self, click: PointStamped) -> None:
        with self._diagnostics.reporting("clicked_point"):
            check_frame(click.header, self._settings["frame_id"])
            demand_mbit = self._settings["clicked_demand_mbit"]
            self._field.add_clicked(click.point.x, click.point.y, demand_mbit, self._settings.scenario)
            self._plan_if_changed(is_routine=True)

    def _on_collected(self, report: String) -> None:
        with self._diagnostics.reporting("collected"):
            self._field.collect(report.data)

    def _on_reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        response.success, response.message = (
            True,
            f"forgot {counted(len(self._field.collected), 'collected sensor')}",
        )
        self._field.reset()
        self._plan_if_changed()
        return response

    async def _on_replan(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            if awaited := self._tracker.awaited(self._settings.scenario):
                raise InputError(
                    f"not heard yet, and in the air when the planner last ran: {', '.join(awaited)}"
                )
            number = self._submit(self._request())
        except InputError as error:
            response.success, response.message = False, str(error)
            return response
        answer = Future()
        self._callers.append((number, answer))
        response.success, response.message = await answer
        return response

    def _watch(self) -> None:
        """Follow the fleet, and replan when the plan no longer fits it."""
        scenario, newest = self._settings.scenario, self._worker.newest
        absences = self._tracker.absences(scenario)
        self._take_snapshot()
        self._field.note_fleet(*self._tracker.to_keep())
        self._view.refresh(self._field.collected, self._tracker, absences, self._header())
        self._diagnostics.update_if_changed(collected=len(self._field.collected), absent=" ".join(absences))
        if self._is_deferred or (newest is not None and absences.keys() != newest.request.absent):
            self._plan_if_changed()
        elif self._settings["auto_replan"] and not self._worker.is_busy:
            self._replan_if_due()

    def _replan_if_due(self) -> None:
        is_rested = time.monotonic() > self._quiet_until_s
        if is_rested and (
            reason := self._tracker.reason_to_replan(self._settings.scenario, self._field.collected)
        ):
            self.get_logger().info(f"replanning: {reason}")
            self._quiet_until_s = time.monotonic() + REPLAN_GAP_S
            with self._diagnostics.reporting("field"):
                self._submit(self._request())

    def _take_snapshot(self) -> None:
        self._snapshot = self._tracker.snapshot(self._field.collected, self._field.uploaded_mbit)

    def _request(self) -> Request:
        settings = self._settings
        for name, cause in settings.refused_at_start.items():
            raise InputError(f"set the parameter {name} first: {cause}")
        if not self._field.is_known:
            raise InputError("there is no field yet: publish sensor_nodes, or set the scenario parameter")
        return Request(
            self._field.within(settings.scenario),
            self._field.state.round,
            frozenset(self._tracker.absences(settings.scenario)),
            settings["seed"],
            settings["refine"],
            settings["time_limit_s"] or None,
        )

    def _plan_if_changed(self, is_routine: bool = False) -> None:
        self._is_deferred = bool(self._tracker.awaited(self._settings.scenario))
        is_ready = self._field.is_known and not (self._settings.refused_at_start or self._is_deferred)
        if self._settings["auto_replan"] and is_ready:
            with self._diagnostics.reporting("field"):
                request = self._request()
                if self._worker.newest is None or request != self._worker.newest.request:
                    self._submit(request, is_routine)

    def _submit(self, request: Request, is_routine: bool = False) -> int:
        self._take_snapshot()
        self._diagnostics.clear("parameters", "clicked_point", "collected")
        self._diagnostics.update(state="planning")
        return self._worker.submit(request, is_routine)

    def _on_search_done(self, search: Search) -> None:
        self._quiet_until_s = time.monotonic() + REPLAN_GAP_S
        if search.result is None:
            answer = self._fail(search.error)
        else:
            self._diagnostics.clear("planning")
            answer = self._publish(search)
        self._tracker.is_plan_overdue = not answer[0] and self._snapshot.is_aloft
        for number, caller in self._callers:
            if number <= search.number:
                caller.set_result(answer)
        self._callers = [(number, caller) for number, caller in self._callers if not caller.done()]

    def _fail(self, cause: str) -> tuple[bool, str]:
        self._diagnostics.fail("planning", cause)
        self._diagnostics.update(state=self._state())
        return False, cause

    def _is_current(self, search: Search) -> bool:
        """A front was checked against its own zones, batteries and fleet, and says nothing of newer ones."""
        return replace(search.request.scenario, sensors=()) == replace(self._settings.scenario, sensors=())

    def _publish(self, search: Search) -> tuple[bool, str]:
        """Whether a plan went out, and its summary or the reason why not."""
        result, scenario = search.result, search.request.scenario
        assert result is not None
        if not self._is_current(search):
            self._diagnostics.update(state=self._state())
            return False, "the scenario or the fleet changed during the search; replan again"
        try:
            header, plan = self._header(), result.front.select(self._settings["time_weight"])
        except UnsafePlanError as error:
            return self._fail(str(error))
        self._published, self._published_for = search, (self._settings["time_weight"], header.frame_id)
        self._outputs.publish(plan, brief(scenario, plan, result.fleet, search.request.round), header)
        self._tracker.follow(plan, result)
        self._fleet.plan_stamp = header.stamp
        self._field.note_planned(scenario)
        absences = self._tracker.absences(scenario)
        labels = absences | dict.fromkeys(result.left_out, "is left out")
        self._view.show_plan(Scene.of(scenario, plan), self._field.collected, labels, header)
        self._diagnostics.warn(_warning(plan, absences | dict(result.left_out)))
        self._diagnostics.update(
            header.stamp,
            state=self._state(),
            plan_stamp_s=seconds_of(header.stamp),
            sensors=len(scenario.sensors),
            unserved=" ".join(each.id for each in plan.unserved),
            time_weight=plan.time_weight,
            completion_time_s=plan.completion_time_s,
            max_energy_j=plan.max_energy_j,
            front=result.front.note or f"{len(plan.front)} points",
            planning_time_s=f"{search.planning_time_s:.3f}",
        )
        summary = plan_summary(plan)
        self.get_logger().info(summary)
        return True, summary

    def _state(self) -> str:
        return "planning" if self._worker.is_busy else "waiting" if self._published is None else "ready"

    def _header(self) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=self._settings["frame_id"])


def _warning(plan: Plan, absences: dict[str, str]) -> str:
    warnings = [f"{name} {cause}" for name, cause in absences.items()]
    if reasons := [f"sensor '{each.id}': {each.reason}" for each in plan.unserved[:MOST_REASONS]]:
        warnings.append(f"{len(plan.unserved)} unserved: {'; '.join(reasons)}")
    return "; ".join(warnings)


def main() -> None:
    run_node(MissionPlanner)


if __name__ == "__main__":
    main()
