"""What a replan starts from, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from uav_mission_planner.model.flight import FlightModel
from uav_mission_planner.model.plan import UavPlan
from uav_mission_planner.model.scenario import Scenario
from uav_mission_planner.model.start import Start
from uav_mission_planner.search.front import Front


class Situation(NamedTuple):
    scenario: Scenario  # with only what is still to be collected
    starts: Sequence[Start] = ()
    routes: Sequence[UavPlan] = ()  # being flown, from each UAV's present sortie on

    def differs_from(self, other: "Situation") -> bool:
        """Pads aside: a UAV first heard on its pad is no news, and one that is off it is replanned."""
        own, others = ([replace(start, pad=None) for start in each.starts] for each in (self, other))
        return (self.scenario, own) != (other.scenario, others)


class Replanned(NamedTuple):
    front: Front
    situation: Situation
    fleet: Sequence[FlightModel]  # with the pads, layers and starts that the plans use
    left_out: Mapping[str, str]  # UAVs that could not be planned for, and why
