"""`uav-mission calibrate`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from uav_mission_planner.cli.log_input import check_beside_logs
from uav_mission_planner.formats.airframe_file import load_airframe, save_airframe
from uav_mission_planner.formats.power_table import read_power_table
from uav_mission_planner.model.airframe import Airframe
from uav_mission_planner.model.errors import InputError

MEASURED_AIRFRAME, HEAVY_AIRFRAME = "iris", "m100"
BINARY_LOG_SUFFIXES = (".ulg", ".bin", ".tlog", ".gz")
SHEET_FLAGS = ("mass", "rotor_diameter", "battery", "hover_time")
MOTION = "Acceleration, corners, climb and descent are those of PX4 SITL at its defaults."
NO_BATTERY = "No battery limit: give --battery, or battery_wh in the scenario."


def add_command(commands: Any) -> None:
    parser = commands.add_parser(
        "calibrate",
        help="write an airframe file",
        description="Write an airframe file from flight logs, a table of power or a data sheet.",
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    add = parser.add_argument
    add(
        "inputs",
        nargs="*",
        type=Path,
        metavar="LOG",
        help="PX4, ArduPilot or CSV flight logs, or folders; or one table with columns speed_mps and power_w",
    )
    add("--mass", type=float, metavar="KG", help="at takeoff")
    add("--rotor-diameter", type=float, metavar="M")
    add("--rotors", type=int, default=4, metavar="N", help="default: 4")
    add("--battery", type=float, metavar="WH")
    add("--hover-time", type=float, metavar="MINUTES", help="from a full battery to an empty one")
    add(
        "--max-speed",
        type=float,
        metavar="MPS",
        help="default: what logs cover; else 12, or a table's highest",
    )
    add("-o", "--output", type=Path, required=True, metavar="airframe.yaml")


def run(options: argparse.Namespace) -> int:
    check_beside_logs(options.output, options.inputs)
    airframe = replace(_calibrated(options), name=options.output.stem)
    if airframe.battery_wh is None:
        airframe = replace(airframe, estimated=f"{airframe.estimated} {NO_BATTERY}")
    if options.max_speed is not None:
        airframe = replace(airframe, max_speed_mps=options.max_speed)
    save_airframe(airframe, options.output)
    print(f"Wrote {options.output}\nMeasured: {airframe.measured}\nEstimated: {airframe.estimated}")
    best_mps, top_mps = airframe.best_range_speed_mps, airframe.max_speed_mps
    best = f"{best_mps:.1f} m/s" if best_mps <= top_mps else f"its top speed, {top_mps:g} m/s"
    print(f"Hover {airframe.power_w(0):.0f} W; best range at {best}")
    return 0


def _calibrated(options: argparse.Namespace) -> Airframe:
    from uav_mission_planner.cli.calibrate_logs import from_logs  # scipy is slow to import
    from uav_mission_planner.formats.logs.log_files import is_flight_log

    if not options.inputs:
        return _from_sheet(options)
    first, *others = options.inputs
    is_text = first.suffix.lower() not in BINARY_LOG_SUFFIXES and not first.is_dir()
    if is_text and not others and not is_flight_log(first):
        return _from_table(options)
    return from_logs(options, load_airframe(MEASURED_AIRFRAME))


def _from_table(options: argparse.Namespace) -> Airframe:
    from uav_mission_planner.model.calibration import fit_power_curve

    if options.hover_time is not None or options.rotor_diameter is not None:
        raise InputError("a table gives the whole power curve; leave out --hover-time and --rotor-diameter")
    speeds_mps, powers_w = read_power_table(options.inputs[0])
    template = load_airframe(MEASURED_AIRFRAME)
    airframe, error = fit_power_curve(template, speeds_mps, powers_w)
    estimated = [MOTION]
    mass_kg = options.mass
    if mass_kg is None:
        mass_kg = template.mass_kg * float(airframe.power_w(0) / template.power_w(0))
        estimated.append("The mass, from the hover power; give --mass if you know it.")
    return replace(
        airframe,
        mass_kg=mass_kg,
        battery_wh=options.battery,
        max_speed_mps=min(template.max_speed_mps, float(speeds_mps.max())),
        measured=f"The power curve up to {speeds_mps.max():g} m/s, fitted to {100 * error:.1f} % RMS.",
        estimated=" ".join(estimated),
    )


def _from_sheet(options: argparse.Namespace) -> Airframe:
    from uav_mission_planner.model.calibration import DataSheet, from_data_sheet

    if missing := [f"--{flag.replace('_', '-')}" for flag in SHEET_FLAGS if getattr(options, flag) is None]:
        raise InputError(f"give flight logs, a table of speed and power, or also {', '.join(missing)}")
    sheet = DataSheet(
        options.mass, options.rotor_diameter, options.rotors, options.battery, 60 * options.hover_time
    )
    return replace(
        from_data_sheet(load_airframe(MEASURED_AIRFRAME), load_airframe(HEAVY_AIRFRAME), sheet),
        measured="Nothing beyond the mass, rotor size, battery and hover time that were given.",
        estimated=f"The power curve: a 3DR Iris's and a Matrice 100's, scaled to those figures. {MOTION}",
    )
