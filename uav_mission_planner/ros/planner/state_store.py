"""The state file, whose troubles go to the diagnostics."""

import time
from collections.abc import Callable
from pathlib import Path

from uav_mission_planner.formats.state_file import SavedState, load_state, save_state
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.ros.plumbing.diagnostics import Diagnostics


class StateStore:
    def __init__(self, state_file: str, diagnostics: Diagnostics) -> None:
        self._path = Path(state_file).expanduser() if state_file else None
        self._diagnostics = diagnostics

    def load(self) -> SavedState | None:
        if self._path is not None and self._path.exists():
            try:
                return load_state(self._path)
            except InputError as error:
                self._set_aside(self._path, error)
        return None

    def save(self, state: Callable[[], SavedState]) -> None:
        if self._path is not None:
            with self._diagnostics.reporting("saving the state"):
                save_state(state(), self._path)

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
