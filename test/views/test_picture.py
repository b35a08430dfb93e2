from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread

from test.support import random_scenario, scenario_of
from uav_mission_planner import Sensor, solve
from uav_mission_planner.views.picture import save_picture
from uav_mission_planner.views.scene import Scene, uav_colour


def draw(scenario, path):
    save_picture(Scene.of(scenario, solve(scenario).select()), path)
    return path


def test_every_route_is_drawn_in_its_colour(tmp_path):
    pixels = imread(draw(random_scenario(15), tmp_path / "plan.png"))[:, :700, :3]
    counts = [np.all(np.abs(pixels - uav_colour(number)) < 0.02, axis=2).sum() for number in range(4)]
    assert min(counts[:3]) > 300
    assert counts[3] == 0


@pytest.mark.parametrize("sensors", [[], [Sensor(r"$\bad{$", 0, 0, 0)]])
def test_empty_fields_and_awkward_ids_are_drawn(tmp_path, sensors):
    assert imread(draw(replace(scenario_of([]), sensors=sensors), tmp_path / "plan.png")).std() > 0
