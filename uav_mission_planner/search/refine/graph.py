"""The nodes and neighbour lists that every replica of one search shares."""

import numpy as np
from scipy.spatial import KDTree

from uav_mission_planner.search.neighbours import spread_neighbours
from uav_mission_planner.search.problem import Problem
from uav_mission_planner.search.refine.state import NODE

NEIGHBOURS = 15


class Graph:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        count = problem.stop_count
        # Numbered along a k-d tree, stops that are close in the field are close in memory.
        self.stop_of_node = KDTree(problem.stops_m).indices.astype(np.int64)
        self.node_of_stop = np.argsort(self.stop_of_node)
        stops_m = problem.stops_m[self.stop_of_node]
        ends_m = np.array([(end.x, end.y) for model in problem.fleet for end in (model.start, model.home)])

        near_stops = spread_neighbours(stops_m, NEIGHBOURS)
        width = near_stops.shape[1]
        near_ends = KDTree(stops_m).query(ends_m, list(range(1, count + 1))[: max(width, 1)])[1][:, :width]
        self.neighbours = np.ascontiguousarray(np.vstack([near_stops, near_ends]), dtype=np.uint32)
        spacings_m = np.linalg.norm(stops_m[near_stops[:, :8]] - stops_m[:, None], axis=2)
        self.spacing_m = float(spacings_m[:, :3].mean()) if width else 0.0

        self.nodes = np.zeros(count + len(ends_m), NODE)
        self.nodes["x"], self.nodes["y"] = np.vstack([stops_m, ends_m]).T
        self.nodes["hold_s"][:count] = problem.holds_s[self.stop_of_node]
        self.nodes["is_near_home"] = True
        if width >= 8:
            self.nodes["is_near_home"][:count] = KDTree(ends_m).query(stops_m)[0] < spacings_m[:, -1]
