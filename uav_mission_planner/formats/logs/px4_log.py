"""PX4's ULog files."""

import datetime
import io
from collections import Counter
from collections.abc import Iterator
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from uav_mission_planner.formats.logs import faults
from uav_mission_planner.formats.logs import series as samples
from uav_mission_planner.formats.logs.faults import Failure
from uav_mission_planner.formats.logs.logs_extra import import_for
from uav_mission_planner.formats.logs.series import Spans, series
from uav_mission_planner.model.arrays import Flags, Floats
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.logs.flight_log import FlightLog, FlownTrack, PowerRecord

MARK, HEADER_BYTES = b"ULog\x01\x12\x35", 16
TOPICS = [
    "actuator_armed",
    "battery_status",
    "esc_status",
    "estimator_selector_status",
    "estimator_status",
    "failure_detector_status",
    "sensor_gps",
    "vehicle_gps_position",
    "vehicle_land_detected",
    "vehicle_local_position",
    "vehicle_status",
]
ARMED, TERMINATION, FROM_ESCS = 2, 13, 2  # of arming_state, nav_state and a battery's source
# Each flag of the failure detector, with its bit in vehicle_status. An unbalanced propeller only warns.
DETECTED = {
    "fd_roll": (1, "the failure detector trips on roll"),
    "fd_pitch": (2, "the failure detector trips on pitch"),
    "fd_alt": (4, "the failure detector trips on height"),
    "fd_ext": (8, faults.TERMINATED),
    "fd_arm_escs": (16, faults.MOTOR_FAILS),
    "fd_battery": (32, "the battery fails"),
    "fd_motor": (128, faults.MOTOR_FAILS),
}
LASTING_S = 2.0  # a sound flight has shorter hiccups


class _Topic:
    """One instance. Versions differ in their fields, so one that is absent reads as a constant."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self.fields = fields
        self.times_s: Floats = np.asarray(fields.get("timestamp", ()), float) / 1e6

    def get(self, name: str, default: float = np.nan) -> Floats:
        if name not in self.fields:
            return np.full(len(self.times_s), default)
        return np.asarray(self.fields[name], float)[: len(self.times_s)]

    def when(self, is_so: Flags, least_s: float = 0.0) -> list[float]:
        """The start of each time that it is so."""
        end_s = self.times_s.max(initial=0.0) + 1e-3
        return [start for start, stop in samples.spans(self.times_s, is_so, end_s) if stop - start >= least_s]

    def at(self, times_s: Floats, name: str, default: float) -> Floats:
        if not len(self.times_s):
            return np.full(len(times_s), default)
        return self.get(name, default)[np.maximum(np.searchsorted(self.times_s, times_s, "right") - 1, 0)]


class _Topics:
    def __init__(self, log: Any) -> None:
        self._topics = {(each.name, each.multi_id): _Topic(each.data) for each in log.data_list}

    def instances(self, name: str) -> dict[int, _Topic]:
        return {number: topic for (each, number), topic in sorted(self._topics.items()) if each == name}

    def first(self, *names: str) -> _Topic:
        return next((topic for name in names for topic in self.instances(name).values()), _Topic({}))


class _Source(io.BytesIO):
    """If a damaged definition reaches past the end, pyulog steps back too far, and so never finishes."""

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self._size, self._steps_back = len(content), Counter[int]()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence == io.SEEK_CUR and offset < -HEADER_BYTES and self.tell() == self._size:
            self._steps_back[offset] += 1
            if self._steps_back[offset] > 3:
                raise EOFError("a message reaches past the end of the file")
        return super().seek(offset, whence)


def is_ulog(start: bytes) -> bool:
    return start.startswith(MARK)


def read_ulog(path: Path, content: bytes) -> FlightLog:
    log = _parse(content)
    topics = _Topics(log)
    if not log.data_list and (log.file_corruption or _is_truncated(content, log)):
        raise InputError("is a PX4 log that is damaged or cut off before its first readings")
    _check_vehicle(log, topics.first("vehicle_status"))
    power, track = _power(topics), _track(topics)
    armed, is_armed = _arming(topics)
    # The state is logged only twice a second or so, and its first sample holds from the log's start.
    stated_s = np.append(np.minimum(armed.times_s[:1], track.times_s[0]), armed.times_s[1:])
    motors_s = samples.spans(stated_s, is_armed)
    detector = topics.first("vehicle_land_detected")
    landed = detector.get("landed", 1)
    fault = faults.first_failure(_failures(topics, track, motors_s), motors_s) or faults.find_cut(
        track,
        power,
        is_truncated=_is_truncated(content, log),
        begins_aloft=not landed[0] if len(landed) else None,
        ends_aloft=not landed[-1] if len(landed) else None,
        ends_disarmed=bool(motors_s) and not is_armed[-1],
    )
    track = replace(track, aloft_s=samples.spans(detector.times_s, landed == 0))
    return FlightLog(path, samples.with_motors(track, motors_s), power, _day(topics), fault)


def _parse(content: bytes) -> Any:
    pyulog = import_for("a PX4 log", "pyulog")
    try:
        with redirect_stdout(io.StringIO()):  # it prints its warnings
            return pyulog.ULog(_Source(content), TOPICS)
    except Exception as error:  # it lets through whatever a damaged definition causes
        raise InputError(f"is a damaged PX4 log: {error}") from None


def _is_truncated(content: bytes, log: Any) -> bool:
    """pyulog does not tell. Each message starts with its size, so the last should end with the file."""
    if log.file_corruption or log.has_data_appended:  # the chain of sizes is broken anyway
        return False
    at, last = HEADER_BYTES, len(content) - 2
    while at < last:
        at += 3 + content[at] + (content[at + 1] << 8)
    return at != len(content)


def _check_vehicle(log: Any, status: _Topic) -> None:
    if "SITL" in str(log.msg_info_dict.get("ver_hw", "")):
        raise faults.simulated("SITL")
    if log.initial_parameters.get("SYS_HITL", 0) != 0 or (status.get("hil_state") == 1).any():
        raise faults.simulated("HITL")
    for kind in (log.initial_parameters.get("MAV_TYPE"), *status.get("system_type")[:1]):
        if kind in faults.OTHER_VEHICLES:
            raise faults.not_a_multicopter(faults.OTHER_VEHICLES[kind])


def _power(topics: _Topics) -> PowerRecord:
    packs: list[samples.Battery] = []
    escs: list[samples.Battery] = []
    for each in topics.instances("battery_status").values():
        group = escs if (each.get("source") == FROM_ESCS).any() else packs
        group.append((each.times_s, each.get("voltage_v"), each.get("current_a")))
    if not packs and not escs:
        raise InputError("has no battery topic (battery_status), so no energy can be had")
    return samples.total_power(packs, escs)


def _track(topics: _Topics) -> FlownTrack:
    local = topics.first("vehicle_local_position")
    times_s, is_valid = local.times_s, local.get("v_xy_valid", 1) == 1
    if not is_valid.any():
        return _gps_track(topics.first("vehicle_gps_position", "sensor_gps"))
    # The estimator's resets are no climbs.
    is_reset = np.diff(resets := local.get("z_reset_counter", 0), prepend=resets[0]) != 0
    heights_m = np.cumsum(np.where(is_reset, np.nan_to_num(local.get("delta_z", 0)), 0)) - local.get("z")
    level = series(times_s[is_valid], local.get("vy")[is_valid], local.get("vx")[is_valid])
    if "vx" not in local.fields:
        level = samples.rates(series(times_s[is_valid], local.get("y")[is_valid], local.get("x")[is_valid]))
    heights = series(times_s, np.where(local.get("z_valid", 1) == 1, heights_m, np.nan))
    return samples.build_track(heights, level, series(times_s, -local.get("vz")))


def _gps_track(gps: _Topic) -> FlownTrack:
    times_s = np.where(gps.get("fix_type", 3) >= 3, gps.times_s, np.nan)
    if np.isnan(times_s).all():
        raise InputError("has no track: it has neither a valid local position nor a GPS fix")
    heights_m = gps.get("altitude_msl_m") if "altitude_msl_m" in gps.fields else gps.get("alt") / 1000
    level = series(times_s, gps.get("vel_e_m_s"), gps.get("vel_n_m_s"))
    return samples.build_track(series(times_s, heights_m), level, series(times_s, -gps.get("vel_d_m_s")))


def _arming(topics: _Topics) -> tuple[_Topic, Flags]:
    if "armed" in (armed := topics.first("actuator_armed")).fields:
        return armed, armed.get("armed") == 1
    status = topics.first("vehicle_status")
    return status, status.get("arming_state") == ARMED


def _failures(topics: _Topics, track: FlownTrack, motors_s: Spans) -> Iterator[Failure]:
    status, detector = topics.first("vehicle_status"), topics.first("failure_detector_status")
    bits = status.get("failure_detector_status", 0).astype(int)
    for flag, (bit, cause) in DETECTED.items():
        times_s = status.when(bits & bit != 0) + detector.when(detector.get(flag) == 1)
        yield from ((time_s, cause) for time_s in times_s)
    yield from ((time_s, faults.TERMINATED) for time_s in status.when(status.get("nav_state") == TERMINATION))
    armed = topics.first("actuator_armed")
    kills_s = armed.when((armed.get("kill") == 1) | (armed.get("manual_lockdown") == 1))
    yield from faults.falls(track, [*kills_s, *(stop_s for _, stop_s in motors_s)])
    yield from _lasting_failures(topics)


def _lasting_failures(topics: _Topics) -> Iterator[Failure]:
    """Those that count only in the air, and only if they last."""
    signs = []
    selector = topics.first("estimator_selector_status")
    for number, estimator in topics.instances("estimator_status").items():
        is_used = selector.at(estimator.times_s, "primary_instance", 0) == number
        signs.append((estimator, is_used & (estimator.get("filter_fault_flags") > 0), faults.ESTIMATOR_FAILS))
    local = topics.first("vehicle_local_position")
    is_valid = local.get("v_xy_valid", 1) == 1
    signs.append((local, np.logical_or.accumulate(is_valid) & ~is_valid, faults.ESTIMATOR_FAILS))
    escs = topics.first("esc_status")
    if speeds := [escs.get(name) for name in escs.fields if name.endswith("].esc_rpm")]:
        is_turning = np.array(speeds) != 0
        has_stopped = np.logical_or.accumulate(is_turning, axis=1) & ~is_turning
        signs.append((escs, has_stopped.any(axis=0) & is_turning.any(axis=0), faults.MOTOR_FAILS))
    for topic, is_so, cause in signs:
        is_aloft = topics.first("vehicle_land_detected").at(topic.times_s, "landed", 0) == 0
        yield from ((time_s, cause) for time_s in topic.when(is_so & is_aloft, LASTING_S))


def _day(topics: _Topics) -> datetime.date | None:
    return samples.utc_day(topics.first("vehicle_gps_position", "sensor_gps").get("time_utc_usec") / 1e6)
