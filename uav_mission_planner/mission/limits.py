"""Choosing from the front. A deadline or an energy limit is for the whole mission, not for each replan."""

from collections.abc import Iterable
from typing import NamedTuple

from uav_mission_planner.mission.known_uav import KnownUav
from uav_mission_planner.mission.settings import MissionSettings
from uav_mission_planner.model.choice import UnattainableError
from uav_mission_planner.model.plan import Plan
from uav_mission_planner.search.front import Front

LEAST_LEFT = 1e-3  # of a limit that is used up, as the search needs one above 0


class Choice(NamedTuple):
    plan: Plan
    shortfall: str = ""  # why it misses its limit


def limits_left(settings: MissionSettings, elapsed_s: float, uavs: Iterable[KnownUav]) -> dict[str, float]:
    """As arguments of `replan` and `Front.select`; none if the weight chooses."""
    if settings.deadline_s:
        return {"deadline_s": max(settings.deadline_s - elapsed_s, LEAST_LEFT)}
    if settings.energy_limit_j:
        return {"energy_limit_j": max(settings.energy_limit_j - max(uav.spent_j for uav in uavs), LEAST_LEFT)}
    return {}


def choose(front: Front, settings: MissionSettings, left: dict[str, float], is_underway: bool) -> Choice:
    """A mission under way needs a plan, so it gets the closest to a limit that cannot be met."""
    if not left:
        return Choice(front.select(settings.time_weight))
    try:
        return Choice(front.select(None, **left))
    except UnattainableError as error:
        if not is_underway:
            raise
        return Choice(front.select(float("deadline_s" in left)), f"for the rest of the mission, {error}")


def count_energy(uav: KnownUav, step_s: float) -> None:
    """At the mean power of its route, which needs no battery and no report of one."""
    route = uav.progress.route
    if uav.is_aloft:
        flown_s = sum(sortie.end_s - sortie.start_s for sortie in route.sorties)
        uav.spent_j += step_s * (route.energy_j / flown_s if flown_s else uav.progress.model.hover_power_w)
