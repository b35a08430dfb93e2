import datetime

import pytest

from test.formats.log_checks import assert_is_the_flight, energy_j
from test.formats.log_writers import ENERGY_J, fly, telemetry_messages, tlog
from uav_mission_planner.formats.logs.log_files import read_log
from uav_mission_planner.model.errors import InputError

mavlink = pytest.importorskip("pymavlink.dialects.v20.ardupilotmega")

FLIGHT = fly(5)
MESSAGES = telemetry_messages(FLIGHT)


@pytest.fixture
def read(write):
    return lambda content: read_log(write("flight.tlog", content))


@pytest.mark.parametrize("is_version_1", [False, True])
def test_a_stand_in_gives_its_flight_beside_a_ground_station_and_noise(read, is_version_1):
    station = tlog([(1, mavlink.MAVLink_heartbeat_message(6, 8, 0, 0, 4, 3))], system=255)
    content = tlog(MESSAGES, is_version_1=is_version_1)
    assert_is_the_flight(log := read(station + content[:5000] + b"noise" + content[5000:]))
    assert log.day == datetime.date(2024, 5, 31)


def test_batteries_are_summed_from_their_cells(read):
    cells_mv = [4000] * 5 + [65535] * 5
    reports = [
        (
            time_s,
            mavlink.MAVLink_battery_status_message(number, 0, 0, 0, cells_mv, round(amperes * 100), 0, 0, 0),
        )
        for time_s, amperes in zip(FLIGHT.times_s, FLIGHT.amperes, strict=True)
        for number in (0, 1)
    ]
    assert energy_j(read(tlog(MESSAGES + reports))) == pytest.approx(2 * ENERGY_J, rel=0.005)


def test_a_failed_or_unfinished_flight_is_returned_with_its_cause(read):
    warning = (20, mavlink.MAVLink_statustext_message(0, b"Potential Thrust Loss (3)"))
    assert read(tlog([*MESSAGES, warning])).fault == "a motor fails"
    assert read(tlog(telemetry_messages(fly(5, 20)))).fault == "cut off: it ends in the air"
    assert read(tlog(telemetry_messages(fly(5, 20)))[:-3]).fault == "cut off: the file is truncated"


REFUSALS = {
    "SITL": lambda: tlog([*MESSAGES, (1, mavlink.MAVLink_simstate_message(*[0] * 11))]),
    "a rover": lambda: tlog(telemetry_messages(FLIGHT, kind=10)),
    r"several vehicles \(systems 1, 2\)": lambda: tlog(MESSAGES) + tlog(MESSAGES, system=2),
    "no autopilot reports": lambda: tlog(MESSAGES[:2]),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_a_refusal_names_the_cause(read, cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSALS[cause]())
