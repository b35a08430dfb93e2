"""Turning a route and a speed into timed waypoints."""

from collections.abc import Sequence

import numpy as np

from uav_mission_planner.model.flight import FlightModel, leg_lengths_m
from uav_mission_planner.model.plan import UavPlan, Waypoint, WaypointKind
from uav_mission_planner.model.scenario import Position, Scenario, Sensor, Uav


def build_itinerary(scenario: Scenario, uav: Uav, route: Sequence[Sensor], speed_mps: float) -> UavPlan:
    if not route:
        return UavPlan(name=uav.name)
    model = FlightModel.of(uav, scenario)
    lengths_m = leg_lengths_m(model.path_through(np.array([(sensor.x, sensor.y) for sensor in route])))
    times_s, energies_j = model.cruise(lengths_m, speed_mps)

    def passing(kind: WaypointKind, place: Position, z: float, arrival_s: float) -> Waypoint:
        return Waypoint(kind=kind, x=place.x, y=place.y, z=z, speed_mps=speed_mps, arrival_s=arrival_s)

    waypoints = [passing("takeoff", model.start, scenario.altitude_m, 0.0)]
    clock_s = 0.0
    for sensor, leg_s in zip(route, times_s[:-1].tolist(), strict=True):
        hold_s = sensor.demand_mbit / scenario.link.rate_mbps
        waypoints.append(
            Waypoint(
                kind="collect",
                x=sensor.x,
                y=sensor.y,
                z=scenario.altitude_m,
                speed_mps=speed_mps,
                arrival_s=clock_s + leg_s,
                hold_s=hold_s,
                sensors=(sensor.id,),
            )
        )
        clock_s += leg_s + hold_s
    clock_s += float(times_s[-1])
    # The point over home keeps a follower from descending along the last leg.
    waypoints.append(passing("via", model.home, scenario.altitude_m, clock_s))
    waypoints.append(passing("land", model.home, 0.0, clock_s))
    hover_j = model.collect_power_w * sum(waypoint.hold_s for waypoint in waypoints)
    return UavPlan(
        name=uav.name,
        speed_mps=speed_mps,
        time_s=clock_s,
        energy_j=float(energies_j.sum()) + hover_j,
        distance_m=float(lengths_m.sum()),
        waypoints=tuple(waypoints),
    )
