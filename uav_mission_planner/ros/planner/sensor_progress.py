"""The field and what is collected of it, kept in the state file if there is one."""

import itertools
import secrets
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from uav_mission_planner.formats.state_file import Away, SavedState, Upload, load_state, save_state
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.model.scenario import Scenario, Sensor, check_sensor_count
from uav_mission_planner.ros.plumbing.diagnostics import Diagnostics


class Field:
    def __init__(self, state_file: str, diagnostics: Diagnostics) -> None:
        self._path = Path(state_file).expanduser() if state_file else None
        self._diagnostics = diagnostics
        self.state, self.is_known = SavedState(), False
        self._ids: set[str] = set()
        self._changed_since_plan: set[str] = set()
        state = SavedState()
        if self._path is not None and self._path.exists():
            try:
                state, self.is_known = load_state(self._path), True
            except InputError as error:
                self._set_aside(self._path, error)
        self._take(replace(state, round=state.round or _new_round()))

    def within(self, scenario: Scenario) -> Scenario:
        """The scenario with this field in place of its own."""
        return _with_field(scenario, self.state)

    def receive(self, sensors: Sequence[Sensor], scenario: Scenario) -> None:
        """A changed field replaces everything. A repeated one, in any order, leaves clicked sensors be.

        A sensor stays collected for as long as its id, place and demand stay the same.
        """
        known = self.state.field
        if self.is_known and len(sensors) == len(known) and set(sensors) == set(known):
            return
        state = replace(self.state, field=tuple(sensors), clicked=())
        _with_field(scenario, state)  # raises before anything has changed
        before = set(self.state.field + self.state.clicked) if self.is_known else set(sensors)
        kept = {sensor.id for sensor in before.intersection(sensors)}
        changed = {sensor.id for sensor in before} - kept
        self._changed_since_plan |= changed
        self.is_known = True
        self._save(
            replace(
                state,
                collected=tuple(name for name in state.collected if name in kept),
                uploads=tuple(upload for upload in state.uploads if upload.id in kept),
                round=_new_round() if changed else state.round,
            )
        )

    def add_clicked(self, x: float, y: float, demand_mbit: float, scenario: Scenario) -> None:
        state = self.state
        free_id = next(name for n in itertools.count(1) if (name := f"click{n}") not in self._ids)
        state = replace(state, clicked=(*state.clicked, Sensor(free_id, x, y, demand_mbit)))
        _with_field(scenario, state)
        self.is_known = True
        self._save(state)

    def collect(self, sensor_id: str) -> None:
        """Reports that come before the field are kept for it."""
        if self.is_known and sensor_id not in self._ids and sensor_id not in self._changed_since_plan:
            raise InputError(f"there is no sensor '{sensor_id[:60]}'")
        check_sensor_count(len(self.collected) + (not self.is_known))
        # The fleet still flies to where a sensor that has changed used to be.
        if sensor_id not in self.collected and sensor_id not in self._changed_since_plan:
            uploads = tuple(upload for upload in self.state.uploads if upload.id != sensor_id)
            self._save(replace(self.state, collected=(*self.state.collected, sensor_id), uploads=uploads))

    def add_upload(self, sensor_id: str, mbit: float) -> None:
        if sensor_id not in self.collected and sensor_id not in self._changed_since_plan:
            uploads = {**self.uploaded_mbit, sensor_id: self.uploaded_mbit.get(sensor_id, 0.0) + mbit}
            self._save(replace(self.state, uploads=tuple(itertools.starmap(Upload, uploads.items()))))

    def reset(self) -> None:
        self._save(replace(self.state, collected=(), uploads=(), round=_new_round()))

    def note_planned(self, scenario: Scenario) -> None:
        """A plan has gone out. If it is for this field, reports now mean this field's sensors."""
        if scenario.sensors == self.state.field + self.state.clicked:
            self._changed_since_plan = set()

    def note_fleet(self, withdrawn: tuple[str, ...], away: tuple[Away, ...]) -> None:
        if (withdrawn, away) != (self.state.withdrawn, self.state.away):
            self._save(replace(self.state, withdrawn=withdrawn, away=away))

    def _take(self, state: SavedState) -> None:
        if (state.field, state.clicked) != (self.state.field, self.state.clicked):
            self._ids = {sensor.id for sensor in state.field + state.clicked}
        self.state, self.collected = state, frozenset(state.collected)
        self.uploaded_mbit = {upload.id: upload.mbit for upload in state.uploads}

    def _save(self, state: SavedState) -> None:
        self._take(state)
        if self._path is not None and self.is_known:
            with self._diagnostics.reporting("saving the state"):
                save_state(state, self._path)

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


def _new_round() -> str:
    return secrets.token_hex(8)


def _with_field(scenario: Scenario, state: SavedState) -> Scenario:
    return replace(scenario, sensors=state.field + state.clicked)
