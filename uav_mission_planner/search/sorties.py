"""Making routes flyable: stops go to UAVs that can serve them, with returns where a battery runs low."""

import math

import numpy as np

from uav_mission_planner.model.arrays import Indices
from uav_mission_planner.search.candidate import Candidate
from uav_mission_planner.search.problem import RETURN, Problem, Routes, route_of, sorties_of


def able_owners(problem: Problem, owners: Indices) -> Indices:
    """Stops that their UAV cannot serve are dealt out among those that can."""
    owners = owners.copy()
    for stop in np.flatnonzero(~problem.can_serve[owners, np.arange(len(owners))]):
        able = np.flatnonzero(problem.can_serve[:, stop])
        owners[stop] = able[owners[stop] % len(able)]
    return owners


def flyable(problem: Problem, routes: Routes) -> Candidate:
    return Candidate(problem, tuple(_with_returns(problem, uav, route) for uav, route in enumerate(routes)))


def _with_returns(problem: Problem, uav: int, route: Indices) -> Indices:
    """Each sortie is flown as far as the battery allows, and what is left becomes the next."""
    model = problem.fleet[uav]
    if model.usable_j == math.inf:
        return route[route != RETURN]
    budget_j = problem.sortie_budget_j(uav) - model.vertical.energy_j
    sorties = []
    for stops in sorties_of(route):
        out_j, back_j = problem.home_energies_j(uav, stops).tolist()
        onward_j = problem.leg_energies_j(uav, stops).tolist()
        holds_j = (problem.holds_s[stops] * model.collect_power_w).tolist()
        firsts, spent_j = [], out_j[0] + holds_j[0]
        for index in range(1, len(stops)):
            spent_j += onward_j[index - 1] + holds_j[index]
            if spent_j + back_j[index] > budget_j:
                firsts.append(index)
                spent_j = out_j[index] + holds_j[index]
        sorties += np.split(stops, firsts)
    return route_of(sorties)
