"""Scenario in, front out: MOACO-ACM, the paper's Algorithm 1."""

import threading
from collections.abc import Callable
from functools import cache

import numpy as np

from uav_mission_planner.model.arrays import Indices
from uav_mission_planner.model.errors import check_integer, check_positive
from uav_mission_planner.model.scenario import Scenario
from uav_mission_planner.search.bound import lower_bound
from uav_mission_planner.search.candidate import Candidate, Schedules
from uav_mission_planner.search.colony import ColonySettings, order_stops
from uav_mission_planner.search.control import Control
from uav_mission_planner.search.front import Front
from uav_mission_planner.search.jit import announcing_compilation
from uav_mission_planner.search.problem import Problem, Routes
from uav_mission_planner.search.rays import adjust_rays, bearings_from, capture, random_rays
from uav_mission_planner.search.rng import new_stream
from uav_mission_planner.search.speeds import sweep_speeds

PUBLISHED_ITERATIONS = 100


def solve(
    scenario: Scenario,
    *,
    seed: int = 0,
    refine: bool = True,
    time_limit_s: float | None = None,
    progress: Callable[[float], None] | None = None,
    cancel: threading.Event | None = None,
) -> Front:
    """Search for the front of completion time against the largest energy of any UAV."""
    check_integer("seed", seed, 0)
    if time_limit_s is not None:
        check_positive("time_limit_s", time_limit_s)
    load_kernels()
    control = Control(time_limit_s, progress, cancel)
    problem = Problem.of(scenario)
    bound = lower_bound(problem)
    candidates = _rays_and_colonies(problem, np.random.default_rng(seed), control)
    front = Front(scenario, Schedules.joined([sweep_speeds(each) for each in candidates]), bound)
    control.report(1.0)
    return front


def _rays_and_colonies(problem: Problem, generator: np.random.Generator, control: Control) -> list[Candidate]:
    bearings = bearings_from(problem.base_m, problem.stops_m)
    candidates: list[Candidate] = []
    best, best_rays = None, np.empty(0)
    for iteration in range(PUBLISHED_ITERATIONS):
        if best is None or iteration < PUBLISHED_ITERATIONS / 3:
            rays = random_rays(len(problem.fleet), generator)
        else:
            loads = best.least_times_s if generator.random() < 0.5 else best.least_energies_j
            rays = adjust_rays(best_rays, loads, generator)
        owners = capture(rays, bearings, generator)
        candidates.append(Candidate(problem, _tours(problem, owners, generator, control)))
        if best is None or _merit(candidates[-1]) < _merit(best):
            best, best_rays = candidates[-1], rays
        control.report((iteration + 1) / PUBLISHED_ITERATIONS)
        if control.time_used >= 1:
            break
    return candidates


def _tours(problem: Problem, owners: Indices, generator: np.random.Generator, control: Control) -> Routes:
    routes = []
    for uav, model in enumerate(problem.fleet):
        stops = np.flatnonzero(owners == uav)
        home_m = np.array([model.home.x, model.home.y])
        order = order_stops(home_m, problem.stops_m[stops], ColonySettings(), new_stream(generator), control)
        routes.append(stops[order])
    return tuple(routes)


def _merit(candidate: Candidate) -> float:
    """Which rays are best, lower being better. A product weighs the two objectives alike in any units."""
    return float(candidate.least_times_s.max() * candidate.least_energies_j.max())


@cache
def load_kernels() -> None:
    """Compile the kernels, or load them from the cache, so that no time limit pays for it."""
    with announcing_compilation():
        stream = new_stream(np.random.default_rng(0))
        order_stops(np.zeros(2), np.eye(3, 2), ColonySettings(ants=1, iterations=1), stream, Control())
