"""`uav-mission study`."""

import argparse
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from uav_mission_planner.cli.progress import progress_bar
from uav_mission_planner.formats.parsing.files import make_folder, write_atomically
from uav_mission_planner.model.errors import InputError
from uav_mission_planner.study import cases


def add_command(commands: Any) -> None:
    parser = commands.add_parser(
        "study",
        help="rerun the paper's experiments",
        description="Rerun the paper's experiments. Run it again to go on after an interruption.",
        allow_abbrev=False,
    )
    parser.set_defaults(run=run)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="DIR")
    parser.add_argument(
        "--quick", action="store_true", help="every algorithm, but on one case with two seeds"
    )


def run(options: argparse.Namespace) -> int:
    if find_spec("moocore") is None:
        raise InputError(
            "the study needs moocore for its hypervolumes: pip install moocore, which is the study extra"
        )
    from uav_mission_planner.study.figures import figures
    from uav_mission_planner.study.runner import perform_all
    from uav_mission_planner.study.scores import comparisons
    from uav_mission_planner.study.tables import runs_csv, tables_markdown

    folder: Path = options.output
    make_folder(folder)
    runs = cases.study_runs(options.quick)
    with progress_bar(f"{len(runs)} runs", is_long=True) as progress:
        results = perform_all(runs, folder / "journal.jsonl", progress)
    experiments = {
        name: comparisons(results, name) for name in (cases.FRONTS, cases.CONVERGENCE, cases.SPEEDS)
    }
    texts = {"runs.csv": runs_csv(experiments), "tables.md": tables_markdown(experiments)}
    for name, content in [*((name, text.encode()) for name, text in texts.items()), *figures(experiments)]:
        write_atomically(folder / name, content)
        print(folder / name)
    return 0
