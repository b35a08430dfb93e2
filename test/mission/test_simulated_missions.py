"""A share of `python -m benchmarks.missions`."""

import os
import re
import subprocess
import sys

import pytest

from benchmarks.missions.run import fly
from test.mission.removed_fixes import REMOVED_FIXES


@pytest.mark.parametrize("first", [0, *(pytest.param(first, marks=pytest.mark.slow) for first in (20, 40))])
def test_missions_keep_every_rule_whatever_happens(first):
    results = [fly(seed) for seed in range(first, first + 20)]
    assert [(each.seed, each.breach) for each in results if each.breach] == []
    assert sum(each.plans for each in results) > 40


def test_a_battery_drained_between_its_swap_and_its_takeoff_is_the_troubles_doing():
    result = fly(5011)
    assert (result.breach, result.troubles.count("drained_uav")) == ("", 2)
    assert result.excuses["reserve"]


@pytest.mark.slow
def test_a_seed_replays_exactly_in_another_process():
    seed = next(seed for seed in range(100) if len(set(fly(seed).troubles)) >= 6)
    command = [sys.executable, "-m", "benchmarks.missions", "--replay", str(seed)]
    replay = subprocess.run(command, env=os.environ | {"PYTHONHASHSEED": "7"}, capture_output=True, text=True)
    assert replay.stdout.splitlines()[-1] == str(fly(seed))


@pytest.mark.slow
@pytest.mark.parametrize("fix", REMOVED_FIXES, ids=lambda fix: fix.fault)
def test_a_fault_that_is_put_back_is_found(fix):
    found = fix.first_breach()
    assert re.search(fix.symptom, found.breach)
    assert fix.fly(found.seed).breach == ""
