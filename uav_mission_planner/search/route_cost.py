"""The time and energy of one UAV's route as functions of its speed, and their inverses."""

import math

import numpy as np

from uav_mission_planner.model.arrays import Floats, Indices
from uav_mission_planner.model.flight import FlightModel, leg_lengths_m
from uav_mission_planner.search.problem import Problem

ROUNDING = 1e-10  # relative
_STEPS = np.linspace(0, 1, 129)


class RouteCost:
    """`times_s` rises and `energies_j` falls along `paces`, from the top speed to the thriftiest.

    A pace is seconds per metre. Cruising time is linear in it, so interpolating by pace is exact.
    """

    def __init__(self, problem: Problem, model: FlightModel, route: Indices) -> None:
        self.model = model
        self.is_empty = len(route) == 0
        path_m = model.path_through(problem.stops_m[route])
        self._length_m = 0.0 if self.is_empty else float(leg_lengths_m(path_m).sum())
        self._hold_s = float(problem.holds_s[route].sum())
        self.paces = _between(1 / model.top_speed_mps, 1 / model.thrifty_speed_mps)
        self.times_s, self.energies_j = self.at(1 / self.paces)

    def at(self, speeds_mps: Floats) -> tuple[Floats, Floats]:
        times_s, energies_j = self.flying(speeds_mps)
        return times_s + self._hold_s, energies_j + self._hold_s * self.model.collect_power_w

    def flying(self, speeds_mps: Floats) -> tuple[Floats, Floats]:
        """The part spent on legs."""
        return self.model.cruise(self._length_m, speeds_mps)

    def speed_by(self, deadlines_s: Floats) -> Floats:
        """The thriftiest speeds that meet the deadlines; the top speed where none does."""
        return np.minimum(1 / np.interp(deadlines_s, self.times_s, self.paces), self.model.top_speed_mps)

    def energy_by(self, deadline_s: float) -> float:
        """The least energy that meets a deadline; infinite if the top speed does not."""
        if deadline_s < self.times_s[0] * (1 - ROUNDING):
            return math.inf
        return float(self.at(self.speed_by(np.array([deadline_s])))[1][0])

    def time_within(self, energy_limit_j: float) -> float:
        """The least time within an energy limit; infinite if the thriftiest speed exceeds it."""
        paces, times_s, energies_j = self.paces, self.times_s, self.energies_j
        if energy_limit_j >= energies_j[0]:
            return float(times_s[0])
        if energy_limit_j <= energies_j[-1]:
            return float(times_s[-1]) if energy_limit_j >= energies_j[-1] * (1 - ROUNDING) else math.inf
        for _ in range(2):  # energy is curved, so close in before interpolating
            within = max(1, int(np.argmax(energies_j <= energy_limit_j)))
            paces = _between(paces[within - 1], paces[within])
            times_s, energies_j = self.at(1 / paces)
        return float(np.interp(-energy_limit_j, -energies_j, times_s))


def _between(first: float, last: float) -> Floats:
    return first + (last - first) * _STEPS
