"""The time and energy of a leg, as the kernels ask for them."""

import math

from uav_mission_planner.search.jit import inlined
from uav_mission_planner.search.refine.state import State


@inlined
def straight_m(state: State, start: int, end: int) -> float:
    east_m = state.nodes[start].x - state.nodes[end].x
    north_m = state.nodes[start].y - state.nodes[end].y
    return math.sqrt(east_m * east_m + north_m * north_m)


@inlined
def leg_cost(state: State, uav: int, start: int, end: int) -> tuple[float, float]:
    time_s = straight_m(state, start, end) * state.uavs[uav].seconds_per_m
    return time_s, time_s * state.uavs[uav].cruise_w


@inlined
def leg_s(state: State, uav: int, start: int, end: int) -> float:
    return leg_cost(state, uav, start, end)[0]
