"""What a view of a plan shows, so that the picture and RViz agree."""

import colorsys
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from uav_mission_planner.model.arrays import Floats
from uav_mission_planner.model.plan import Objectives, Plan
from uav_mission_planner.model.scenario import Scenario

Colour = tuple[float, float, float]

SMALLEST_SPAN_M = 20.0
MOST_ARROWS_PER_ROUTE = 40
# Okabe and Ito's colours, which readers with a colour deficiency can tell apart.
_PALETTE = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "7B3294", "8C6D31")


@dataclass(frozen=True)
class DrawnRoute:
    name: str
    colour: Colour
    figures: str  # speed, time and energy
    path_m: Floats  # rows of x, y, z; none for a UAV that stays at home

    def arrows(self, span_m: float) -> tuple[Floats, Floats]:
        """The middles (x, y, z) and unit directions (x, y) of the legs that have room for an arrow."""
        legs_m = np.diff(self.path_m[:, :2], axis=0)
        lengths_m = np.hypot(*legs_m.T)
        longest = np.argsort(-lengths_m)[:MOST_ARROWS_PER_ROUTE]
        longest = longest[lengths_m[longest] >= min(0.06 * span_m, lengths_m.max(initial=0.0))]
        longest = longest[lengths_m[longest] > 0]
        # Off the middle, so that the arrows of an out-and-back leg do not cover each other.
        places_m = 0.42 * self.path_m[longest] + 0.58 * self.path_m[longest + 1]
        return places_m, legs_m[longest] / lengths_m[longest, None]


@dataclass(frozen=True)
class Scene:
    scenario: Scenario
    routes: Sequence[DrawnRoute] = ()
    front: Sequence[Objectives] = ()
    chosen: Objectives | None = None

    @classmethod
    def of(cls, scenario: Scenario, plan: Plan) -> "Scene":
        routes = [
            DrawnRoute(
                uav.name,
                uav_colour(number),
                route_figures(uav.speed_mps, uav.time_s, uav.energy_j) if uav.waypoints else "stays at home",
                np.array([(point.x, point.y, point.z) for point in uav.waypoints]).reshape(-1, 3),
            )
            for number, uav in enumerate(plan.uavs)
        ]
        return cls(scenario, routes, plan.front, Objectives(plan.completion_time_s, plan.max_energy_j))


def field_square(scenario: Scenario) -> tuple[Floats, float]:
    """The centre and side of the square that holds the sensors, the base and the homes."""
    places = [scenario.base, *map(scenario.home_of, scenario.fleet)]
    points_m = np.array([(p.x, p.y) for p in places] + [(s.x, s.y) for s in scenario.sensors])
    low_m, high_m = points_m.min(axis=0), points_m.max(axis=0)
    return (low_m + high_m) / 2, max(float((high_m - low_m).max()), SMALLEST_SPAN_M)


def sensor_sizes(scenario: Scenario) -> Floats:
    """Diameters up to 1, with area growing with demand. They shrink as the field gets crowded."""
    demands_mbit = np.array([sensor.demand_mbit for sensor in scenario.sensors], dtype=float)
    shares = demands_mbit / (demands_mbit.max(initial=0.0) or 1.0)
    return np.sqrt(0.12 + 0.88 * shares) * min(1.0, max(0.12, 10 / np.sqrt(len(shares) + 1)))


def route_figures(speed_mps: float, time_s: float, energy_j: float | None = None) -> str:
    figures = f"{speed_mps:.1f} m/s, {time_s:.0f} s"
    return figures if energy_j is None else f"{figures}, {energy_j / 1000:.1f} kJ"


def uav_colour(number: int) -> Colour:
    if number < len(_PALETTE):
        red, green, blue = bytes.fromhex(_PALETTE[number])
        return red / 255, green / 255, blue / 255
    return colorsys.hsv_to_rgb(number * 0.618 % 1, 0.8, 0.7)
