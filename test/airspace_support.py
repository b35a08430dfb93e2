"""Small builders for scenarios with real airframes and zones."""

from dataclasses import replace

from test.support import scenario_of
from uav_mission_planner import Circle, Uav, Zone, load_airframe

X500, IRIS, PAPER = map(load_airframe, ("x500", "iris", "paper"))


def fleet_of(count, airframe=X500, **settings):
    return [Uav(name=f"uav{number}", airframe=airframe, **settings) for number in range(1, count + 1)]


def x500_scenario(rows, uavs=1, **changes):
    return replace(scenario_of(rows), **{"fleet": fleet_of(uavs)} | changes)


def box(west, south, east, north, name="box", holes=()):
    return Zone(name=name, polygon=((west, south), (east, south), (east, north), (west, north)), holes=holes)


def circle(x, y, radius_m, name="circle"):
    return Zone(name=name, circle=Circle(x, y, radius_m))


def stops_of(plan):
    return [waypoint for uav in plan.uavs for waypoint in uav.waypoints if waypoint.kind == "collect"]
