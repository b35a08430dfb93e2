"""Values of the two objectives that no plan can beat."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import minimum_spanning_tree

from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.plan import Objectives
from uav_mission_planner.search.goal import Goal
from uav_mission_planner.search.neighbours import triangulation_edges
from uav_mission_planner.search.problem import Problem
from uav_mission_planner.search.route_cost import RouteCost


@dataclass(frozen=True)
class Bound:
    objectives: Objectives
    dearest_stops: tuple[int, ...]  # to serve alone, in time and in energy

    def for_goal(self, problem: Problem, goal: Goal) -> float:
        """A value of the goal's own objective that no plan can beat."""
        overall = self.objectives.completion_time_s if goal.minimise_time else self.objectives.max_energy_j
        alone = [
            min(goal.load_of(RouteCost(problem, model, np.array([stop]))) for model in set(problem.fleet))
            for stop in self.dearest_stops
        ]
        return max([overall, *alone])


def lower_bound(problem: Problem) -> Bound:
    """The larger of two bounds: the dearest stop served alone, and all the work shared out evenly."""
    if problem.stop_count == 0:
        return Bound(Objectives(0.0, 0.0), ())
    alone = np.full((2, problem.stop_count), np.inf)  # rows: time, energy
    per_metre, per_hold_second = np.full(2, np.inf), np.full(2, np.inf)
    outward_m, homeward_m = np.full((2, problem.stop_count), np.inf)
    for model in set(problem.fleet):
        from_start_m = np.hypot(*(problem.stops_m - (model.start.x, model.start.y)).T)
        to_home_m = np.hypot(*(problem.stops_m - (model.home.x, model.home.y)).T)
        flying = np.array([1 / model.top_speed_mps, model.cruise(1.0, model.thrifty_speed_mps)[1]])
        holding = np.array([1.0, model.collect_power_w])
        trip = np.outer(flying, from_start_m + to_home_m) + np.outer(holding, problem.holds_s)
        alone = np.minimum(alone, trip)
        per_metre, per_hold_second = np.minimum(per_metre, flying), np.minimum(per_hold_second, holding)
        outward_m, homeward_m = np.minimum(outward_m, from_start_m), np.minimum(homeward_m, to_home_m)

    # With m UAVs in the air, the legs between stops form a forest of m trees, and m different
    # stops are flown to first and m last.
    most = min(len(problem.fleet), problem.stop_count)
    edges_m = _spanning_tree_edges_m(problem.stops_m)
    forests_m = np.append(0.0, np.cumsum(edges_m))[::-1][:most]
    lengths_m = forests_m + np.cumsum(np.sort(outward_m)[:most] + np.sort(homeward_m)[:most])
    work = np.outer(per_metre, lengths_m) + (per_hold_second * problem.holds_s.sum())[:, None]
    shared = (work / np.arange(1, most + 1)).min(axis=1)
    # Shaved by rounding, so that a plan on the bound is never reported below it.
    time_s, energy_j = np.maximum(alone.max(axis=1), shared) * (1 - 1e-12)
    return Bound(Objectives(float(time_s), float(energy_j)), tuple(set(alone.argmax(axis=1).tolist())))


def _spanning_tree_edges_m(points_m: Floats) -> Floats:
    """The n - 1 edge lengths of a minimum spanning tree, rising, each a hair under its true length."""
    count = len(points_m)
    firsts, seconds, nudge_m = triangulation_edges(points_m)
    # The tree's routine reads 0 as no edge, so each is a metre longer while it runs.
    lengths_m = np.hypot(*(points_m[firsts] - points_m[seconds]).T) + 1
    tree = minimum_spanning_tree(coo_matrix((lengths_m, (firsts, seconds)), shape=(count, count)))
    # The triangulation leaves out a point that all but coincides with another: its edge is 0.
    edges_m = np.append(tree.data - 1, np.zeros(count - 1 - tree.nnz))
    return np.maximum(np.sort(edges_m) - 6 * nudge_m, 0.0)
