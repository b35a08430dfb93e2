"""What the operator is told of a mission."""

from collections.abc import Mapping

from uav_mission_planner.mission.mission import Mission
from uav_mission_planner.mission.mission_state import MissionState

MOST_REASONS = 5


def state_word(mission: Mission) -> str:
    if mission.state is MissionState.PLANNING:
        return "planning"
    return "waiting" if mission.published is None else "ready"


def unserved(mission: Mission) -> dict[str, str]:
    """The sensors that no plan in force will serve, and why."""
    published = mission.published
    if mission.error and (published is None or mission.is_outdated):
        names = [*(sensor.id for sensor in mission.field.due), *sorted(mission.field.waiting)]
        return dict.fromkeys(names, f"no plan can be made: {mission.error}")
    listed = published.plan.unserved if published else ()
    return {each.id: each.reason for each in listed if each.id not in mission.field.collected}


def warning(mission: Mission, reasons: Mapping[str, str]) -> str:
    """`reasons` are those of `unserved`."""
    published = mission.published
    causes = mission.fleet.absences | dict(published.result.left_out if published else {})
    warnings = [f"{name} {cause}" for name, cause in causes.items() if name in mission.fleet.uavs]
    if names := mission.fleet.own_frames:
        warnings.append(
            f"the odometry of {', '.join(names)} is taken to start at each one's pad; publish <uav>/fix"
        )
    if published and published.shortfall:
        warnings.append(published.shortfall)
    if reasons:
        shown = [f"sensor '{name}': {reason}" for name, reason in list(reasons.items())[:MOST_REASONS]]
        warnings.append(f"{len(reasons)} unserved: {'; '.join(shown)}")
    return "; ".join(warnings)
