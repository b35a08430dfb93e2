"""The Pareto front, and the choice of a plan from it."""

import numpy as np

from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import check_number
from uav_mission_planner.model.itinerary import build_itinerary
from uav_mission_planner.model.plan import FrontPoint, Objectives, Plan
from uav_mission_planner.model.scenario import Scenario
from uav_mission_planner.search.candidate import Schedules

DEFAULT_TIME_WEIGHT = 0.5


class Front:
    """What `solve` returns: the best trade-offs of completion time against the largest energy."""

    def __init__(self, scenario: Scenario, schedules: Schedules, lower_bound: Objectives) -> None:
        self.scenario = scenario
        self.lower_bound = lower_bound
        self._schedules = schedules.non_dominated()
        self.points = _points_of(self._schedules)  # sorted by time

    def select(self, time_weight: float = DEFAULT_TIME_WEIGHT) -> Plan:
        """The plan for a weight from 0 (the thriftiest) to 1 (the fastest). It costs no new search."""
        check_time_weight(time_weight)
        times = time_weight * _scaled(self._schedules.completion_times_s)
        energies = (1 - time_weight) * _scaled(self._schedules.max_energies_j)
        row = int(np.lexsort((times + energies, np.maximum(times, energies)))[0])
        return self._plan(self._schedules.rows([row]), float(time_weight))

    def _plan(self, schedule: Schedules, time_weight: float | None) -> Plan:
        scenario = self.scenario
        (point,) = _points_of(schedule)
        flights = zip(scenario.fleet, schedule.candidates[0].routes, point.speeds_mps, strict=True)
        return Plan(
            time_weight=time_weight,
            completion_time_s=point.completion_time_s,
            max_energy_j=point.max_energy_j,
            origin=scenario.origin,
            lower_bound=self.lower_bound,
            uavs=tuple(
                build_itinerary(scenario, uav, [scenario.sensors[stop] for stop in route], speed_mps)
                for uav, route, speed_mps in flights
            ),
            front=self.points,
        )


def check_time_weight(time_weight: float) -> None:
    check_number("time_weight", time_weight, 0, 1)


def _scaled(values: Floats) -> Floats:
    return (values - values.min()) / (np.ptp(values) or 1.0)


def _points_of(schedules: Schedules) -> tuple[FrontPoint, ...]:
    columns = (schedules.completion_times_s, schedules.max_energies_j, schedules.speeds_mps)
    return tuple(
        FrontPoint(time_s, energy_j, tuple(speeds_mps))
        for time_s, energy_j, speeds_mps in zip(*(column.tolist() for column in columns), strict=True)
    )
