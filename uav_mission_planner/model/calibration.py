"""Making an airframe from a measured power curve, or from a data sheet."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from uav_mission_planner.model.airframe import GRAVITY_MPS2, Airframe
from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.errors import InputError, check_integer, check_positive

LEAST_SPEEDS = 4
# Tables rarely tell blade power from induced power, and a fit would set it to nothing.
LEAST_BLADE_SHARE = 0.1


class DataSheet(NamedTuple):
    mass_kg: float
    rotor_diameter_m: float
    rotors: int
    battery_wh: float
    hover_time_s: float


def fit_power_curve(template: Airframe, speeds_mps: Floats, powers_w: Floats) -> tuple[Airframe, float]:
    """The template with its curve fitted to electrical power, and the fit's relative RMS error."""
    if len(set(speeds_mps.tolist())) < LEAST_SPEEDS:
        raise InputError(f"a power curve needs at least {LEAST_SPEEDS} different speeds")
    slowest_w = float(powers_w[np.argmin(speeds_mps)])
    base = replace(
        template, hover_power_w=None, avionics_power_w=min(template.avionics_power_w, slowest_w / 10)
    )

    def fitted(values: Floats) -> Airframe:
        blade_w, induced_w, induced_mps, drag_ratio = values.tolist()
        return replace(
            base,
            blade_power_w=blade_w,
            induced_power_w=induced_w,
            induced_speed_mps=induced_mps,
            fuselage_drag_ratio=drag_ratio,
        )

    result = least_squares(
        lambda values: fitted(values).power_w(speeds_mps) / powers_w - 1,
        [0.3 * slowest_w, 0.7 * slowest_w, 6.0, 1.0],
        bounds=([LEAST_BLADE_SHARE * slowest_w, 0.01 * slowest_w, 1.0, 1e-4], [np.inf, np.inf, 30.0, np.inf]),
        x_scale="jac",
    )
    return fitted(result.x), float(np.sqrt(np.mean(result.fun**2)))


def from_data_sheet(light: Airframe, heavy: Airframe, sheet: DataSheet) -> Airframe:
    """Two measured airframes, each scaled to a sheet, and weighted by how near their masses are to its own.

    It moves as the light one does, and flies straight up and down on the heavy one's share of hover power.
    """
    first, second = scale_to_data_sheet(light, *sheet), scale_to_data_sheet(heavy, *sheet)
    share = float(np.interp(math.log(sheet.mass_kg), np.log([light.mass_kg, heavy.mass_kg]), [0, 1]))
    # Hover power is the sum of the first three, and so stays the sheet's.
    names = (
        "blade_power_w",
        "induced_power_w",
        "avionics_power_w",
        "induced_speed_mps",
        "fuselage_drag_ratio",
    )
    mixed = {name: (1 - share) * getattr(first, name) + share * getattr(second, name) for name in names}
    return replace(first, vertical_power_ratio=second.vertical_power_ratio, **mixed)


def scale_to_data_sheet(
    measured: Airframe,
    mass_kg: float,
    rotor_diameter_m: float,
    rotors: int,
    battery_wh: float,
    hover_time_s: float,
) -> Airframe:
    """A measured airframe's curve, scaled to another vehicle by momentum theory.

    The hover time sets the power, the disc loading the speed of the dip, and the size the drag.
    """
    sheet = {
        "mass": mass_kg,
        "rotor diameter": rotor_diameter_m,
        "battery": battery_wh,
        "hover time": hover_time_s,
    }
    for name, value in sheet.items():
        check_positive(f"the {name}", value)
    check_integer("the number of rotors", rotors, 1, 64)
    area_m2, hover_w = rotors * math.pi * rotor_diameter_m**2 / 4, 3600 * battery_wh / hover_time_s
    ideal_w = (mass_kg * GRAVITY_MPS2) ** 1.5 / math.sqrt(2 * measured.air_density_kgpm3 * area_m2)
    if hover_w < ideal_w:
        raise InputError(
            f"these figures mean hovering on {hover_w:.0f} W, but ideal rotors of that size need "
            f"{ideal_w:.0f} W; check their units"
        )
    avionics_w = min(measured.avionics_power_w, hover_w / 10)
    rotor_scale = (hover_w - avionics_w) / (measured.blade_power_w + measured.induced_power_w)
    mass_ratio, area_ratio = mass_kg / measured.mass_kg, area_m2 / measured.rotor_area_m2
    return replace(
        measured,
        blade_power_w=measured.blade_power_w * rotor_scale,
        induced_power_w=measured.induced_power_w * rotor_scale,
        avionics_power_w=avionics_w,
        induced_speed_mps=measured.induced_speed_mps * math.sqrt(mass_ratio / area_ratio),
        fuselage_drag_ratio=measured.fuselage_drag_ratio * mass_ratio ** (2 / 3) / area_ratio,
        rotor_area_m2=area_m2,
        mass_kg=mass_kg,
        battery_wh=battery_wh,
    )
