"""The last plan stays latched, so its followers are told what has become of it."""

from dataclasses import replace
from typing import NamedTuple

from uav_mission_planner.airspace.region import Region
from uav_mission_planner.airspace.stations import assign_stations
from uav_mission_planner.fleet.briefing import Airspace, Briefing, UavBriefing
from uav_mission_planner.mission.fleet_state import FleetState
from uav_mission_planner.model.scenario import Scenario


class Standing(NamedTuple):
    """The values of a briefing that may change while its plan stays."""

    outdated: str = ""
    has_more: bool = False
    follower_run: str = ""


def stopgap(rules: Scenario, airspace: Airspace, fleet: FleetState, round_name: str) -> Briefing:
    """With it, a follower that has restarted too can guard the UAVs in the air while no plan can be made."""
    scenario = replace(rules, no_fly=(), geofence=None)
    uavs = (
        UavBriefing(
            name=uav.name,
            pad=fleet.uavs[uav.name].pad or pad,
            altitude_m=altitude_m,
            speed_mps=uav.top_speed_mps,
        )
        for uav, (pad, altitude_m) in zip(
            rules.fleet, assign_stations(scenario, Region(scenario)), strict=True
        )
    )
    return Briefing(scenario=scenario, airspace=airspace, uavs=tuple(uavs), round=round_name, is_stopgap=True)


class LatchedBriefing:
    def __init__(self) -> None:
        self.standing = Standing()
        self._briefing: Briefing | None = None

    @property
    def is_empty(self) -> bool:
        return self._briefing is None

    def renew(self, briefing: Briefing, standing: Standing) -> Briefing:
        serial, self.standing = self._briefing.serial + 1 if self._briefing else 1, standing
        self._briefing = replace(briefing, serial=serial, **standing._asdict())
        return self._briefing

    def amend(self, standing: Standing) -> Briefing | None:
        """None if there is nothing to tell."""
        return self.renew(self._briefing, standing) if self._briefing and standing != self.standing else None
