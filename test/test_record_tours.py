import json

import numpy as np

from benchmarks import close_enough
from benchmarks.fields import instances
from benchmarks.peers import longest_tour
from benchmarks.records import TOURS_FOLDER


def test_the_kept_tours_are_complete_and_beat_the_listed_records(shared):
    known = {f"{each.name}-{each.uavs}": each for each in instances(shared / "minmax")}
    paths = sorted(TOURS_FOLDER.glob("*.json"))
    assert paths
    for path in paths:
        kept, instance = json.loads(path.read_text()), known[path.stem]
        tours = [[number - 1 for number in tour] for tour in kept["tours"]]
        assert len(tours) == instance.uavs
        assert abs(longest_tour(instance.places, tours) - kept["longest"]) < 1e-6
        assert kept["longest"] < instance.record


def test_the_kept_close_enough_tours_touch_every_disc_and_beat_the_listed_records(shared):
    known = {each.name: each for each in close_enough.instances(shared / "close_enough")}
    paths = sorted(close_enough.TOURS_FOLDER.glob("*.json"))
    assert paths
    for path in paths:
        kept, instance = json.loads(path.read_text()), known[path.stem]
        assert abs(close_enough.tour_length(instance.discs, np.array(kept["tour"])) - kept["length"]) < 1e-6
        assert kept["length"] < instance.record
