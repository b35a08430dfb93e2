"""An airframe from flight logs, and its error on flights that the fit has not seen."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from uav_mission_planner.model.airframe import GRAVITY_MPS2, Airframe
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.calibration import scale_to_data_sheet
from uav_mission_planner.model.errors import InputError, check_integer, check_positive
from uav_mission_planner.model.logs.motion_fit import covered_speed_mps, fit_motion
from uav_mission_planner.model.logs.power_fit import fit_power
from uav_mission_planner.model.logs.replay import Replay

USUAL_W_PER_KG = (30.0, 1000.0)
BEST_FIGURE_OF_MERIT = 0.6
LEAST_TOP_SPEED_MPS = 1.0
LEAST_DAYS, MOST_FOLDS = 3, 20
STRAY_RATIO, LEAST_PEERS = 1.35, 3  # of a flight's mean power to the usual one


class Build(NamedTuple):
    """What logs do not say of a vehicle."""

    mass_kg: float
    rotor_diameter_m: float | None = None
    rotors: int = 4


class LeftOut(NamedTuple):
    """For each flight, the error of its energy as a share, from fits without it."""

    errors: Floats
    constant_power_errors: Floats
    is_by_day: bool


def strays(replays: Sequence[Replay]) -> dict[Replay, str]:
    """Those that cannot be of the same vehicle as the others, and why."""
    if len(replays) < LEAST_PEERS:
        return {}
    usual_w = float(np.median([each.mean_power_w for each in replays]))
    return {
        each: f"it draws {each.mean_power_w:.0f} W where the others draw {usual_w:.0f} W: another vehicle "
        "or load, or a faulty current sensor"
        for each in replays
        if not 1 / STRAY_RATIO < each.mean_power_w / usual_w < STRAY_RATIO
    }


def fit_airframe(template: Airframe, build: Build, replays: Sequence[Replay]) -> Airframe:
    """What the logs do not show stays the template's. It is not flown faster than they cover."""
    top_mps = max(covered_speed_mps(replays), LEAST_TOP_SPEED_MPS)
    fitted = fit_power(_prior(template, build, replays), replays)
    figures = {"max_speed_mps": top_mps, "max_airspeed_mps": top_mps, **fit_motion(replays)}
    return replace(fitted, **figures)  # type: ignore[arg-type]


def left_out(template: Airframe, build: Build, replays: Sequence[Replay]) -> LeftOut | None:
    """None for a single log. Whole days go where dates allow, as a day's flights share wind and battery."""
    if len(replays) < 2:
        return None
    days = {each.log.day for each in replays}
    is_by_day = None not in days and len(days) >= LEAST_DAYS
    groups = defaultdict(list)
    for number, each in enumerate(replays):
        groups[each.log.day if is_by_day else number].append(number)
    errors, members = np.empty((2, len(replays))), list(groups.values())
    for fold in np.array_split(np.arange(len(members)), min(len(members), MOST_FOLDS)):
        unseen = {number for group in fold for number in members[group]}
        seen = [each for number, each in enumerate(replays) if number not in unseen]
        airframe = fit_power(_prior(template, build, seen), seen)
        constant_w = sum(each.measured_j for each in seen) / sum(each.track.powered_s for each in seen)
        for number in unseen:
            each = replays[number]
            errors[:, number] = each.error(airframe), constant_w * each.track.powered_s / each.measured_j - 1
    return LeftOut(errors[0], errors[1], is_by_day)


def _prior(template: Airframe, build: Build, replays: Sequence[Replay]) -> Airframe:
    """The template, scaled to hover on the flights' usual power."""
    check_positive("the mass", build.mass_kg)
    check_integer("the number of rotors", build.rotors, 1, 64)
    power_w = float(np.median([each.mean_power_w for each in replays]))
    if not USUAL_W_PER_KG[0] <= power_w / build.mass_kg <= USUAL_W_PER_KG[1]:
        raise InputError(
            f"the logs show {power_w:.0f} W in flight, which is no multicopter's power for "
            f"{build.mass_kg:g} kg; check the mass, and the scale of the current sensor"
        )
    ideal_w = BEST_FIGURE_OF_MERIT * power_w
    least_m2 = (build.mass_kg * GRAVITY_MPS2) ** 3 / (2 * template.air_density_kgpm3 * ideal_w**2)
    area_m2 = max(template.rotor_area_m2 * (build.mass_kg / template.mass_kg) ** (2 / 3), least_m2)
    diameter_m = math.sqrt(4 * area_m2 / (math.pi * build.rotors))
    diameter_m = diameter_m if build.rotor_diameter_m is None else build.rotor_diameter_m
    return scale_to_data_sheet(template, build.mass_kg, diameter_m, build.rotors, power_w, 3600.0)
