import re
from dataclasses import replace

import numpy as np
import pytest

from test.airspace_support import fleet_of, x500_scenario
from test.support import assert_paper_plan_holds, random_scenario
from uav_mission_planner import InputError, UnattainableError, solve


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


def test_a_deadline_is_met_exactly_with_no_uav_faster_than_it_must_be(front):
    deadline_s = (front.points[10].completion_time_s + front.points[11].completion_time_s) / 2
    plan = front.select(deadline_s=deadline_s)
    assert_paper_plan_holds(front.scenario, plan)
    assert plan.time_weight is None
    assert all(uav.time_s == pytest.approx(deadline_s, rel=1e-9) for uav in plan.uavs)
    assert len({uav.speed_mps for uav in plan.uavs}) == 3


def test_an_energy_limit_is_met_exactly(front):
    limit_j = (front.points[10].max_energy_j + front.points[11].max_energy_j) / 2
    plan = front.select(energy_limit_j=limit_j)
    assert_paper_plan_holds(front.scenario, plan)
    assert plan.max_energy_j == pytest.approx(limit_j, rel=1e-9)
    assert plan.completion_time_s < front.points[11].completion_time_s


@pytest.mark.parametrize(("limit", "end", "unit"), [("deadline_s", 0, "s"), ("energy_limit_j", -1, "J")])
def test_a_limit_out_of_reach_names_one_that_can_be_met(front, limit, end, unit):
    with pytest.raises(UnattainableError) as refusal:
        solve(front.scenario, **{limit: 1}).select(**{limit: 1})
    assert refusal.value.closest.completion_time_s == pytest.approx(front.points[end].completion_time_s)
    offered = float(re.search(rf"takes ([\d.]+) {unit}", str(refusal.value))[1])
    assert front.select(**{limit: offered}).uavs


def test_only_one_way_of_choosing_at_a_time(front):
    with pytest.raises(InputError, match="only one"):
        front.select(0.5, deadline_s=100)


def test_a_single_point_is_explained(front):
    slow = [replace(uav, max_speed_mps=12) for uav in front.scenario.fleet[:1]]
    single = solve(replace(front.scenario, fleet=slow))
    assert len(single.points) == 1
    assert "12 m/s, is below its best-range speed, 15.9 m/s" in single.note
    assert front.note == ""


def test_a_limit_that_flattens_the_front_is_named_with_what_raising_it_gains(front):
    def solved(**limits):
        return solve(x500_scenario([(1500, 0, 50)], fleet=[replace(fleet_of(1)[0], **limits)]))

    stock, quick = solved(), solved(max_speed_mps=20)
    gain_s = stock.points[0].completion_time_s - quick.points[0].completion_time_s
    assert "top speed of 12 m/s. With max_speed_mps: 20" in stock.limit
    assert f"about {gain_s:.0f} s" in stock.limit
    assert (quick.limit, front.limit) == ("", "")
    just_enough_wh = quick.points[-1].max_energy_j / 0.8 / 3600 * 1.0005
    assert "because of the batteries" in solved(max_speed_mps=20, battery_wh=just_enough_wh).limit
