"""The last plan stays latched, so its followers are told what has become of it."""

from dataclasses import replace
from typing import NamedTuple

from uav_mission_planner.fleet.briefing import Briefing


class Standing(NamedTuple):
    """The values of a briefing that may change while its plan stays."""

    outdated: str = ""
    has_more: bool = False
    follower_run: str = ""


class LatchedBriefing:
    def __init__(self) -> None:
        self.standing = Standing()
        self._briefing: Briefing | None = None

    def renew(self, briefing: Briefing, standing: Standing) -> Briefing:
        serial, self.standing = self._briefing.serial + 1 if self._briefing else 1, standing
        self._briefing = replace(briefing, serial=serial, **standing._asdict())
        return self._briefing

    def amend(self, standing: Standing) -> Briefing | None:
        """None if there is nothing to tell."""
        return self.renew(self._briefing, standing) if self._briefing and standing != self.standing else None
