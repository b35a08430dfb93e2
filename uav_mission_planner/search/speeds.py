"""Choosing speeds for given routes."""

import numpy as np

from uav_mission_planner.search.candidate import Candidate, Schedules

SWEEP_STEPS = 100


def sweep_speeds(candidate: Candidate) -> Schedules:
    """The paper's third stage: equal steps up to the top speed, one speed for all UAVs that can fly it."""
    top_speeds_mps = np.array([cost.model.top_speed_mps for cost in candidate.costs])
    steps_mps = np.arange(1, SWEEP_STEPS + 1) * top_speeds_mps.max() / SWEEP_STEPS
    return candidate.flown_at(np.minimum(steps_mps[:, None], top_speeds_mps))
