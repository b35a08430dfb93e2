import itertools

import numpy as np
import pytest

from uav_mission_planner.search.control import Control
from uav_mission_planner.search.moaco import colony
from uav_mission_planner.search.moaco.colony import ColonySettings, order_stops
from uav_mission_planner.search.rng import new_stream


def length_m(stops_m):
    return np.hypot(*np.diff(np.vstack([[0, 0], stops_m, [0, 0]]), axis=0).T).sum()


def ordered(stops_m, settings):
    return order_stops(np.zeros(2), stops_m, settings, new_stream(np.random.default_rng(0)), Control())


@pytest.mark.parametrize("seed", range(5))
def test_the_ants_find_the_shortest_tour_of_a_few_stops(seed):
    stops_m = np.random.default_rng(seed).uniform(-500, 500, (7, 2))
    shortest_m = min(length_m(stops_m[list(order)]) for order in itertools.permutations(range(7)))
    assert length_m(stops_m[ordered(stops_m, ColonySettings())]) == pytest.approx(shortest_m)


def test_pheromone_beats_as_many_ants_without_it():
    stops_m = np.random.default_rng(0).uniform(-500, 500, (30, 2))
    learning, blind = ColonySettings(), ColonySettings(ants=5000, iterations=1)
    assert length_m(stops_m[ordered(stops_m, learning)]) < 0.85 * length_m(stops_m[ordered(stops_m, blind)])


def test_an_ant_is_greedy_three_times_in_ten_and_else_chooses_by_closeness():
    places_m = np.array([[0.0, 0], [10, 0], [0, 20], [-40, 0]])
    nest = colony._new_colony(places_m, ColonySettings(), new_stream(np.random.default_rng(0)))
    seconds = []
    for _ in range(40_000):
        colony._march(nest, 0, 1, 50, 0.3)
        if nest.tours[colony.WALKING, 0] == 0:
            seconds.append(nest.tours[colony.WALKING, 1])
    shares = np.bincount(seconds)[1:] / len(seconds)
    assert shares == pytest.approx([0.3 + 0.7 * 4 / 7, 0.7 * 2 / 7, 0.7 * 1 / 7], abs=0.015)


def test_ants_with_few_choices_still_visit_every_stop():
    stops_m = np.random.default_rng(0).integers(0, 6, (200, 2)).astype(float)
    assert sorted(ordered(stops_m, ColonySettings(ants=2, iterations=2, choices=3))) == list(range(200))
