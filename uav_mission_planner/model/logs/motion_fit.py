"""How a logged vehicle moves: the figures of an airframe that its flights show."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.logs.airborne import STEP_S, EvenTrack, runs_of, steps_in
from uav_mission_planner.model.logs.replay import ON_THE_SPOT_MPS, SPOOL_S, VERTICAL_MPS, Replay

LEAST_HEIGHT_M = 8.0  # of a takeoff or a landing that shows a steady rate
DEPARTED_MPS = 2.0
LEAST_LEG_M, LEAST_CRUISE_MPS, LEAST_STRAIGHTNESS = 30.0, 3.0, 0.97
LONGEST_SETTLING_S = 4.0  # a longer halt is a hold
LEAST_LEGS = 2
# A speed is covered if so much of the level flight was as fast.
COVERING_S, COVERING_SHARE = 10.0, 0.01
SPEED_STEP_MPS = 0.5


class Vertical(NamedTuple):
    """A takeoff, until the vehicle sets off; or a landing."""

    height_m: float
    time_s: float
    rate_mps: float


class Leg(NamedTuple):
    """Straight, from a halt to a halt."""

    length_m: float
    time_s: float  # with the halt after it, if that is brief
    cruise_mps: float
    acceleration_mps2: float  # the mean of speeding up and braking


def covered_speed_mps(replays: Sequence[Replay]) -> float:
    """The highest that was flown for long enough to know its power."""
    steps = [each.track.steps for each in replays]
    speeds_mps = np.sort(
        np.concatenate([s.speeds_mps[np.abs(s.climbs_mps) < 2 * VERTICAL_MPS] for s in steps])
    )
    needed = max(steps_in(COVERING_S), math.ceil(COVERING_SHARE * len(speeds_mps)))
    return SPEED_STEP_MPS * round(speeds_mps[-needed] / SPEED_STEP_MPS) if len(speeds_mps) >= needed else 0.0


def fit_motion(replays: Sequence[Replay]) -> dict[str, float]:
    """By the airframe's names. Medians, as some flights are steered by hand."""
    flights = [flight for each in replays for flight in each.track.flights]
    figures = _vertical_figures(flights, "climb_speed_mps", "takeoff_s")
    figures |= _vertical_figures([each.backwards for each in flights], "descent_speed_mps", "landing_s")
    if len(legs := [leg for each in flights for leg in _legs(each)]) >= LEAST_LEGS:
        lengths_m, times_s, cruises_mps, accelerations_mps2 = np.array(legs).T
        acceleration_mps2 = float(np.median(accelerations_mps2))
        lost_s = times_s - lengths_m / cruises_mps - cruises_mps / acceleration_mps2
        figures |= {"acceleration_mps2": acceleration_mps2, "settle_s": max(0.0, float(np.median(lost_s)))}
    return figures


def _vertical_figures(flights: Sequence[EvenTrack], rate_name: str, time_name: str) -> dict[str, float]:
    if not (found := list(filter(None, map(_takeoff, flights)))):
        return {}
    heights_m, times_s, rates_mps = np.array(found).T
    rate_mps = float(np.median(rates_mps))
    extra_s = float(np.median(times_s - heights_m / rate_mps)) + SPOOL_S / 2
    return {rate_name: rate_mps, time_name: max(0.0, extra_s)}


def _takeoff(flight: EvenTrack) -> Vertical | None:
    east_mps, north_mps, up_mps = flight.smooth_mps(1.0).T
    speeds_mps, heights_m = np.hypot(east_mps, north_mps), STEP_S * np.cumsum(up_mps)
    # Nudges by hand near the ground are no departure.
    away = np.flatnonzero((speeds_mps > DEPARTED_MPS) & (heights_m > LEAST_HEIGHT_M))
    if len(away) == 0 or abs(up_mps[away[0]]) > 2 * VERTICAL_MPS:
        return None
    still = np.flatnonzero(speeds_mps[: away[0]] < ON_THE_SPOT_MPS / 2)
    if len(still) == 0 or heights_m[end := still[-1]] < LEAST_HEIGHT_M:
        return None
    # The rate at which half of the height is gained, which slow first metres do not drag down.
    rates_mps = np.sort(up_mps[:end][up_mps[:end] > 0])
    rate_mps = rates_mps[np.searchsorted(np.cumsum(rates_mps), rates_mps.sum() / 2)]
    return Vertical(float(heights_m[end]), float(end * STEP_S), float(rate_mps))


def _legs(flight: EvenTrack) -> Iterator[Leg]:
    velocities_mps = flight.smooth_mps(0.5)
    speeds_mps = np.hypot(*velocities_mps[:, :2].T)
    runs = runs_of(speeds_mps > ON_THE_SPOT_MPS)
    for run, after in zip(runs, [*runs[1:], None], strict=False):
        own_mps, moved_m = speeds_mps[run], STEP_S * velocities_mps[run].sum(axis=0)
        length_m, cruise_mps = STEP_S * own_mps.sum(), float(np.percentile(own_mps, 80))
        is_straight = math.hypot(*moved_m[:2]) >= LEAST_STRAIGHTNESS * length_m
        is_whole = run.start > 0 and run.stop < len(speeds_mps)
        if is_whole and is_straight and length_m >= LEAST_LEG_M and cruise_mps >= LEAST_CRUISE_MPS:
            ramps_s = _ramp_s(own_mps, cruise_mps) + _ramp_s(own_mps[::-1], cruise_mps)
            acceleration_mps2 = 2 * cruise_mps / ramps_s
            halt_s = STEP_S * (after.start - run.stop) if after else math.inf
            creeping_s = 2 * ON_THE_SPOT_MPS / acceleration_mps2
            time_s = STEP_S * len(own_mps) + (halt_s if halt_s <= LONGEST_SETTLING_S else creeping_s)
            yield Leg(length_m + creeping_s * ON_THE_SPOT_MPS / 2, time_s, cruise_mps, acceleration_mps2)


def _ramp_s(speeds_mps: Floats, cruise_mps: float) -> float:
    """From rest to the cruising speed, at the rate of most of the way there."""
    reached = max(1, int(np.argmax(speeds_mps >= 0.85 * cruise_mps)))
    return float(STEP_S * reached * cruise_mps / max(speeds_mps[reached] - speeds_mps[0], 0.1 * cruise_mps))
