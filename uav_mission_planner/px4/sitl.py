"""How to start PX4's simulated vehicles on their pads."""

import os
from pathlib import Path
from typing import NamedTuple

from uav_mission_planner.airspace.region import Region
from uav_mission_planner.airspace.stations import assign_stations
from uav_mission_planner.formats.geo.geodesy import to_degrees
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.scenario import Origin, Scenario

BUILD = Path("build/px4_sitl_default")
AIRFRAMES = {
    "gazebo": {"PX4_SYS_AUTOSTART": "4001", "PX4_SIM_MODEL": "gz_x500", "GZ_IP": "127.0.0.1"},
    "sih": {
        "PX4_SYS_AUTOSTART": "10040",
        "PX4_SIMULATOR": "sihsim",
        "PX4_SIM_MODEL": "sihsim_quadx",
        "PX4_PARAM_SIH_KDV": "0.2",  # with its stock drag it cannot pass 10.1 m/s
        # On arming, this module's change of rate can stop SITL's timers, and the simulated sensors with them.
        "PX4_PARAM_IMU_GYRO_CAL_EN": "0",
    },
}


class Instance(NamedTuple):
    command: list[str]
    environment: dict[str, str]  # added to the present one


def sitl_instances(
    px4_dir: Path, simulator: str, scenario: Scenario, time_scale: float, scratch: Path
) -> list[Instance]:
    """One for each UAV, in the fleet's order, so that system ids count from 1."""
    if simulator not in AIRFRAMES:
        raise InputError(f"simulator must be {' or '.join(AIRFRAMES)}, not '{simulator}'")
    build, origin = _build_folder(px4_dir, simulator), required_origin(scenario)
    instances = []
    for number, (pad, _) in enumerate(assign_stations(scenario, Region(scenario))):
        environment = AIRFRAMES[simulator] | {"PX4_SIM_SPEED_FACTOR": f"{time_scale:g}"}
        command = [str(build / "bin/px4"), "-d", "-i", str(number)]
        if simulator == "sih":
            lat, lon = to_degrees(origin, pad.x, pad.y)
            # A folder of its own, so that parameters and missions of earlier runs are not picked up.
            command += ["-w", str(scratch / f"instance_{number}"), str(build / "etc")]
        else:
            lat, lon = origin.lat, origin.lon  # of the world, which the first instance starts
            environment["PX4_GZ_MODEL_POSE"] = f"{pad.x:.3f},{pad.y:.3f}"
            environment |= {"PX4_GZ_STANDALONE": "1"} if number else {}
        environment |= {"PX4_HOME_LAT": str(lat), "PX4_HOME_LON": str(lon), "PX4_HOME_ALT": str(origin.alt_m)}
        instances.append(Instance(command, environment))
    return instances


def required_origin(scenario: Scenario) -> Origin:
    if scenario.origin is None:
        raise InputError(
            "PX4 needs to know where on Earth it is: add origin: {lat, lon, alt_m} to the scenario"
        )
    return scenario.origin


def _build_folder(px4_dir: Path, simulator: str) -> Path:
    px4_dir = px4_dir.expanduser().absolute()
    if not px4_dir.is_dir():
        raise InputError(f"px4_dir {px4_dir} is not a folder")
    build = next((each for each in (px4_dir / BUILD, px4_dir) if os.access(each / "bin/px4", os.X_OK)), None)
    if build is None or not (build / "etc/init.d-posix").is_dir():
        raise InputError(
            f"px4_dir {px4_dir} has no built PX4: {BUILD}/bin/px4 or its etc/ is missing; "
            "give the PX4-Autopilot folder, after `make px4_sitl` in it"
        )
    if simulator == "gazebo" and not (build / "bin/px4-gz_bridge").exists():
        raise InputError(
            f"the PX4 in {build} was built without Gazebo; install Gazebo and rebuild, or use simulator:=sih"
        )
    return build
