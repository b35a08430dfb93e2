"""A ground station's .tlog: MAVLink frames, each after the time at which it came."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from uav_mission_planner.formats.logs import faults
from uav_mission_planner.formats.logs import series as samples
from uav_mission_planner.formats.logs.ardupilot_log import monitored_power
from uav_mission_planner.formats.logs.logs_extra import import_for
from uav_mission_planner.formats.logs.series import series
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.logs.flight_log import FlightLog, FlownTrack, PowerRecord

STAMP_BYTES, VERSION_1, SIGNATURE_BYTES = 8, 0xFE, 13
_FRAME = re.compile(rb"\x00[\x04-\x0e].{6}[\xfd\xfe]", re.DOTALL)  # microseconds of a year from 2005 on
FIELDS = {
    "HEARTBEAT": ("type", "autopilot", "base_mode", "system_status"),
    "SYS_STATUS": ("voltage_battery", "current_battery"),
    "BATTERY_STATUS": ("id", "current_battery"),  # and the sum of its cells
    "GLOBAL_POSITION_INT": ("lat", "lon", "alt", "vx", "vy", "vz"),
    "EXTENDED_SYS_STATE": ("landed_state",),
    "SIMSTATE": (),
}
NO_AUTOPILOT, ARMED, HIL, TERMINATION, ON_GROUND, UNKNOWN_MV = 8, 128, 32, 8, 1, 65535
# What the autopilots' announcements of failures contain.
ANNOUNCEMENTS = {
    "Crash: Disarming": faults.CRASHES,
    "Potential Thrust Loss": faults.MOTOR_FAILS,
    "Motor failure detected": faults.MOTOR_FAILS,
    "EKF variance": faults.ESTIMATOR_FAILS,
    "Parachute: Released": faults.PARACHUTE_OPENS,
}


class _Sender:
    """What one component of one system has sent."""

    def __init__(self) -> None:
        self._rows = {name: array("d") for name in FIELDS}
        self.failures: list[faults.Failure] = []
        self.parameters: dict[str, float] = {}

    def add(self, time_s: float, message: Any) -> None:
        name = message.get_type()
        if name == "STATUSTEXT":
            causes = (cause for text, cause in ANNOUNCEMENTS.items() if text in message.text)
            self.failures += [(time_s, cause) for cause in causes]
        elif name == "PARAM_VALUE":
            self.parameters[message.param_id] = message.param_value
        else:
            self._rows[name].extend([time_s, *[getattr(message, field) for field in FIELDS[name]]])
        if name == "BATTERY_STATUS":
            cells_mv = [*message.voltages, *getattr(message, "voltages_ext", ())]
            self._rows[name].append(sum(cell for cell in cells_mv if cell != UNKNOWN_MV))

    def columns(self, name: str) -> Floats:
        """The times, then each of FIELDS."""
        return np.array(self._rows[name]).reshape(-1, 1 + len(FIELDS[name]) + (name == "BATTERY_STATUS")).T


def is_telemetry_log(start: bytes) -> bool:
    return _FRAME.match(start) is not None


def read_telemetry_log(path: Path, content: bytes) -> FlightLog:
    vehicle, is_truncated = _vehicle(content)
    beats_s, kinds, _, modes, states = vehicle.columns("HEARTBEAT")
    if vehicle.columns("SIMSTATE").size:
        raise faults.simulated("SITL")
    if (modes.astype(int) & HIL).any():
        raise faults.simulated("HITL")
    if kinds[-1] in faults.OTHER_VEHICLES:
        raise faults.not_a_multicopter(faults.OTHER_VEHICLES[kinds[-1]])
    power, track = _power(vehicle), _track(vehicle)
    is_armed = modes.astype(int) & ARMED != 0
    motors_s = samples.spans(beats_s, is_armed)
    failures = [
        *vehicle.failures,
        *((time_s, faults.TERMINATED) for time_s in beats_s[states == TERMINATION]),
    ]
    landed = vehicle.columns("EXTENDED_SYS_STATE")[1]
    landed = landed[landed != 0]  # which is unknown
    fault = faults.first_failure(failures, motors_s) or faults.find_cut(
        track,
        power,
        is_truncated=is_truncated,
        begins_aloft=None if is_armed[0] else False,
        ends_aloft=landed[-1] != ON_GROUND if len(landed) else None,
        ends_disarmed=bool(motors_s) and not is_armed[-1],
    )
    day = samples.utc_day(beats_s)
    return FlightLog(path, samples.with_motors(track, motors_s), power, day, fault)


def _vehicle(content: bytes) -> tuple[_Sender, bool]:
    """The one autopilot, and whether the file ends within a frame."""
    dialect = import_for("a telemetry log", "pymavlink.dialects.v20.ardupilotmega")
    wanted = {getattr(dialect, f"MAVLINK_MSG_ID_{name}") for name in (*FIELDS, "STATUSTEXT", "PARAM_VALUE")}
    decode, senders, end = dialect.MAVLink(None).decode, defaultdict[tuple[int, int], _Sender](_Sender), 0
    for start, end, kind in _frames(content):
        if kind in wanted:
            try:
                message = decode(bytearray(content[start:end]))
            except dialect.MAVError:  # radios garble some
                continue
            time_s = int.from_bytes(content[start - STAMP_BYTES : start], "big") / 1e6
            senders[message.get_srcSystem(), message.get_srcComponent()].add(time_s, message)
    found = {
        key: each for key, each in senders.items() if (each.columns("HEARTBEAT")[2] != NO_AUTOPILOT).any()
    }
    if len(found) > 1:  # some ground stations and gimbals claim to be autopilots
        found = {key: each for key, each in found.items() if each.columns("GLOBAL_POSITION_INT").size}
    if len(found) > 1:
        systems = ", ".join(str(system) for system, _ in sorted(found))
        raise InputError(
            f"has the telemetry of several vehicles (systems {systems}); give each one's own log"
        )
    if not found:
        raise InputError("is a telemetry log in which no autopilot reports")
    return next(iter(found.values())), end != len(content)


def _frames(content: bytes) -> Iterator[tuple[int, int, int]]:
    """The start, end and message id of each. To decode them all would take several times as long."""
    end = 0
    while (match := _FRAME.search(content, end)) and (start := match.end() - 1) + 8 <= len(content):
        if content[start] == VERSION_1:
            end, kind = start + 8 + content[start + 1], content[start + 5]
        else:
            end = start + 12 + content[start + 1] + SIGNATURE_BYTES * (content[start + 2] & 1)
            kind = int.from_bytes(content[start + 7 : start + 10], "little")
        yield start, end, kind


def _power(vehicle: _Sender) -> PowerRecord:
    times_s, numbers, centiamperes, millivolts = vehicle.columns("BATTERY_STATUS")
    if not (centiamperes > 0).any():
        times_s, millivolts, centiamperes = vehicle.columns("SYS_STATUS")
        numbers, millivolts = np.zeros(len(times_s)), np.where(millivolts == UNKNOWN_MV, np.nan, millivolts)
    readings = np.array([times_s, millivolts / 1000, np.where(centiamperes == -1, -1, centiamperes / 100)])
    batteries = {int(number): tuple(readings[:, numbers == number]) for number in np.unique(numbers)}
    return monitored_power(batteries, vehicle.parameters)


def _track(vehicle: _Sender) -> FlownTrack:
    times_s, lats, lons, heights_mm, *velocities_cmps = vehicle.columns("GLOBAL_POSITION_INT")
    times_s = np.where((lats != 0) | (lons != 0), times_s, np.nan)
    north, east, down = np.array(velocities_cmps) / 100
    heights, level = series(times_s, heights_mm / 1000), series(times_s, east, north)
    return samples.build_track(heights, level, series(times_s, -down))
