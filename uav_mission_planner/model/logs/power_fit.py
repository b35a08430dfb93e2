"""Fitting an airframe's power to logged flights.

Flights cannot tell all of the curve's figures apart, so each is drawn towards a physical value.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from uav_mission_planner.model.airframe import CLIMB_RELIEF, Airframe
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.logs.airborne import steps_in
from uav_mission_planner.model.logs.replay import Replay, Steps

WINDOW_S = 5.0  # over which power is compared; longer than a gust or the lag of an estimate
WINDOW_ERROR = 0.05
# A day's wind and battery err all of its windows alike, so no pile of logs weighs more than this many.
MOST_WINDOWS = 400
# For each figure: the usual spread of its logarithm about the prior. It may go three times as far.
SPREADS = {
    "blade_power_w": 0.4,
    "induced_power_w": 0.4,
    "induced_speed_mps": 0.25,
    "fuselage_drag_ratio": 0.35,
    "drive_efficiency": 0.115,
    "climb_cost_ratio": 0.15,
    "vertical_power_ratio": 0.05,
}


def fit_power(prior: Airframe, replays: Sequence[Replay]) -> Airframe:
    """`prior` has the mass, and about the right hover power."""
    prior = replace(prior, hover_power_w=None, climb_cost_ratio=CLIMB_RELIEF / prior.drive_efficiency)
    steps = Steps.joined([each.track.steps for each in replays])
    firsts = np.arange(0, len(steps.times_s), steps_in(WINDOW_S))
    measured_j = np.add.reduceat(np.concatenate([each.steps_j for each in replays]), firsts)
    unit_j, weight = WINDOW_ERROR * np.median(measured_j), min(1.0, MOST_WINDOWS / len(firsts)) ** 0.5

    def airframe_at(departures: Floats) -> Airframe:
        pairs = zip(SPREADS.items(), departures.tolist(), strict=True)
        figures = {name: getattr(prior, name) * float(np.exp(spread * by)) for (name, spread), by in pairs}
        return replace(prior, **{**figures, "drive_efficiency": min(figures["drive_efficiency"], 1.0)})

    def residuals(departures: Floats) -> Floats:
        misses = (np.add.reduceat(steps.energies_j(airframe_at(departures)), firsts) - measured_j) / unit_j
        # Far misses count by their size and not its square: a dropout must not bend the curve.
        return np.append(weight * misses / (1 + (misses / 3) ** 2) ** 0.25, departures)

    fitted = airframe_at(least_squares(residuals, np.zeros(len(SPREADS)), bounds=(-3, 3)).x)
    return _levelled(fitted, replays)


def _levelled(airframe: Airframe, replays: Sequence[Replay]) -> Airframe:
    """So that the flights' whole energy comes out right, with what they spend on the ground."""
    missing_j = sum(each.measured_j - each.track.predicted_j(airframe) for each in replays)
    raised = _with_rotor_power(airframe, 2.0)
    gain_j = sum(each.track.predicted_j(raised) - each.track.predicted_j(airframe) for each in replays)
    return _with_rotor_power(airframe, float(np.clip(1 + missing_j / gain_j, 0.8, 1.25)))


def _with_rotor_power(airframe: Airframe, ratio: float) -> Airframe:
    return replace(
        airframe,
        blade_power_w=ratio * airframe.blade_power_w,
        induced_power_w=ratio * airframe.induced_power_w,
    )
