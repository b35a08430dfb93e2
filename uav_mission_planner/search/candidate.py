"""A route for each UAV, and what flying them costs at any speeds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uav_mission_planner.model.arrays import Floats, Indices
from uav_mission_planner.search.problem import Problem, Routes
from uav_mission_planner.search.route_cost import ROUNDING, RouteCost


class Candidate:
    def __init__(self, problem: Problem, routes: Routes) -> None:
        self.routes = routes
        self.costs = tuple(
            RouteCost(problem, model, route) for model, route in zip(problem.fleet, routes, strict=True)
        )

    @cached_property
    def least_times_s(self) -> Floats:
        """For each UAV, flying at its top speed."""
        return np.array([cost.times_s[0] for cost in self.costs])

    @cached_property
    def least_energies_j(self) -> Floats:
        """For each UAV, flying at its thriftiest speed."""
        return np.array([cost.energies_j[-1] for cost in self.costs])

    def flown_at(self, speeds_mps: Floats) -> "Schedules":
        """`speeds_mps` has a row for each schedule and a column for each UAV."""
        times_s, energies_j = np.stack(
            [cost.at(speeds) for cost, speeds in zip(self.costs, speeds_mps.T, strict=True)], axis=2
        )
        is_idle = [cost.is_empty for cost in self.costs]
        return Schedules(
            candidates=np.full(len(speeds_mps), self, dtype=object),
            speeds_mps=np.where(is_idle, 0.0, speeds_mps),
            completion_times_s=times_s.max(axis=1),
            max_energies_j=energies_j.max(axis=1),
            total_energies_j=energies_j.sum(axis=1),
        )


@dataclass(frozen=True)
class Schedules:
    """A table with a row for each way to fly: whose routes, at which speeds, at what cost."""

    candidates: np.ndarray
    speeds_mps: Floats
    completion_times_s: Floats
    max_energies_j: Floats
    total_energies_j: Floats

    @classmethod
    def joined(cls, tables: "list[Schedules]") -> "Schedules":
        return cls(*map(np.concatenate, zip(*(vars(table).values() for table in tables), strict=True)))

    def rows(self, chosen: np.ndarray | list[int]) -> "Schedules":
        return Schedules(*(column[chosen] for column in vars(self).values()))

    def non_dominated(self) -> "Schedules":
        """Sorted by time. Of rows equal in both objectives, the one with the least total energy stays."""
        times, energies = _ranks(self.completion_times_s), _ranks(self.max_energies_j)
        order = np.lexsort((self.total_energies_j, energies, times))
        least_before = np.minimum.accumulate(np.append(len(order), energies[order]))[:-1]
        return self.rows(order[energies[order] < least_before])


def _ranks(values: Floats) -> Indices:
    """Each value's place in rising order; values that differ only by rounding share a place."""
    order = np.argsort(values)
    rising = values[order]
    ranks = np.zeros(len(values), dtype=np.int64)
    ranks[order[1:]] = np.cumsum(np.diff(rising) > ROUNDING * rising[1:])
    return ranks
