"""ArduPilot's DataFlash logs, from Copter 3.2 on."""

import datetime
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from uav_mission_planner.formats.logs import faults
from uav_mission_planner.formats.logs import series as samples
from uav_mission_planner.formats.logs.dataflash import DataFlash, Messages, parse_binary, parse_text
from uav_mission_planner.formats.logs.faults import Failure
from uav_mission_planner.formats.logs.series import Battery, Series, Spans, series
from uav_mission_planner.model.arrays import Flags, Floats
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.logs.flight_log import FlightLog, FlownTrack, PowerRecord

BATTERIES = {"BAT": 0, "BAT2": 1, "CURR": 0, "CUR2": 1}  # the monitor of each, where it has no instance field
ESTIMATORS = ("XKF1", "NKF1", "EKF1")
NAMES = (*BATTERIES, *ESTIMATORS, "GPS", "POS", "CTUN", "ARM", "EV", "ERR", "MSG", "PARM", "SIM", "SIM2")
ARMED, DISARMED, LANDED, NOT_LANDED, PARACHUTE, EMERGENCY_STOP = 10, 11, 18, 28, 51, 54  # LogEvent
# By LogErrorSubsystem. The code 0 says that the error is over.
ERRORS = {12: faults.CRASHES, 16: faults.ESTIMATOR_FAILS, 17: faults.ESTIMATOR_FAILS, 25: faults.MOTOR_FAILS}
ESC_MONITOR, SUM_MONITOR = 9, 10  # BATT_MONITOR
SUPPLY_MONITORS = (11, 12, 17, 18, 20, 24, 27)  # of fuel, a generator or a solar panel
HELICOPTER_FRAMES = (6, 11, 13)  # FRAME_CLASS
FIRMWARES = {"Plane": "a plane", "Rover": "a rover", "Sub": "a submarine", "Blimp": "an airship"}
_FIRMWARE = re.compile(rf"(?:Ardu|APM:)?({'|'.join(FIRMWARES)}) V\d")
GPS_EPOCH_S, WEEK_S, LEAP_S = 315_964_800, 604_800, 18


class _Log:
    """A message or a field that is absent reads as empty, or as a constant."""

    def __init__(self, messages: dict[str, Messages]) -> None:
        self.messages = messages

    def has(self, name: str, field: str) -> bool:
        return name in self.messages and field in self.messages[name].fields

    def get(self, name: str, *fields: str, default: float = np.nan) -> Floats:
        if name not in self.messages:
            return np.empty(0)
        found = self.messages[name]
        known = (found.fields[field] for field in fields if field in found.fields)
        return next((each for each in known if each.dtype == float), np.full(len(found.places), default))

    def texts(self, name: str, field: str) -> list[str]:
        return list(map(str, self.messages[name].fields[field])) if self.has(name, field) else []

    def times_s(self, name: str) -> Floats:
        if name not in self.messages or self._is_timed(name):
            # An old GPS message's TimeMS is its time of week.
            milliseconds = self.get(name, "T" if name == "GPS" else "TimeMS")
            return self.get(name, "TimeUS") / 1e6 if self.has(name, "TimeUS") else milliseconds / 1e3
        # Before 3.3, events have no time but that of their neighbours.
        clock = next((each for each in BATTERIES if self._is_timed(each)), None)
        if clock is None:
            raise InputError("is from a firmware before Copter 3.2, whose battery readings have no times")
        return np.interp(self.messages[name].places, self.messages[clock].places, self.times_s(clock))

    def _is_timed(self, name: str) -> bool:
        return self.has(name, "TimeUS") or self.has(name, "T" if name == "GPS" else "TimeMS")


def read_binary_log(path: Path, content: bytes) -> FlightLog:
    return _flight(path, parse_binary(content, NAMES))


def read_text_log(path: Path, content: bytes) -> FlightLog:
    return _flight(path, parse_text(content, NAMES))


def _flight(path: Path, parsed: DataFlash) -> FlightLog:
    log = _Log(parsed.messages)
    parameters = dict(zip(log.texts("PARM", "Name"), log.get("PARM", "Value"), strict=False))
    _check_vehicle(log, parameters)
    power, track = _power(log, parameters), _track(log)
    arming_s, is_armed = _arming(log)
    begins_armed = not len(is_armed) or not is_armed[0]
    if len(is_armed) and begins_armed:  # logging starts upon arming, and may miss the event
        arming_s = np.append(min(track.times_s[0], power.times_s[0]), arming_s)
        is_armed = np.append(True, is_armed)
    motors_s = samples.spans(arming_s, is_armed)
    events = log.get("EV", "Id")
    landings = events[np.isin(events, (LANDED, NOT_LANDED))]
    fault = faults.first_failure(_failures(log, track, motors_s), motors_s) or faults.find_cut(
        track,
        power,
        is_truncated=parsed.is_truncated,
        begins_aloft=None if begins_armed else False,
        ends_aloft=landings[-1] == NOT_LANDED if len(landings) else None,
        ends_disarmed=bool(motors_s) and not is_armed[-1],
    )
    return FlightLog(path, samples.with_motors(track, motors_s), power, _day(log), fault)


def _check_vehicle(log: _Log, parameters: Mapping[str, float]) -> None:
    if "SIM" in log.messages or "SIM2" in log.messages or "SIM_RATE_HZ" in parameters:
        raise faults.simulated("SITL")
    texts = log.texts("MSG", "Message")
    if firmware := next(filter(None, map(_FIRMWARE.match, texts)), None):
        raise faults.not_a_multicopter(FIRMWARES[firmware[1]])
    if parameters.get("FRAME_CLASS") in HELICOPTER_FRAMES or any("Frame: HELI" in text for text in texts):
        raise faults.not_a_multicopter("a helicopter")


def _power(log: _Log, parameters: Mapping[str, float]) -> PowerRecord:
    batteries = {}
    for name, monitor in BATTERIES.items():
        if name not in log.messages:
            continue
        times_s, monitors = log.times_s(name), log.get(name, "Inst", "Instance", default=monitor)
        # Up to 3.3, both are whole hundredths.
        volts, amperes = (
            log.get(name, field) * (0.01 if log.messages[name].types.get(field) == "h" else 1)
            for field in ("Volt", "Curr")
        )
        for number in np.unique(monitors[np.isfinite(monitors)]):
            is_its = monitors == number
            batteries[int(number)] = (times_s[is_its], volts[is_its], amperes[is_its])
    if not batteries:
        raise InputError("has no battery messages (BAT or CURR), so no energy can be had")
    return monitored_power(batteries, parameters)


def monitored_power(batteries: Mapping[int, Battery], parameters: Mapping[str, float]) -> PowerRecord:
    """A monitor that sums the others, or the ESCs, measures the same current again."""
    groups: tuple[list[Battery], ...] = ([], [], [])
    sums, packs, escs = groups
    for number, battery in batteries.items():
        kind = parameters.get(f"BATT{number + 1 if number else ''}_MONITOR")
        if kind not in SUPPLY_MONITORS:
            (sums if kind == SUM_MONITOR else escs if kind == ESC_MONITOR else packs).append(battery)
    return samples.total_power(*groups)


def _track(log: _Log) -> FlownTrack:
    is_fixed = (log.get("GPS", "Status", default=3) >= 3) & (log.get("GPS", "I", default=0) == 0)
    if (
        "GPS" in log.messages
        and "POS" not in log.messages
        and not (log.get("GPS", "Status", default=3) >= 3).any()
    ):
        raise InputError("has no track: it never has a position fix")
    for name in ESTIMATORS:
        if log.has(name, "VN"):
            times_s = np.where(log.get(name, "C", default=0) == 0, log.times_s(name), np.nan)
            heights = series(times_s, -log.get(name, "PD"))
            level = series(times_s, log.get(name, "VE"), log.get(name, "VN"))
            heights = heights if log.has(name, "PD") else _heights(log, is_fixed)
            return samples.build_track(heights, level, series(times_s, -log.get(name, "VD")))
    fixes_s = np.where(is_fixed, log.times_s("GPS"), np.nan)
    if is_fixed.any() and log.has("GPS", "Spd") and log.has("GPS", "GCrs"):
        speeds_mps, courses = log.get("GPS", "Spd"), np.radians(log.get("GPS", "GCrs"))
        level = series(fixes_s, speeds_mps * np.sin(courses), speeds_mps * np.cos(courses))
    else:
        name, times_s = ("POS", log.times_s("POS")) if "POS" in log.messages else ("GPS", fixes_s)
        level = samples.rates(samples.local_positions(times_s, log.get(name, "Lat"), log.get(name, "Lng")))
    return samples.build_track(_heights(log, is_fixed), level, None)


def _heights(log: _Log, is_fixed: Flags) -> Series:
    for name in ("POS", "CTUN"):
        if log.has(name, "Alt"):
            return series(log.times_s(name), log.get(name, "Alt"))
    return series(log.times_s("GPS")[is_fixed], log.get("GPS", "Alt")[is_fixed])


def _arming(log: _Log) -> tuple[Floats, Flags]:
    events = log.get("EV", "Id")
    is_arming = np.isin(events, (ARMED, DISARMED))
    times_s = np.concatenate([log.times_s("EV")[is_arming], log.times_s("ARM")])
    is_armed = np.concatenate([events[is_arming] == ARMED, log.get("ARM", "ArmState") == 1])
    order = np.argsort(times_s, kind="stable")
    return times_s[order], is_armed[order]


def _failures(log: _Log, track: FlownTrack, motors_s: Spans) -> Iterator[Failure]:
    for time_s, part, code in zip(
        log.times_s("ERR"), log.get("ERR", "Subsys"), log.get("ERR", "ECode"), strict=True
    ):
        if code and part in ERRORS:
            yield time_s, ERRORS[part]
    events_s, events = log.times_s("EV"), log.get("EV", "Id")
    yield from ((time_s, faults.PARACHUTE_OPENS) for time_s in events_s[events == PARACHUTE])
    yield from faults.falls(track, [*events_s[events == EMERGENCY_STOP], *(stop_s for _, stop_s in motors_s)])


def _day(log: _Log) -> datetime.date | None:
    weeks_s, within_s = log.get("GPS", "GWk", "Week") * WEEK_S, log.get("GPS", "GMS", "TimeMS") / 1e3
    return samples.utc_day(GPS_EPOCH_S + weeks_s + within_s - LEAP_S)
