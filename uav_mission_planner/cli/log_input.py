"""Flight logs for a command: those that can be used, with the others named."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from uav_mission_planner.cli.progress import progress_bar
from uav_mission_planner.formats.parsing.files import check_output
from uav_mission_planner.model.errors import InputError

if TYPE_CHECKING:
    from uav_mission_planner.model.logs.replay import Replay

_log = logging.getLogger(__name__)


def read_replays(paths: Sequence[Path]) -> "list[Replay]":
    """With those of failed flights, whose logs state their fault."""
    from uav_mission_planner.formats.logs.log_files import read_logs
    from uav_mission_planner.model.logs.replay import Replay  # scipy is slow to import

    with progress_bar("Reading logs", is_long=True) as progress:
        logs, refused = read_logs(paths, progress)
    replays = []
    for log in logs:
        try:
            replays.append(Replay.of(log))
        except InputError as error:
            refused.append((log.path, "; ".join(filter(None, (log.fault, str(error))))))
    for path, cause in refused:
        name_unused(path, cause)
    return some_of(replays)


def check_beside_logs(output: Path, inputs: Sequence[str | Path]) -> None:
    """A log in a folder is an input too."""
    from uav_mission_planner.formats.logs.log_files import is_flight_log

    check_output(output, inputs)
    if is_flight_log(output):
        raise InputError(f"cannot write {output}: it is a flight log")


def name_unused(path: Path, cause: str) -> None:
    _log.warning("%s is not used: %s", path, cause)


def some_of(replays: "list[Replay]") -> "list[Replay]":
    if not replays:
        raise InputError("no flight log can be used")
    return replays
