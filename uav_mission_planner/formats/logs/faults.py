"""What keeps a log from being the whole record of a multicopter's sound flight."""

from collections.abc import Iterable

import numpy as np

from uav_mission_planner.formats.logs.series import Spans
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.logs.flight_log import FlownTrack, PowerRecord

TRUNCATED = "cut off: the file is truncated"
ENDS_ALOFT, BEGINS_ALOFT = "cut off: it ends in the air", "cut off: it begins in the air"
ESTIMATOR_FAILS, MOTOR_FAILS = "the estimator fails", "a motor fails"
PARACHUTE_OPENS, STRIKES = "the parachute is released", "it falls to the ground"
CRASHES, TERMINATED, MOTORS_STOPPED = "it crashes", "the flight is terminated", "the motors stop in the air"
# By MAV_TYPE. The generic type, 0, and the multicopters are not among them.
OTHER_VEHICLES = {1: "a plane", 3: "a helicopter", 4: "a helicopter", 7: "an airship", 8: "a balloon"}
OTHER_VEHICLES |= {10: "a rover", 11: "a boat", 12: "a submarine"} | dict.fromkeys(range(19, 26), "a VTOL")
FALL_M, FALL_S = 2.0, 3.0
IMPACT_MPS, IMPACT_M = 4.0, 2.0  # no landing sinks so fast, so low

Failure = tuple[float, str]  # when, and what


def not_a_multicopter(vehicle: str) -> InputError:
    return InputError(f"is the log of {vehicle}, not of a multicopter")


def simulated(kind: str) -> InputError:
    return InputError(f"is from a {kind} simulation, so no real energy can be had")


def first_failure(failures: Iterable[Failure], motors_s: Spans) -> str | None:
    """The later ones tend to follow from it. One just after disarming may be the cause of that."""
    flown = (
        (time_s, cause)
        for time_s, cause in failures
        if not motors_s or any(start_s <= time_s <= stop_s + 1 for start_s, stop_s in motors_s)
    )
    # A crash or a parachute stops the motors too, and is the better name for the fall.
    return min(flown, key=lambda each: (each[1] == MOTORS_STOPPED, each[0]), default=(0.0, None))[1]


def falls(track: FlownTrack, stops_s: Iterable[float]) -> list[Failure]:
    """Many pilots stop the motors as they touch down, so only a fall makes that a failure."""
    heights_m = ((at_s, np.interp([at_s, at_s + FALL_S], track.times_s, track.heights_m)) for at_s in stops_s)
    return [(at_s, MOTORS_STOPPED) for at_s, (before_m, after_m) in heights_m if before_m - after_m > FALL_M]


def find_impact(track: FlownTrack) -> str | None:
    """No autopilot need report a crash: it may take the rest that follows for a landing."""
    times_s, up_mps = track.times_s, track.velocities_mps[:, 2]
    risen_m = np.append(0.0, np.cumsum(np.diff(times_s) * up_mps[1:]))  # heights jump as it strikes
    for _, off_s in track.motors_s or [(times_s[0], times_s[-1])]:
        end = int(np.searchsorted(times_s, off_s, "right"))
        fast = np.flatnonzero(up_mps[:end] < -IMPACT_MPS)
        if len(fast) and np.ptp(risen_m[fast[-1] : end]) < IMPACT_M:
            return STRIKES
    return None


def find_cut(
    track: FlownTrack,
    power: PowerRecord,
    *,
    is_truncated: bool,
    begins_aloft: bool | None = None,
    ends_aloft: bool | None = None,
    ends_disarmed: bool = False,
) -> str | None:
    """None is for what the log does not say. To unplug the battery after a flight truncates many a log."""
    if is_truncated and not ends_disarmed:
        return TRUNCATED
    if not ends_disarmed and (_seems_aloft(track, power, -1) if ends_aloft is None else ends_aloft):
        return ENDS_ALOFT
    if _seems_aloft(track, power, 0) if begins_aloft is None else begins_aloft:
        return BEGINS_ALOFT
    return None


def _seems_aloft(track: FlownTrack, power: PowerRecord, end: int) -> bool:
    """At the first or last sample. Heights drift too far to tell alone, so the motors must be working."""
    drawn_w = np.abs(power.powers_w)
    working_w = np.median(drawn_w[drawn_w >= np.percentile(drawn_w, 95) / 2])
    end_w = np.median(drawn_w[np.abs(power.times_s - power.times_s[end]) <= 1])
    velocity_mps = track.velocities_mps[np.abs(track.times_s - track.times_s[end]) <= 1].mean(axis=0)
    is_moving = np.hypot(*velocity_mps[:2]) > 1.5
    return bool(
        end_w > 0.7 * working_w and (is_moving or track.heights_m[end] > track.heights_m[-1 - end] + 3)
    )
