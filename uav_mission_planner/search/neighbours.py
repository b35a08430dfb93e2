"""Who is near whom, without a matrix of all pairs."""

import numpy as np
from scipy.spatial import KDTree

from uav_mission_planner.model.arrays import Floats, Indices


def nearest_neighbours(points_m: Floats, most: int) -> tuple[Indices, Floats]:
    """For each point, up to `most` other points, nearest first, and how far they are."""
    count = len(points_m)
    width = min(most, count - 1)
    distances_m, found = KDTree(points_m).query(points_m, list(range(1, width + 2)))
    # Among coincident points, a point need not come first in its own list, or be in it at all.
    is_self = found == np.arange(count)[:, None]
    is_self[~is_self.any(axis=1), -1] = True
    return found[~is_self].reshape(count, width).astype(np.int64), distances_m[~is_self].reshape(count, width)
