import numpy as np
import pytest

from test.support import random_scenario
from uav_mission_planner import InputError, solve


@pytest.fixture(scope="module")
def front():
    return solve(random_scenario(20))


def test_the_ends_of_the_weight_are_the_ends_of_the_front(front):
    assert front.select(1).completion_time_s == front.points[0].completion_time_s
    assert front.select(0).max_energy_j == front.points[-1].max_energy_j


def test_raising_the_weight_never_gives_a_slower_plan(front):
    times_s = [front.select(weight).completion_time_s for weight in np.linspace(0, 1, 101)]
    assert times_s == sorted(times_s, reverse=True)
    assert len(set(times_s)) > 20


@pytest.mark.parametrize("weight", [0.1, 0.5, 0.7])
def test_the_choice_has_the_least_weighted_worst_objective(front, weight):
    fastest, thriftiest = front.points[0], front.points[-1]

    def worst(point):
        time = np.interp(
            point.completion_time_s, [fastest.completion_time_s, thriftiest.completion_time_s], [0, 1]
        )
        energy = np.interp(point.max_energy_j, [thriftiest.max_energy_j, fastest.max_energy_j], [0, 1])
        return max(weight * time, (1 - weight) * energy)

    assert worst(front.select(weight)) == min(map(worst, front.points))


@pytest.mark.parametrize("weight", [-0.1, 1.01, float("nan"), "fast"])
def test_a_weight_outside_the_range_is_refused(front, weight):
    with pytest.raises(InputError, match="time_weight"):
        front.select(weight)
