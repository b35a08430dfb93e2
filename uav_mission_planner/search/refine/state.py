"""The arrays that the refinement kernels work on.

Nodes 0 to n - 1 are the stops. Sortie s is a doubly linked list from its own start node, n + 2s, to
its own end node, n + 2s + 1. Legs are priced at each UAV's reference speed.
"""

from typing import NamedTuple

import numpy as np

from uav_mission_planner.model.arrays import Floats, Records, record_type
from uav_mission_planner.search.rng import Stream

OUT = 2**32 - 1  # the sortie of a stop that has been taken out


# Unsigned, which spares every look-up numba's test for a negative index.
NODE = record_type(x="f8", y="f8", hold_s="f8", place="u4", is_near_home="?")
LINK = record_type(
    next="u4", previous="u4", sortie="u4", uav="u4", leg_s="f8", leg_j="f8"
)  # the leg to `next`
# Sums from the sortie's start: of legs up to the node, flown either way, and of holds including the node's.
PREFIX = record_type(rank="i8", flight_s="f8", backward_s="f8", hold_s="f8")
SORTIE = record_type(
    uav="u4",
    is_aloft="?",  # so it is flown even without stops
    stops="i8",
    flight_s="f8",
    flight_j="f8",
    hold_s="f8",
    fixed_s="f8",  # on the ground, climbing and descending
    fixed_j="f8",
    battery_j="f8",
)
UAV = record_type(
    first_sortie="u4",
    end_sortie="u4",
    like="u4",  # the first UAV whose legs cost the same
    is_straight="?",  # its legs cost in proportion to the straight distance
    offset_s="f8",
    energy_limit_j="f8",
    seconds_per_m="f8",
    cruise_w="f8",
    collect_w="f8",
    # Flight time at its top and its thriftiest speed, over that at the reference speed.
    least_stretch="f8",
    most_stretch="f8",
)
# The load is the goal's objective. The excess, in the same unit, is by how much a limit is broken.
LOAD = record_type(load="f8", excess="f8")
STATUS = record_type(
    minimise_time="?",
    is_directional="?",
    joins_sorties="?",
    is_lenient="?",  # at first, towards excess
    pricer="i8",  # addresses: see pricing.py
    guesser="i8",  # 0 for none
    pricing="i8",
    deadline_s="f8",
    load_per_second="f8",  # of flight
    load_per_joule="f8",
    hot="3f8",  # the next three when the cooling starts, and when it ends
    cold="3f8",
    temperature="f8",
    softness="f8",
    total_share="f8",
    excess_weight="f8",
    cap="f8",
    changed_nodes="i8",
    changed_sorties="i8",
    best_excess="f8",
    best_max="f8",
    best_total="f8",
    steps_since_best="i8",
)
PRICED_LEG = record_type(key="u8", time_s="f8", energy_j="f8")
# Per sortie: whether the open change touches it, and the best place in it for the stop being inserted.
NOTE = record_type(is_changed="?", is_offered="?", after="u4", added_s="f8")


class State(NamedTuple):
    nodes: Records
    neighbours: np.ndarray  # for each node, the stops near it, nearest first
    uavs: Records
    energy_factors: Floats  # per UAV, over even steps from its least to its most stretch
    priced_legs: Records
    status: Records  # one record
    # A change edits these three, and then is either copied to their kept twins or restored from them.
    links: Records
    sorties: Records
    loads: Records
    kept_links: Records
    kept_sorties: Records
    kept_loads: Records
    changed_nodes: np.ndarray
    changed_sorties: np.ndarray
    notes: Records
    prefixes: Records  # valid only while segments are being moved
    junctions: np.ndarray
    scratch: np.ndarray
    best_next: np.ndarray
    stream: Stream
