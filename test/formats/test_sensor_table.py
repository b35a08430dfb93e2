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
        (CLEAN + "Total,1,1,1\n", "line 4: 'Total' looks like a spreadsheet's sum"),
        (CLEAN + "barn,1,1,1\n", "duplicate sensor id 'barn'"),
    ],
)
def test_a_bad_table_is_refused_with_the_place_and_cause(write, content, message):
    with pytest.raises(InputError, match=f"field.csv: .*{message}"):
        load_scenario(write("field.csv", content))


GEOGRAPHIC = "# A comment\nid\tLongitude\tLatitude\na\t8\t47\nb\tnan\tnan\nc\t8\t47.002\n"


def test_a_geographic_table_says_what_was_assumed_and_left_out(write, caplog):
    scenario = load_scenario(write("field.txt", GEOGRAPHIC))
    assert [(s.id, round(s.y, 1), s.demand_mbit) for s in scenario.sensors] == [
        ("a", -111.2, 100),
        ("c", 111.2, 100),
    ]
    for notice in (
        "line 4: sensor 'b' has no position",
        "the field's centre: 47.001000, 8.000000",
        "100 Mbit",
    ):
        assert notice in caplog.text


def test_the_base_of_a_geographic_table_is_in_degrees(write):
    scenario = load_scenario(write("field.txt", GEOGRAPHIC), base=(47, 8), default_demand_mbit=7)
    assert (scenario.origin.lat, scenario.base.y, scenario.sensors[0]) == (47, 0, Sensor("a", 0, 0, 7))


def test_a_demand_under_another_heading_is_not_replaced_by_the_default(write):
    with pytest.raises(InputError, match=r"'Data \(MB\)' looks like a demand"):
        load_scenario(write("field.csv", "x,y,Data (MB)\n1,2,3\n"))
