"""What a replan starts from, and how it keeps a fleet's work steady."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from uav_mission_planner.model.flight import FlightModel
from uav_mission_planner.model.itinerary import build_itinerary
from uav_mission_planner.model.plan import UavPlan
from uav_mission_planner.model.scenario import Scenario
from uav_mission_planner.model.start import Start
from uav_mission_planner.search.candidate import Candidate, Schedules
from uav_mission_planner.search.control import Control
from uav_mission_planner.search.front import Front
from uav_mission_planner.search.hover_points import with_best_hover_points
from uav_mission_planner.search.problem import Problem
from uav_mission_planner.search.replan.warm_start import Carried, carry_over

LEAST_GAIN = 0.02  # in either objective, for which sensors change UAV; a flight is predicted no closer


class Situation(NamedTuple):
    scenario: Scenario  # with only what is still to be collected
    starts: Sequence[Start] = ()
    routes: Sequence[UavPlan] = ()  # being flown, from each UAV's present sortie on

    def differs_from(self, other: "Situation") -> bool:
        """Pads aside: a UAV first heard on its pad is no news, and one that is off it is replanned."""
        own, others = ([replace(start, pad=None) for start in each.starts] for each in (self, other))
        return (self.scenario, own) != (other.scenario, others)


class Replanned(NamedTuple):
    front: Front
    situation: Situation
    fleet: Sequence[FlightModel]  # with the pads, layers and starts that the plans use
    left_out: Mapping[str, str]  # UAVs that could not be planned for, and why


def refitted(schedules: Schedules, problem: Problem, control: Control) -> list[Candidate]:
    """The routes on a front, carried over to the problem as it stands a little later."""
    best, candidates = schedules.non_dominated(), []
    for candidate, speeds_mps in dict(zip(best.candidates, best.speeds_mps.tolist(), strict=True)).items():
        flights = zip(problem.scenario.fleet, candidate.costs, speeds_mps, strict=True)
        routes = [build_itinerary(uav.name, cost.model, cost.tracks, speed) for uav, cost, speed in flights]
        carried = carry_over(routes, problem, control, is_needed=True)
        assert carried is not None
        was_placed = not np.array_equal(candidate.problem.stops_m, candidate.problem.sensors_m)
        candidates.append(
            with_best_hover_points(carried.candidate, control) if was_placed else carried.candidate
        )
    return candidates


def without_idle_changes(schedules: Schedules, carried: Carried) -> Schedules:
    """Drop the schedules that move sensors between UAVs and gain too little over one that does not."""
    keeps = {candidate: carried.keeps_owners(candidate) for candidate in dict.fromkeys(schedules.candidates)}
    is_steady = np.array([keeps[candidate] for candidate in schedules.candidates], dtype=bool)
    steady = schedules.rows(is_steady).non_dominated()
    is_matched = (
        (steady.completion_times_s <= (1 + LEAST_GAIN) * schedules.completion_times_s[:, None])
        & (steady.max_energies_j <= (1 + LEAST_GAIN) * schedules.max_energies_j[:, None])
    ).any(axis=1)
    return schedules.rows(is_steady | ~is_matched)
