"""When a logged vehicle was in the air, told from its track alone.

Heights drift by metres and cannot say. On the ground the velocity is still; in the air it seldom is.
Only a land detector can tell a low hover in still air.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from uav_mission_planner.model.arrays import Flags, Floats
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.logs.flight_log import FlownTrack

STEP_S = 0.25
MOVING_MPS, LEAST_MOVE_S = 0.4, 1.5  # ArduPilot lands at 0.5 m/s
WALKING_MPS, CARRIED_RISE_M = 2.5, 3.0
STIR_MPS = 0.08  # the change of velocity in half a second that the ground does not give
LONGEST_LULL_S = 4.0  # between two stirs in a hover
CLEAR_RISE_M, CLEAR_RISE_S = 2.0, 15.0  # of a takeoff that shows as one; backwards, of a landing
LIFTOFF_S = 5.0  # at the most, from leaving the ground to a clear climb
NEAR_GROUND_M = 12.0  # as far as heights drift
LEAST_STAY_S = 8.0  # on the ground between two flights
DETECTOR_LAG_S = 6.0  # at the most; a longer calm that it calls flight is a hover
LONGEST_TRACK_S = 86_400.0


class EvenTrack(NamedTuple):
    """With a sample every `STEP_S`. Gaps are bridged by straight lines."""

    times_s: Floats
    heights_m: Floats
    velocities_mps: Floats

    @classmethod
    def of(cls, track: FlownTrack) -> "EvenTrack":
        if track.times_s[-1] - track.times_s[0] > LONGEST_TRACK_S:
            raise InputError("its clock spans more than a day; check the unit of its times")
        times_s = np.arange(track.times_s[0], track.times_s[-1] + 1e-9, STEP_S)
        heights_m, *velocities_mps = (
            np.interp(times_s, track.times_s, each) for each in (track.heights_m, *track.velocities_mps.T)
        )
        return cls(times_s, heights_m, np.column_stack(velocities_mps))

    def part(self, chosen: slice | Flags) -> "EvenTrack":
        return EvenTrack(*(each[chosen] for each in self))

    def between(self, from_s: float, to_s: float) -> "EvenTrack":
        return self.part((from_s <= self.times_s) & (self.times_s <= to_s))

    @property
    def backwards(self) -> "EvenTrack":
        """In which a landing is a takeoff."""
        return EvenTrack(self.times_s[::-1], self.heights_m[::-1], -self.velocities_mps[::-1])

    def smooth_mps(self, over_s: float) -> Floats:
        return np.asarray(uniform_filter1d(self.velocities_mps, steps_in(over_s), axis=0, mode="nearest"))


def steps_in(time_s: float) -> int:
    return max(1, round(time_s / STEP_S))


def runs_of(flags: Flags) -> list[slice]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [slice(*each) for each in zip(edges[::2], edges[1::2], strict=True)]


def airborne_parts(track: FlownTrack) -> list[EvenTrack]:
    """One for each flight in a log."""
    even = EvenTrack.of(track)
    spans = [even.between(*each) for each in track.aloft_s or track.motors_s] or [even]
    parts = (part for each in filter(_lasts, spans) for part in _cut_at_stays(each))
    return list(filter(_lasts, (_trimmed(each, bool(track.aloft_s)) for each in parts)))


def _lasts(track: EvenTrack) -> bool:
    return len(track.times_s) >= steps_in(LEAST_MOVE_S)


def _moves(track: EvenTrack) -> list[slice]:
    runs = runs_of(np.linalg.norm(track.smooth_mps(1.0), axis=1) > MOVING_MPS)
    return [each for each in runs if each.stop - each.start >= steps_in(LEAST_MOVE_S)]


def _stirs_mps(track: EvenTrack) -> Floats:
    """How much the velocity has changed in the half second up to each sample."""
    velocities_mps, lag = track.velocities_mps, steps_in(0.5)
    before_mps = np.vstack([velocities_mps[[0] * lag], velocities_mps])[:-lag]
    return np.asarray(np.linalg.norm(velocities_mps - before_mps, axis=1))


def _climbs_clearly(track: EvenTrack, first: int) -> bool:
    rises_m = STEP_S * np.cumsum(track.velocities_mps[first : first + steps_in(CLEAR_RISE_S), 2])
    return bool(rises_m.max() > CLEAR_RISE_M)


def _is_a_stay(stirs_mps: Floats, before: slice, after: slice) -> bool:
    """Whether it stands still for a while between two moves."""
    between_mps = stirs_mps[before.stop : after.start]
    return len(between_mps) >= steps_in(LEAST_STAY_S) and bool(np.median(between_mps) < STIR_MPS / 2)


def _cut_at_stays(track: EvenTrack) -> list[EvenTrack]:
    """A stay on the ground is low, and lies between a descent and a climb."""
    stirs_mps, cuts = _stirs_mps(track), [0]
    for before, after in pairwise(_moves(track)):
        middle = (before.stop + after.start) // 2
        if (
            _is_a_stay(stirs_mps, before, after)
            and track.heights_m[middle] < track.heights_m[0] + NEAR_GROUND_M
            and _climbs_clearly(track, after.start)
            and _climbs_clearly(track.backwards, len(track.times_s) - before.stop)
        ):
            cuts.append(middle)
    return [track.part(slice(*each)) for each in pairwise([*cuts, None])]


def _trimmed(track: EvenTrack, is_detected: bool) -> EvenTrack:
    takeoff, landing = _clear_takeoff(track), _clear_takeoff(backwards := track.backwards)
    if is_detected:
        takeoff, landing = (at if at and at <= steps_in(DETECTOR_LAG_S) else 0 for at in (takeoff, landing))
    before = _before_stirring(track) if takeoff is None else _before_liftoff(track, takeoff)
    after = _before_stirring(backwards) if landing is None else landing
    return track.part(slice(before, len(track.times_s) - after))


def _clear_takeoff(track: EvenTrack) -> int | None:
    """Its first sample. Before it, the vehicle may have been carried to its pad."""
    moves, stirs_mps = _moves(track), _stirs_mps(track)
    for before, move in zip([None, *moves], moves, strict=False):
        earlier_mps = track.velocities_mps[: move.start]
        is_flying = np.abs(earlier_mps).max(initial=0) > WALKING_MPS
        if is_flying or abs(STEP_S * earlier_mps[:, 2].sum()) > CARRIED_RISE_M:
            break
        if _climbs_clearly(track, move.start) and (not before or _is_a_stay(stirs_mps, before, move)):
            return int(move.start)
    return None


def _before_liftoff(track: EvenTrack, takeoff: int) -> int:
    """The first metre is often slow, and shows only as a stir."""
    stirs_mps, earliest = _stirs_mps(track), max(0, takeoff - steps_in(LIFTOFF_S))
    noise_mps = 1.5 * np.percentile(stirs_mps[:earliest], 80) if earliest > steps_in(2.0) else 0.0
    stirred = np.flatnonzero(stirs_mps[earliest:takeoff] > max(STIR_MPS, noise_mps))
    return int(earliest + stirred[0]) if len(stirred) else takeoff


def _before_stirring(track: EvenTrack) -> int:
    """For a low hover, or a log that begins in the air. All of the samples if it never flies."""
    moves = _moves(track)
    if moves and track.heights_m[0] > track.heights_m[-1] + NEAR_GROUND_M:
        return 0
    is_lively = maximum_filter1d(_stirs_mps(track) > STIR_MPS, steps_in(LONGEST_LULL_S))
    spells = [each.start for each in runs_of(is_lively) if each.stop - each.start >= steps_in(CLEAR_RISE_S)]
    firsts = [start + steps_in(LONGEST_LULL_S / 2) * (start > 0) for start in spells]
    return min([*firsts, *(each.start for each in moves)], default=len(track.times_s))
