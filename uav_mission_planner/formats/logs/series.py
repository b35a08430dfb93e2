"""Raw samples, on clocks of their own, made into a track and a record of power."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from uav_mission_planner.model.arrays import Flags, Floats
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.logs.flight_log import LEAST_CURRENT_A, FlownTrack, PowerRecord

TRACK_STEP_S = 0.1
SMOOTHING_S = 1.0  # of velocities from positions: long against a GPS's noise, short against a manoeuvre
FEWEST_SAMPLES = 5
EARTH_RADIUS_M = 6_371_000.0
# Beyond any multicopter, so only a damaged record has more.
MOST_SPEED_MPS, MOST_HEIGHT_M, MOST_VOLTAGE_V, MOST_CURRENT_A = 200.0, 100_000.0, 2000.0, 10_000.0
LONGEST_LOG_S, LONGEST_GAP_S = 7 * 86_400.0, 60.0
BATTERY_HELD_S = 2.0

Spans = tuple[tuple[float, float], ...]
Battery = tuple[Floats, Floats, Floats]  # times, voltages and currents


class Series(NamedTuple):
    """In any order, with repeats and NaN."""

    times_s: Floats
    values: Floats  # a row for each time


def series(times_s: Floats, *columns: Floats) -> Series:
    return Series(np.asarray(times_s, float), np.column_stack(columns).astype(float, copy=False))


def ordered(raw: Series, most: float = 1e15, step_s: float = 1e-6) -> Series:
    """The sound samples in order, with those in one step averaged."""
    times_s, values = _kept(raw, np.isfinite(raw.times_s) & (np.abs(raw.values) <= most).all(axis=1))
    if not len(times_s):
        return Series(times_s, values)
    if (np.diff(times_s) < 0).any():
        order = np.argsort(times_s, kind="stable")
        times_s, values = times_s[order], values[order]
    times_s, values = _kept(Series(times_s, values), _is_with_the_others(times_s))
    firsts = np.flatnonzero(np.diff(np.round((times_s - times_s[:1]) / step_s), prepend=-1))
    if len(firsts) == len(times_s):
        return Series(times_s, values)
    counts = np.diff(firsts, append=len(times_s))
    means_s = times_s[0] + np.add.reduceat(times_s - times_s[0], firsts) / counts
    return Series(means_s, np.add.reduceat(values, firsts) / counts[:, None])


def _kept(samples: Series, is_kept: Flags) -> Series:
    """Without a copy if all are, as a log may have millions."""
    return samples if is_kept.all() else Series(samples.times_s[is_kept], samples.values[is_kept])


def _is_with_the_others(rising_s: Floats) -> Flags:
    """One damaged time would otherwise stretch the log by hours."""
    sizes = np.diff(np.flatnonzero(np.diff(rising_s) > LONGEST_GAP_S), prepend=-1, append=len(rising_s) - 1)
    is_near = np.abs(rising_s - rising_s[len(rising_s) // 2]) <= LONGEST_LOG_S
    return is_near & np.repeat(sizes >= min(FEWEST_SAMPLES, sizes.max()), sizes)


def local_positions(times_s: Floats, lats_deg: Floats, lons_deg: Floats) -> Series:
    """East and north. Only their rates are used, for which a sphere is near enough."""
    is_fixed = (np.abs(lats_deg) <= 90) & (np.abs(lons_deg) <= 360) & ((lats_deg != 0) | (lons_deg != 0))
    lats, lons = np.radians(lats_deg[is_fixed]), np.unwrap(np.radians(lons_deg[is_fixed]))
    shrink = np.cos(np.median(lats)) if len(lats) else 1.0
    return series(times_s[is_fixed], EARTH_RADIUS_M * shrink * lons, EARTH_RADIUS_M * lats)


def rates(places: Series) -> Series:
    times_s, values = ordered(places, step_s=TRACK_STEP_S)
    if len(times_s) < 2:
        return Series(times_s, values)
    ends_s = np.clip(times_s + np.array([[-0.5], [0.5]]) * SMOOTHING_S, times_s[0], times_s[-1])
    columns = []
    for column in values.T:
        # A receiver slower than the logger repeats its fix, which would read as halts and leaps.
        is_new = np.concatenate([[True], np.diff(column) != 0])
        held_s = times_s - times_s[is_new][np.cumsum(is_new) - 1]
        is_kept = is_new | (held_s > SMOOTHING_S)
        before, after = np.interp(ends_s, times_s[is_kept], column[is_kept])
        columns.append((after - before) / (ends_s[1] - ends_s[0]))
    return series(times_s, *columns)


def build_track(heights: Series, level: Series, climb: Series | None) -> FlownTrack:
    """`level` has the velocities east and north, and `climb` that upward."""
    heights = _enough(ordered(heights, MOST_HEIGHT_M, TRACK_STEP_S), "heights")
    times_s, level_mps = _enough(ordered(level, MOST_SPEED_MPS, TRACK_STEP_S), "positions or velocities")
    climb = None if climb is None else ordered(climb, MOST_SPEED_MPS, TRACK_STEP_S)
    if climb is None or len(climb.times_s) < FEWEST_SAMPLES:
        climb = rates(heights)
    heights_m, up_mps = (np.interp(times_s, each.times_s, each.values[:, 0]) for each in (heights, climb))
    return FlownTrack(times_s, heights_m, np.column_stack([level_mps, up_mps]))


def with_motors(track: FlownTrack, motors_s: Spans) -> FlownTrack:
    """Cut to the track, as a log's states may be older or newer than its first and last positions."""
    clipped_s = np.clip(np.reshape(motors_s, (-1, 2)), track.times_s[0], track.times_s[-1]).tolist()
    return replace(track, motors_s=tuple((start, stop) for start, stop in clipped_s if stop > start))


def _enough(samples: Series, what: str) -> Series:
    if len(samples.times_s) < FEWEST_SAMPLES:
        raise InputError(f"has no track: it has {len(samples.times_s) or 'no'} usable {what}")
    return samples


def battery_power(times_s: Floats, voltages_v: Floats, currents_a: Floats) -> PowerRecord:
    """Voltage and current may each be blank where the other is not."""
    voltage = ordered(series(times_s, np.where(voltages_v > 0, voltages_v, np.nan)), MOST_VOLTAGE_V)
    times_s, currents_a = _drawn(series(times_s, currents_a), "current", "A", MOST_CURRENT_A)
    if currents_a.max() < LEAST_CURRENT_A:
        raise InputError(f"its current is at most {currents_a.max():.2g} A, which is too little to fly on")
    if not len(voltage.times_s):
        raise InputError(
            f"has no battery voltage between 0 and {MOST_VOLTAGE_V:g} V, so no energy can be had"
        )
    powers_w = currents_a * np.interp(times_s, voltage.times_s, voltage.values[:, 0])
    return PowerRecord(times_s, powers_w, currents_a)


def stated_power(times_s: Floats, powers_w: Floats, voltages_v: Floats | None) -> PowerRecord:
    drawn_s, powers_w = _drawn(series(times_s, powers_w), "power", "W", MOST_VOLTAGE_V * MOST_CURRENT_A)
    if voltages_v is not None and (voltages_v > 0).any():
        voltage = ordered(series(times_s, np.where(voltages_v > 0, voltages_v, np.nan)))
        if len(voltage.times_s):
            currents_a = powers_w / np.interp(drawn_s, voltage.times_s, voltage.values[:, 0])
            return PowerRecord(drawn_s, powers_w, currents_a)
    return PowerRecord(drawn_s, powers_w, np.full(len(drawn_s), np.nan))


def _drawn(raw: Series, what: str, unit: str, most: float) -> tuple[Floats, Floats]:
    is_unknown = raw.values[:, 0] == -1  # as PX4 and MAVLink have it
    if len(is_unknown) and is_unknown.all():
        raise InputError(f"its {what} is -1, which means unmeasured, so no energy can be had")
    times_s, values = ordered(_kept(raw, ~is_unknown), most)
    if len(times_s) < FEWEST_SAMPLES:
        raise InputError(f"has {len(times_s) or 'no'} readings of {what}, so no energy can be had")
    drawn = values[:, 0]
    if np.ptp(drawn) < 1e-6:
        raise InputError(f"its {what} is a constant {drawn[0]:g} {unit}, so no energy can be had")
    return times_s, drawn if drawn.sum() > 0 else -drawn  # some loggers count a discharge as negative


def total_power(*groups: Sequence[Battery]) -> PowerRecord:
    """The sum of the first group in which a monitor has a current. Each group measures the same draw."""
    records, refusals = [], []
    for batteries in groups:
        for battery in batteries:
            try:
                records.append(battery_power(*battery))
            except InputError as refusal:
                refusals.append(refusal)
        if records:
            break
    if not records:
        raise refusals[0] if refusals else InputError("has no battery readings, so no energy can be had")
    times_s = np.unique(np.concatenate([record.times_s for record in records]))
    powers_w, currents_a = np.zeros((2, len(times_s)))
    for each in records:
        is_present = np.abs(times_s - np.clip(times_s, each.times_s[0], each.times_s[-1])) <= BATTERY_HELD_S
        powers_w += is_present * np.interp(times_s, each.times_s, each.powers_w)
        currents_a += is_present * np.interp(times_s, each.times_s, each.currents_a)
    return PowerRecord(times_s, powers_w, currents_a)


def spans(times_s: Floats, is_on: Flags, end_s: float = math.inf) -> Spans:
    """A state holds until the next sample, and the last until `end_s`."""
    order = np.argsort(times_s, kind="stable")
    order = order[times_s[order] <= end_s]
    changes = np.diff(np.concatenate([[0], is_on[order].astype(int), [0]])) != 0
    edges_s = np.append(times_s[order], end_s)[changes].reshape(-1, 2)
    return tuple((float(start), float(stop)) for start, stop in edges_s if stop > start)


def utc_day(unix_times_s: Floats) -> datetime.date | None:
    """A clock that has not been set counts from 1970, 1980 or 2000."""
    known_s = unix_times_s[(unix_times_s > 1.1e9) & (unix_times_s < 4e9)]
    if not len(known_s):
        return None
    return datetime.datetime.fromtimestamp(float(known_s[0]), datetime.timezone.utc).date()
