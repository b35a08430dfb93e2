"""A UAV with its place in a fleet, which is kept after it has left the fleet and until it has landed."""

from dataclasses import dataclass

from uav_mission_planner.model.flight import Station
from uav_mission_planner.model.scenario import Position, Uav


@dataclass(frozen=True)
class Member:
    uav: Uav
    number: int  # in the fleet's order, which gives a vehicle its default system id
    pad: Position
    altitude_m: float

    @property
    def station(self) -> Station:
        return Station(self.pad, self.altitude_m)
