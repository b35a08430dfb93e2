"""`uav-mission calibrate`, given flight logs."""

import argparse
import logging
from dataclasses import replace

import numpy as np

from uav_mission_planner.cli.log_input import name_unused, read_replays, some_of
from uav_mission_planner.model.airframe import Airframe
from uav_mission_planner.model.errors import InputError, check_positive
from uav_mission_planner.model.logs.log_calibration import Build, LeftOut, fit_airframe, left_out, strays
from uav_mission_planner.model.logs.motion_fit import covered_speed_mps, fit_motion
from uav_mission_planner.model.logs.replay import Replay, covering_reserve

MOTION_PARTS = {
    "climb_speed_mps": "takeoffs",
    "descent_speed_mps": "landings",
    "acceleration_mps2": "stops",
}

_log = logging.getLogger(__name__)


def from_logs(options: argparse.Namespace, template: Airframe) -> Airframe:
    if options.mass is None:
        raise InputError("logs do not say what the vehicle weighs: give --mass, as it flew")
    if options.hover_time is not None:
        raise InputError("logs give the hover power; leave out --hover-time")
    for name, value in (("the mass", options.mass), ("the battery", options.battery)):
        if value is not None:
            check_positive(name, value)
    replays = read_replays(options.inputs)
    replays, build = _sound(replays), Build(options.mass, options.rotor_diameter, options.rotors)
    airframe, covered_mps = fit_airframe(template, build, replays), covered_speed_mps(replays)
    figures = fit_motion(replays)
    shown = [part for name, part in MOTION_PARTS.items() if name in figures]
    unshown = [part for part in MOTION_PARTS.values() if part not in shown]
    minutes = sum(each.track.airborne_s for each in replays) / 60
    measured = [
        f"Power at speeds of 0 to {covered_mps:g} m/s, from {len(replays)} log{'s' * (len(replays) > 1)} "
        f"with {minutes:.0f} minutes in the air.",
        *[f"Its motion in {_listed(shown)}."] * bool(shown),
        _error_text(left_out(template, build, replays)),
    ]
    estimated = [
        "Only the whole curve is measured, not its parts, and it includes the wind of those flights.",
        f"Its motion in {_listed([*unshown, 'corners'])} is that of PX4 SITL at its defaults.",
    ]
    if options.max_speed is not None and options.max_speed > airframe.max_speed_mps:
        estimated.append(f"All power above {covered_mps:g} m/s.")
        _log.warning("--max-speed is above the %g m/s that the logs cover: its power is a guess", covered_mps)
        airframe = replace(airframe, max_airspeed_mps=options.max_speed)
    return replace(
        airframe, battery_wh=options.battery, measured=" ".join(measured), estimated=" ".join(estimated)
    )


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


def _sound(replays: list[Replay]) -> list[Replay]:
    unused = {each: each.log.fault for each in replays if each.log.fault}
    unused |= strays([each for each in replays if each not in unused])
    for each, cause in unused.items():
        name_unused(each.log.path, cause)
    return some_of([each for each in replays if each not in unused])


def _error_text(found: LeftOut | None) -> str:
    if found is None:
        return "Its error is not known: with one log, no flight can be left out of the fit."
    mean, constant = (100 * np.abs(each).mean() for each in (found.errors, found.constant_power_errors))
    reserve = 100 * covering_reserve(found.errors)
    return (
        f"On {'days' if found.is_by_day else 'flights'} left out of the fit, the mean error in energy is "
        f"{mean:.1f} % (constant power: {constant:.1f} %), and a reserve of {reserve:.1f} % "
        "would just have covered the worst."
    )
