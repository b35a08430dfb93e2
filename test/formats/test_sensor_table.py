import pytest

from uav_mission_planner import InputError, Sensor, load_scenario

CLEAN = "id,x,y,demand_mbit\n007,1.5,-2,100\nbarn,3e2,4,0\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n\r\n"),
        'Y, note ,X,Demand_Mbit,ID\n-2,"a, b", 1.5,100,007\n,,,,\n4,,300,0,barn',
    ],
)
def test_resavings_read_alike(write, content):
    sensors = load_scenario(write("field.csv", content)).sensors
    assert sensors == (Sensor("007", 1.5, -2, 100), Sensor("barn", 300, 4, 0))


def test_without_ids_sensors_count_from_one(write):
    scenario = load_scenario(write("field.csv", "x,y,demand_mbit\n1,2,3\n\n4,5,6\n"))
    assert [sensor.id for sensor in scenario.sensors] == ["1", "2"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("id,x,demand_mbit\n1,2,3\n", "no column 'y'"),
        (CLEAN + "c,nan,1,1\n", "line 4: sensor 'c': x must be a finite number"),
        (CLEAN + "c,1,1,-5\n", "line 4: sensor 'c': demand_mbit must be at least 0"),
        (CLEAN + "c,1,north,1\n", "line 4: sensor 'c': y must be a number, not 'north'"),
        (CLEAN + "c,1\n", "line 4: sensor 'c': y is missing"),
        (CLEAN + "c,1,5,2,5,100\n", "line 4: 6 values under 4 columns"),
        (CLEAN + "barn,1,1,1\n", "duplicate sensor id 'barn'"),
    ],
)
def test_a_bad_table_is_refused_with_the_place_and_cause(write, content, message):
    with pytest.raises(InputError, match=f"field.csv: .*{message}"):
        load_scenario(write("field.csv", content))
