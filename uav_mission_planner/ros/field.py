"""The field as the planner node knows it, kept in the state file if there is one."""

import itertools
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from uav_mission_planner.formats.state_file import SavedState, load_state, save_state
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.scenario import Scenario, Sensor
from uav_mission_planner.ros.diagnostics import Diagnostics


class Field:
    def __init__(self, state_file: str, diagnostics: Diagnostics) -> None:
        self._path = Path(state_file).expanduser() if state_file else None
        self._diagnostics = diagnostics
        self._state: SavedState | None = None
        if self._path is not None and self._path.exists():
            try:
                self._state = load_state(self._path)
            except InputError as error:
                self._set_aside(self._path, error)

    @property
    def is_known(self) -> bool:
        return self._state is not None

    def within(self, scenario: Scenario) -> Scenario:
        """The scenario with this field in place of its own."""
        return _with_field(scenario, self._state or SavedState())

    def receive(self, sensors: Sequence[Sensor], scenario: Scenario) -> None:
        """A changed field replaces everything. A repeated one, in any order, leaves clicked sensors be."""
        known = self._state
        if known is None or len(sensors) != len(known.field) or set(sensors) != set(known.field):
            self._adopt(SavedState(tuple(sensors)), scenario)

    def add_clicked(self, x: float, y: float, demand_mbit: float, scenario: Scenario) -> None:
        state = self._state or SavedState()
        taken = {sensor.id for sensor in state.field + state.clicked}
        free_id = next(name for n in itertools.count(1) if (name := f"click{n}") not in taken)
        self._adopt(replace(state, clicked=(*state.clicked, Sensor(free_id, x, y, demand_mbit))), scenario)

    def _adopt(self, state: SavedState, scenario: Scenario) -> None:
        _with_field(scenario, state)  # raises before anything has changed
        self._state = state
        if self._path is not None:
            try:
                save_state(state, self._path)
            except InputError as error:
                self._diagnostics.fail("saving the state", error)
            else:
                self._diagnostics.clear("saving the state")

    def _set_aside(self, path: Path, error: InputError) -> None:
        kept = path.with_name(f"{path.name}.damaged-{time.time_ns()}")
        try:
            if not path.is_file():
                raise OSError
            path.rename(kept)
        except OSError:
            self._path = None
            self._diagnostics.fail("state_file", f"{error}; it is left as it is, and no state is saved")
        else:
            self._diagnostics.fail("state_file", f"{error}; it is kept as {kept}")


def _with_field(scenario: Scenario, state: SavedState) -> Scenario:
    return replace(scenario, sensors=state.field + state.clicked)
