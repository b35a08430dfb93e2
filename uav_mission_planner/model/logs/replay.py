"""A logged flight's energy: as the flight model prices its track, and as the battery gave it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from uav_mission_planner.model.airframe import Airframe
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.logs.airborne import STEP_S, EvenTrack, airborne_parts
from uav_mission_planner.model.logs.flight_log import FlightLog, FlownTrack

# A plan has no gusts to fight. What they cost is in the power curve, so it must not count again as climbs.
WOBBLE_M, WOBBLE_MPS = 1.5, 0.5
ON_THE_SPOT_MPS, VERTICAL_MPS = 1.0, 0.5
SPOOL_S = 2.0  # of hover power: spinning up before a flight, and down after it
IDLE_SHARE = 0.1  # of hover power, armed on the ground
MOTORS_ON_SHARE = 0.05  # of the power in flight


class Steps(NamedTuple):
    """A track in the air, in the terms that the flight model prices. Each step lasts `STEP_S`."""

    times_s: Floats
    speeds_mps: Floats  # over the ground, as the wind is not known
    climbs_mps: Floats
    rises_m: Floats
    kinetic_j_per_kg: Floats  # gained

    @classmethod
    def of(cls, flight: EvenTrack) -> "Steps":
        east_mps, north_mps, up_mps = flight.smooth_mps(1.0).T
        speeds_mps = np.hypot(east_mps, north_mps)
        rises_m = np.diff(_steadied(STEP_S * np.cumsum(up_mps), WOBBLE_M), prepend=0.0)
        steady_mps = _steadied(speeds_mps, WOBBLE_MPS)
        kinetic = np.diff(steady_mps**2 / 2, prepend=steady_mps[0] ** 2 / 2)
        return cls(flight.times_s, speeds_mps, up_mps, np.maximum(rises_m, 0.0), np.maximum(kinetic, 0.0))

    @classmethod
    def joined(cls, parts: "list[Steps]") -> "Steps":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def energies_j(self, airframe: Airframe) -> Floats:
        is_on_the_spot = self.speeds_mps < ON_THE_SPOT_MPS
        powers_w = airframe.power_w(self.speeds_mps)
        if airframe.hover_power_w:
            powers_w[is_on_the_spot] = airframe.hover_power_w
        powers_w[is_on_the_spot & (np.abs(self.climbs_mps) > VERTICAL_MPS)] *= airframe.vertical_power_ratio
        gains_j = airframe.lift_j_per_m * self.rises_m + airframe.inertia_kg * self.kinetic_j_per_kg
        return STEP_S * powers_w + gains_j


def _steadied(values: Floats, wobble: float) -> Floats:
    """Follows a rise at once, and a fall only by what exceeds the wobble."""
    steady, held = np.empty(len(values)), values[0]
    for step, value in enumerate(values.tolist()):
        steady[step] = held = min(max(held, value), value + wobble)
    return steady


class TrackReplay:
    """It is given no current or voltage, so a prediction cannot lean on them."""

    def __init__(self, track: FlownTrack) -> None:
        self.flights = airborne_parts(track)
        if not self.flights:
            raise InputError("its track never leaves the ground")
        self.steps = Steps.joined([Steps.of(each) for each in self.flights])
        self.airborne_s = STEP_S * len(self.steps.times_s)
        idle_s = max(0.0, sum(off_s - on_s for on_s, off_s in track.motors_s) - self.airborne_s)
        self.ground_s = SPOOL_S * len(self.flights) + IDLE_SHARE * idle_s  # as so much hovering

    @property
    def powered_s(self) -> float:
        return self.airborne_s + self.ground_s

    def predicted_j(self, airframe: Airframe) -> float:
        hover_w = airframe.hover_power_w or float(airframe.power_w(0.0))
        return float(self.steps.energies_j(airframe).sum()) + self.ground_s * hover_w


@dataclass(frozen=True, eq=False)
class Replay:
    log: FlightLog
    track: TrackReplay

    @classmethod
    def of(cls, log: FlightLog) -> "Replay":
        replay = cls(log, TrackReplay(log.track))
        if not replay.mean_power_w > 0 or not replay.measured_j > 0:
            raise InputError("its battery gives no power while its track is in the air")
        return replay

    def drawn_j(self, until_s: Floats) -> Floats:
        times_s, powers_w = self.log.power.times_s, self.log.power.powers_w
        drawn_j = np.append(0.0, np.cumsum(np.diff(times_s) * (powers_w[1:] + powers_w[:-1]) / 2))
        return np.asarray(np.interp(until_s, times_s, drawn_j))

    @cached_property
    def steps_j(self) -> Floats:
        """Measured, in each of the track's steps."""
        times_s = self.track.steps.times_s
        return self.drawn_j(times_s + STEP_S / 2) - self.drawn_j(times_s - STEP_S / 2)

    @property
    def mean_power_w(self) -> float:
        """In the air."""
        return float(self.steps_j.mean() / STEP_S)

    @cached_property
    def measured_j(self) -> float:
        """From motors on to motors off: by the log's word, or else by the power."""
        if spans_s := self.log.track.motors_s:
            return float(np.diff(self.drawn_j(np.array(spans_s))).sum())
        power = self.log.power
        is_on = power.powers_w > MOTORS_ON_SHARE * self.mean_power_w
        return float(np.diff(self.drawn_j(power.times_s))[is_on[1:] | is_on[:-1]].sum())

    def error(self, airframe: Airframe) -> float:
        """Of the prediction, as a share of what was measured; negative for an underestimate."""
        return self.track.predicted_j(airframe) / self.measured_j - 1


def covering_reserve(errors: Floats) -> float:
    """The share of a battery that would just have covered the worst underestimate."""
    return max(0.0, -float(errors.min()))
