"""The true optimum of a small field under the paper's model, by dynamic programming over subsets.

It shares no code with the package, so that it can judge it.
"""

from collections.abc import Sequence

import numba
import numpy as np

from uav_mission_planner import Sensor

TOP_SPEED_MPS, BEST_RANGE_MPS, COLLECT_W, RATE_MBPS = 30.0, 15.935, 100.05, 50.0


def power_w(v: np.ndarray) -> np.ndarray:
    induced = np.sqrt(np.sqrt(1 + v**4 / (4 * 5.0463**4)) - v**2 / (2 * 5.0463**2))
    return (
        14.7517 * (1 + 3 * v**2 / 80**2) + 41.5409 * induced + 0.5 * 0.5009 * 1.225 * 0.1248 * 0.1256 * v**3
    )


class Optimum:
    """For like UAVs based at (0, 0)."""

    def __init__(self, sensors: Sequence[Sensor], uavs: int) -> None:
        self._uavs = uavs
        places = np.array([(sensor.x, sensor.y) for sensor in sensors] + [(0.0, 0.0)])
        self._lengths_m = _shortest_tours(np.linalg.norm(places[:, None] - places, axis=2))
        members = np.arange(2 ** len(sensors))[:, None] >> np.arange(len(sensors)) & 1
        self._holds_s = members @ np.array([sensor.demand_mbit for sensor in sensors]) / RATE_MBPS

    def least_time_s(self) -> float:
        return float(_best_partition(self._lengths_m / TOP_SPEED_MPS + self._holds_s, self._uavs))

    def least_energy_j(self, deadline_s: float = np.inf) -> float:
        needed_mps = self._lengths_m / np.maximum(deadline_s - self._holds_s, 1e-9)
        speeds_mps = np.clip(needed_mps, BEST_RANGE_MPS, TOP_SPEED_MPS)
        energies_j = power_w(speeds_mps) * self._lengths_m / speeds_mps + COLLECT_W * self._holds_s
        energies_j[needed_mps > TOP_SPEED_MPS * (1 + 1e-9)] = np.inf
        return float(_best_partition(energies_j, self._uavs))


@numba.njit
def _shortest_tours(distances: np.ndarray) -> np.ndarray:
    """Held and Karp: the shortest tour from the base, the last place, through each subset."""
    count = len(distances) - 1
    paths, tours = np.full((2**count, count), np.inf), np.full(2**count, np.inf)
    tours[0] = 0.0
    for subset in range(1, 2**count):
        for last in range(count):
            if subset >> last & 1:
                rest = subset ^ 1 << last
                length = distances[count, last] if rest == 0 else np.inf
                for before in range(count):
                    length = min(length, paths[rest, before] + distances[before, last])
                paths[subset, last] = length
                tours[subset] = min(tours[subset], length + distances[last, count])
    return tours


@numba.njit
def _best_partition(costs: np.ndarray, parts: int) -> float:
    best = costs.copy()
    for _ in range(parts - 1):
        for subset in range(len(costs) - 1, 0, -1):
            part = subset
            while part > subset >> 1:
                best[subset] = min(best[subset], max(costs[part], best[subset ^ part]))
                part = (part - 1) & subset
    return best[-1]
