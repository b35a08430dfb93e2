"""A whole mission, short of its topics and threads: events and the time go in, messages come out."""

import math
from collections.abc import Sequence
from dataclasses import replace

from uav_mission_planner.fleet.briefing import Airspace, Briefing
from uav_mission_planner.fleet.fleet_report import FleetReport
from uav_mission_planner.fleet.service_calls import Answer
from uav_mission_planner.formats.state_file import SavedState
from uav_mission_planner.mission.fleet_state import FleetState, Snapshot
from uav_mission_planner.mission.limits import choose, count_energy, limits_left
from uav_mission_planner.mission.mission_state import MISSION_TRANSITIONS, MissionEvent, MissionState
from uav_mission_planner.mission.mission_time import MissionTime
from uav_mission_planner.mission.outputs import Amendment, NewPlan, Output, Remark, SaveRequest
from uav_mission_planner.mission.publication import Publication
from uav_mission_planner.mission.searches import Outcome, Search, Searches
from uav_mission_planner.mission.sensor_field import SensorField
from uav_mission_planner.mission.settings import MissionSettings
from uav_mission_planner.mission.uav_state import UavEvent
from uav_mission_planner.mission.zones_in_force import ZonesInForce
from uav_mission_planner.model.errors import InputError, UnsafePlanError
from uav_mission_planner.model.scenario import Position, Scenario, Sensor
from uav_mission_planner.model.zone import Ring
from uav_mission_planner.search.replan.situation import Situation
from uav_mission_planner.views.table import counted, plan_summary

REPLAN_GAP_S = 1.0  # after a search, before the fleet's state starts another
LONGEST_RETRY_GAP_S = 8.0
DEMAND_GAP_S = 20.0  # between replans for changed demands, once the fleet is under way
ECHO_S = 20.0  # for which a follower's reports of an earlier plan may still arrive
FRESH_PLAN_S = 3.0
SAVE_PERIOD_S = 10.0  # in flight, for the charges


class Mission:
    """Call `at` before each event, and `step` after it and ten times a second. Bad input raises InputError.

    `run` must differ each time that one is started. `hold_back` says why nothing may be planned.
    """

    def __init__(
        self, scenario: Scenario, settings: MissionSettings, saved: SavedState | None, run: str, now_s: float
    ) -> None:
        self.state, self.error, self.hold_back = MissionState.UNPLANNED, "", ""
        self.settings, self._scenario = settings, scenario
        self.time, self.field, self.fleet = (
            MissionTime(run),
            SensorField(saved, run, settings),
            FleetState(scenario),
        )
        saved = saved or SavedState()
        self.fleet.restore(saved, max(0.0, now_s - (saved.saved_at_s or now_s)))
        self._zones, self._searches = ZonesInForce(saved.keep_out, run), Searches()
        self.rules = self._zones.added_to(scenario)
        self.published: Publication | None = None
        self.snapshot = Snapshot({}, (), frozenset(), {})  # kept fresh while a search is open
        self._briefing: Briefing | None = None
        self._report: FleetReport | None = None
        self._follower_run, self._elapsed_s = saved.follower_run, saved.elapsed_s
        self._planned_for: tuple[object, ...] = ()  # all that starts a search when it changes
        self._bound_for: tuple[object, ...] = ()
        self._saved_for: tuple[object, ...] = ()
        self._due = ""  # why a search is due, where that is not seen from the state of things
        self._searched_s = self._saved_s = self._reported_s = self._published_s = -math.inf
        self._failures, self._counted_s = 0, 0.0
        self._outbox: list[Output] = []
        self._now_s = self.time.tell(now_s)
        self.configure(scenario, settings)

    def at(self, now_s: float) -> float:
        """Returns the steady time, in which `fleet` and `field` take their reports."""
        self._now_s = self.time.tell(now_s)
        return self._now_s

    def configure(self, scenario: Scenario, settings: MissionSettings) -> None:
        """The scenario's field is taken if it is news. The same again leaves one that came by topic."""
        is_news = (settings.scenario, scenario.sensors) != (self.settings.scenario, self._scenario.sensors)
        before, self.settings, self.field.settings = self.settings, settings, settings
        if scenario is not self._scenario:
            self._scenario = scenario
            self.fleet.enlist(scenario)
            self._apply_rules()
        if settings.scenario and (is_news or not self.field.is_known):
            self.receive_field(scenario.sensors)
        if settings.choice != before.choice:
            self._choose_again()

    def receive_field(self, sensors: Sequence[Sensor]) -> None:
        self.field.receive(sensors, self.rules)

    def click(self, x: float, y: float) -> None:
        self.field.add_clicked(x, y, self.settings.clicked_demand_mbit, self.rules)

    def keep_out(self, corners: Ring) -> None:
        if self._zones.add(corners):
            self._apply_rules()

    def clear_keep_out(self) -> str:
        count, self._zones.keep_out = len(self._zones.keep_out), ()
        self._apply_rules()
        return f"removed {counted(count, 'zone')}"

    def reset(self) -> str:
        answer = f"forgot {counted(len(self.field.collected), 'collected sensor')}"
        self.field.reset()
        self._begin_afresh()
        return answer

    def replan(self, caller: object) -> None:
        if obstacle := self._obstacle():
            self._outbox.append(Answer(caller, False, obstacle))
        else:
            self._search()
            self._searches.add_caller(caller)

    def hear_progress(self, name: str, stamp_ns: int, plan_time_s: float, state: str) -> None:
        self.fleet.hear_follower_state(name, state, self._now_s)
        published, uav = self.published, self.fleet.uavs.get(name)
        if (
            uav
            and published
            and stamp_ns == published.stamp_ns
            and published.search.round == self.field.round
        ):
            stop = uav.progress.hear(plan_time_s)
            if stop and (part := published.part_served_by(stop)):
                self.field.add_upload(part[0], published.search.editions.get(part[0], 0), part[1])

    def hear_report(self, stamp_ns: int, report: FleetReport) -> None:
        last, now_s = self._report, self._now_s
        is_continued = last is not None and last.follower_run == report.follower_run
        for collection in report.collections if report.round == self.field.round else ():
            self.field.confirm(collection)
        if last and is_continued and report.serial <= last.serial:
            return
        self._count(report.clock_s - last.clock_s if last and is_continued else 0.0)
        self._report, self._reported_s = report, now_s
        if report.follower_run != self._follower_run:
            self._follower_run = report.follower_run
            if self._is_underway and now_s > self._published_s + FRESH_PLAN_S:
                self._due = "the follower has started anew"
            else:
                self._amend(report.follower_run)
        is_in_step = self.published is not None and stamp_ns == self.published.stamp_ns
        self.field.keep_doubting(now_s, now_s if is_in_step else now_s + ECHO_S)
        for each in report.uavs:
            if (uav := self.fleet.uavs.get(each.name)) is not None:
                uav.has_follower = True
                if each.estimated_charge is not None:
                    uav.hear_estimate(each.estimated_charge, now_s)
                if report.is_started:
                    uav.on(UavEvent.SHOULD_REPORT, now_s)
                if each.has_given_up and is_in_step:
                    self._due = f"{each.name} has given up a part of its route"

    def present(self, scenario: Scenario) -> Situation:
        """For a running search; it may be called from another thread."""
        return self.snapshot.situation(scenario)

    def finish(self, outcome: Outcome) -> None:
        if self._searches.close(outcome.search, self._now_s):
            self._searched_s = self._now_s
            success, message = self._publish(outcome)
            self._outbox += [
                Answer(each, success, message) for each in self._searches.take_callers(outcome.search)
            ]

    def step(self) -> list[Output]:
        now_s = self._now_s
        for uav in self.fleet.uavs.values():
            uav.watch(now_s, self.settings.silence_s)
        self._count(now_s - self._counted_s if now_s > self._reported_s + 2 * REPLAN_GAP_S else 0.0)
        self._counted_s = now_s
        self.field.take_turns(self.published.unserved if self.published else frozenset())
        self._bind_zones()
        if self.settings.auto_replan and not self._obstacle():
            self._search_if_due()
        if self._searches.open:
            self._take_snapshot()
        self._amend()
        self._save_if_changed()
        outputs, self._outbox = self._outbox, []
        return outputs

    @property
    def airspace(self) -> Airspace:
        return self._zones.airspace

    @property
    def is_outdated(self) -> bool:
        """A front was checked against its own zones, batteries and fleet, and says nothing of newer ones."""
        return self.published is not None and self.published.search.rules is not self.rules

    @property
    def _is_underway(self) -> bool:
        return self._elapsed_s > 0 or bool(self.field.collected) or self.fleet.is_aloft

    def _on(self, event: MissionEvent) -> None:
        self.state = MISSION_TRANSITIONS.after(self.state, event)
        if self._searches.open:
            self.state = MISSION_TRANSITIONS.after(self.state, MissionEvent.SEARCH_STARTS)

    def _apply_rules(self) -> None:
        if (rules := self._zones.added_to(self._scenario)) != self.rules:
            # One object for equal rules, as they are compared at each step.
            searches = [*self._searches.open, *([self.published.search] if self.published else [])]
            self.rules = next((each.rules for each in searches if each.rules == rules), rules)

    def _bind_zones(self) -> None:
        """A scenario that was refused leaves the followers with the zones that they have."""
        if (wanted := (self.rules, self.field.revision)) != self._bound_for and not self.hold_back:
            self._bound_for = wanted
            places = [Position(*uav.place_m[:2]) for uav in self.fleet.uavs.values() if uav.place_m]
            if self._zones.update(self.rules, self.field.sensors.values(), places):
                self._outbox.append(self._zones.airspace)

    def _amend(self, follower_run: str = "") -> None:
        """The last plan stays latched, so its followers are told what has become of it."""
        known = self._briefing
        if self.published and known and (amended := self._amended(known, follower_run)) is not known:
            self._briefing = replace(amended, serial=known.serial + 1)
            self._outbox.append(Amendment(self.published.stamp_ns, self._briefing))

    def _amended(self, briefing: Briefing, follower_run: str) -> Briefing:
        assert self.published is not None
        outdated = "the scenario or the fleet has changed" if self.is_outdated else ""
        may_get_uavs = self.published.unserved and (self.published.result.left_out or self.fleet.absences)
        is_being_planned = briefing.has_more and self.state is not MissionState.PLANNED
        has_more = bool(self.field.waiting or may_get_uavs or is_being_planned)
        follower_run = follower_run or briefing.follower_run
        if (outdated, has_more, follower_run) == (
            briefing.outdated,
            briefing.has_more,
            briefing.follower_run,
        ):
            return briefing
        return replace(briefing, outdated=outdated, has_more=has_more, follower_run=follower_run)

    def _obstacle(self) -> str:
        if self.hold_back or not self.field.is_known:
            return (
                self.hold_back or "there is no field yet: publish sensor_nodes, or set the scenario parameter"
            )
        awaited = self.fleet.awaited(self._now_s)
        return (
            f"not heard yet, and in the air when the planner last ran: {', '.join(awaited)}"
            if awaited
            else ""
        )

    def _inputs(self) -> tuple[object, ...]:
        settings = self.settings
        options = (settings.seed, settings.refine, settings.time_limit_s)
        return self.field.revision, self.field.round, self.rules, set(self.fleet.absences), options

    def _search_if_due(self) -> None:
        inputs, rested_s = self._inputs(), self._now_s - self._searched_s
        if inputs != self._planned_for:
            self._search(is_routine=inputs[1:] == self._planned_for[1:])
        elif self._has_new_demands(rested_s):
            self._search(is_routine=True)
        elif (
            not self._searches.open
            and rested_s > REPLAN_GAP_S
            and (reason := self._reason_to_replan(rested_s))
        ):
            self._outbox.append(Remark(f"replanning: {reason}"))
            self._search()

    def _has_new_demands(self, rested_s: float) -> bool:
        is_busy = self.fleet.is_aloft or (self._report is not None and self._report.is_started)
        if is_busy and (self._searches.open or rested_s < DEMAND_GAP_S):
            return False
        field = self.field
        return field.has_new_demands(frozenset()) and field.has_new_demands(
            self.fleet.next_sensors(field.collected)
        )

    def _reason_to_replan(self, rested_s: float) -> str:
        if self.state not in (MissionState.FAILED, MissionState.CRASHED):
            return self._due or self.fleet.reason_to_replan(self.field.collected, self._now_s)
        if rested_s < min(REPLAN_GAP_S * 2 ** (self._failures // 3), LONGEST_RETRY_GAP_S):
            return ""
        before = self.snapshot
        self._take_snapshot()
        is_worth_it = self.state is MissionState.CRASHED or self.snapshot != before
        return "the last search failed" if is_worth_it else ""

    def _take_snapshot(self) -> None:
        self.snapshot = self.fleet.snapshot(self.field.collected, self.field.uploaded_mbit, self._now_s)

    def _limits_left(self) -> dict[str, float]:
        return limits_left(self.settings, self._elapsed_s, self.fleet.uavs.values())

    def _search(self, is_routine: bool = False) -> None:
        field, settings = self.field, self.settings
        field.take_new_demands(self.fleet.next_sensors(field.collected))
        self._planned_for, self._due, self._searched_s = self._inputs(), "", self._now_s
        self._take_snapshot()
        options = {
            "seed": settings.seed,
            "refine": settings.refine,
            "time_limit_s": settings.time_limit_s or None,
        }
        search = Search(
            self._searches.count + 1,
            self.rules,
            field.due,
            field.round,
            +field.editions,
            options | self._limits_left(),
        )
        self._outbox += [*self._searches.submit(search, is_routine, self._now_s), search]
        self._on(MissionEvent.SEARCH_STARTS)

    def _choose_again(self) -> None:
        """A front holds only for the state that it started from."""
        if self.published is not None and not self.is_outdated:
            self._take_snapshot()
            outcome = self.published.outcome
            if not self.present(outcome.search.scenario).differs_from(self.published.result.situation):
                self._publish(outcome)
                return
        is_wanted = self.state is MissionState.FAILED or (self.published is not None and not self.is_outdated)
        if is_wanted and not self._searches.open and not self._obstacle():
            self._search()

    def _publish(self, outcome: Outcome) -> tuple[bool, str]:
        """Whether a plan went out, and its summary or the reason why not."""
        if outcome.result is None:
            return self._fail(outcome.error, outcome.is_internal)
        if outcome.search.rules is not self.rules:
            return self._fail("the scenario or the fleet changed during the search; replan again", True)
        try:
            choice = choose(outcome.result.front, self.settings, self._limits_left(), self._elapsed_s > 0)
        except (InputError, UnsafePlanError) as error:
            return self._fail(str(error), isinstance(error, UnsafePlanError))
        self.published = published = Publication(
            self.time.new_stamp_ns(), choice.plan, outcome, choice.shortfall
        )
        self.error, self._failures, self._published_s = "", 0, self._now_s
        self.fleet.follow(choice.plan, outcome.result)
        self.field.trust(outcome.search.editions, self._now_s + (ECHO_S if self._follower_run else 0.0))
        self._bind_zones()
        self._on(MissionEvent.PLAN_GOES_OUT)
        serial = self._briefing.serial + 1 if self._briefing else 1
        briefing = replace(published.briefing(self._zones.airspace), serial=serial)
        self._briefing = self._amended(briefing, self._follower_run)
        self._outbox.append(NewPlan(published, self._briefing))
        return True, plan_summary(choice.plan)

    def _fail(self, cause: str, is_internal: bool) -> tuple[bool, str]:
        self.error, self._failures = cause, self._failures + 1
        self._on(MissionEvent.SEARCH_CRASHES if is_internal else MissionEvent.SEARCH_FAILS)
        return False, cause

    def _count(self, step_s: float) -> None:
        """A mission lasts from its first takeoff until all have landed with nothing left to fly."""
        uavs = self.fleet.uavs.values()
        if self.fleet.is_aloft or (self._elapsed_s and any(uav.progress.has_sortie for uav in uavs)):
            self._elapsed_s += step_s
            for uav in uavs if step_s else ():
                count_energy(uav, step_s)
        elif (
            self._elapsed_s
            and self.published
            and self.published.unserved >= {each.id for each in self.field.due}
        ):
            self._begin_afresh()

    def _begin_afresh(self) -> None:
        self._elapsed_s = 0.0
        for uav in self.fleet.uavs.values():
            uav.spent_j = 0.0

    def _save_if_changed(self) -> None:
        uavs = [(uav.state, uav.is_withdrawn, uav.pad) for uav in self.fleet.uavs.values()]
        wanted = (self.field.changes, self._zones.keep_out, self._follower_run, uavs)
        is_stale = self._now_s > self._saved_s + SAVE_PERIOD_S and self._elapsed_s > 0
        if (wanted != self._saved_for or is_stale) and (
            self.field.is_known or self._zones.keep_out or self._saved_for
        ):
            self._saved_for, self._saved_s = wanted, self._now_s
            self._outbox.append(SaveRequest())

    def saved(self) -> SavedState:
        return replace(
            self.fleet.added_to(self.field.saved()),
            keep_out=self._zones.keep_out,
            follower_run=self._follower_run,
            elapsed_s=self._elapsed_s,
            saved_at_s=self.time.told_s,
        )
