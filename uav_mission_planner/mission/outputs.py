"""What a mission puts out, for a node to publish or to act on."""

from typing import NamedTuple

from uav_mission_planner.fleet.briefing import Airspace, Briefing
from uav_mission_planner.fleet.service_calls import Answer
from uav_mission_planner.mission.publication import Publication
from uav_mission_planner.mission.searches import Cancellation, Search


class NewPlan(NamedTuple):
    publication: Publication
    briefing: Briefing


class Amendment(NamedTuple):
    """A briefing without new trajectories."""

    stamp_ns: int
    briefing: Briefing


class SaveRequest(NamedTuple):
    """`Mission.saved` has changed."""


class Remark(NamedTuple):
    text: str


Output = Search | Cancellation | NewPlan | Amendment | Airspace | Answer | SaveRequest | Remark
