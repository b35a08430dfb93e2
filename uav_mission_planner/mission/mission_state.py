"""The states of a mission, and all their transitions."""

from enum import Enum, auto

from uav_mission_planner.model.transitions import Transitions


class MissionState(Enum):
    UNPLANNED = auto()
    PLANNING = auto()
    PLANNED = auto()
    FAILED = auto()  # on its input; it is tried again once the fleet has moved on
    CRASHED = auto()  # on a fault of the search; it is tried again in any case


class MissionEvent(Enum):
    SEARCH_STARTS = auto()
    PLAN_GOES_OUT = auto()
    SEARCH_FAILS = auto()
    SEARCH_CRASHES = auto()


_S, _E = MissionState, MissionEvent

MISSION_TRANSITIONS = Transitions(
    {
        _E.SEARCH_STARTS: (tuple(_S), _S.PLANNING),
        _E.PLAN_GOES_OUT: (tuple(_S), _S.PLANNED),
        _E.SEARCH_FAILS: (tuple(_S), _S.FAILED),
        _E.SEARCH_CRASHES: (tuple(_S), _S.CRASHED),
    }
)
