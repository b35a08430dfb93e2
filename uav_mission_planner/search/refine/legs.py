"""The time and energy of a leg, as the kernels ask for them."""

import math

import numpy as np

from uav_mission_planner.model.jit import inlined
from uav_mission_planner.search.refine.pricing import call_pricer
from uav_mission_planner.search.refine.state import State

GUESSED = np.uint64(1 << 63)  # in a priced leg's key


@inlined
def straight_m(state: State, start: int, end: int) -> float:
    east_m = state.nodes[start].x - state.nodes[end].x
    north_m = state.nodes[start].y - state.nodes[end].y
    return math.sqrt(east_m * east_m + north_m * north_m)


@inlined
def leg_cost(state: State, uav: int, start: int, end: int) -> tuple[float, float]:
    return _cost(state, uav, start, end, False)


@inlined
def leg_s(state: State, uav: int, start: int, end: int) -> float:
    """For choosing a move. In a large field it leaves out the hills, until a move has made the leg."""
    return _cost(state, uav, start, end, state.status[0].guesser != 0)[0]


@inlined
def _cost(state: State, uav: int, start: int, end: int, may_guess: bool) -> tuple[float, float]:
    craft = state.uavs[uav]
    if craft.is_straight:
        time_s = straight_m(state, start, end) * craft.seconds_per_m
        return time_s, time_s * craft.cruise_w
    # The same few legs are asked for again and again, so each slot keeps the last that hashed to it.
    key = (np.uint64(craft.like) << np.uint64(48)) | (np.uint64(start) << np.uint64(24)) | np.uint64(end)
    slot = (key * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40)) & np.uint64(len(state.priced_legs) - 1)
    priced = state.priced_legs[slot]
    if priced.key != key and not (may_guess and priced.key == key | GUESSED):
        status, first, last = state.status[0], state.nodes[start].place, state.nodes[end].place
        pricer = status.guesser if may_guess else status.pricer
        cost = call_pricer(pricer, status.pricing, int(uav), int(first), int(last), craft.seconds_per_m)
        priced.key, priced.time_s, priced.energy_j = key | GUESSED if may_guess else key, cost[0], cost[1]
    return priced.time_s, priced.energy_j
