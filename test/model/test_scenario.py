from dataclasses import replace

import pytest

from test.support import scenario_of
from uav_mission_planner import InputError, Position, Sensor
from uav_mission_planner.model.scenario import resize_fleet


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((float("nan"), 0, 1), "sensor '2': x must be a finite number, not nan"),
        ((0, float("inf"), 1), "sensor '2': y must be a finite number, not inf"),
        ((0, 0, -3), "sensor '2': demand_mbit must be at least 0, not -3"),
        ((0, 200_000, 1), "sensor '2' is 200 km from the base; the limit is 100 km"),
        ((0, 0, 1e300), "sensor '2' has 1e\\+300 Mbit"),
    ],
)
def test_a_bad_sensor_is_named_with_the_cause(row, message):
    with pytest.raises(InputError, match=message):
        scenario_of([(1, 1, 1), row])


def test_duplicate_ids_are_refused():
    with pytest.raises(InputError, match="duplicate sensor id 'a'"):
        replace(scenario_of([]), sensors=[Sensor("a", 0, 0, 1), Sensor("a", 5, 5, 1)])


@pytest.mark.parametrize("count", [0, -1, 257])
def test_the_fleet_size_has_limits(count):
    with pytest.raises(InputError, match="the number of UAVs must be between 1 and 256"):
        scenario_of([], uavs=count)


def test_a_grown_fleet_copies_its_last_uav_to_the_base_under_free_names():
    last = replace(scenario_of([]).fleet[0], name="uav2", max_speed_mps=9, home=Position(5, 5))
    grown = resize_fleet([last], 3)
    assert [uav.name for uav in grown] == ["uav2", "uav3", "uav4"]
    assert (grown[2].max_speed_mps, grown[2].home) == (9, None)
