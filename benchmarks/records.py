"""The planner beside its peers on min-max instances, each on one core with the same CPU time."""

import json
import multiprocessing
import time
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.fields import Instance
from benchmarks.peers import Tours, installed_peers, longest_tour
from benchmarks.tables import print_header, print_row
from uav_mission_planner.planner import solve
from uav_mission_planner.search.precompile import load_kernels

OURS = "This planner"
SEEDS = (1, 2, 3)
TOURS_FOLDER = Path(__file__).parent / "tours"


def compare(instances: Sequence[Instance], cpu_s: float, with_peers: bool) -> None:
    """Gaps in per cent, as means over the seeds: to the record, or else to the best tour of this run.

    `inf` is a run that found no tour; that instance is left out of the solver's mean.
    """
    load_kernels(True)
    solvers = [OURS, *(installed_peers() if with_peers else ())]
    runs = [
        (instance, solver, cpu_s, seed)
        for instance in instances
        for solver in solvers
        for seed in _seeds(solver)
    ]
    print_header("Instance", "UAVs", *solvers)
    gaps, spent_s = [], {solver: [] for solver in solvers}  # type: ignore[var-annotated]
    # A process for each run: LKH needs it, and no solver inherits another's memory.
    with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
        results = pool.imap(_run, runs)
        for instance in instances:
            lengths = []
            for solver in solvers:
                outcomes = [next(results) for _ in _seeds(solver)]
                lengths.append(
                    [longest_tour(instance.places, tours) if tours else np.inf for tours, _ in outcomes]
                )
                spent_s[solver] += [seconds for _, seconds in outcomes]
                for tours, _ in outcomes if solver == OURS else ():
                    _keep_if_a_record(instance, tours)
            best = instance.record or min(map(min, lengths))
            gaps.append([100 * (float(np.mean(each)) / best - 1) for each in lengths])
            print_row([instance.name, instance.uavs, *gaps[-1]])
    print_row(["**Mean**", "", *np.ma.masked_invalid(gaps).mean(axis=0).filled(np.inf)])
    print_row(["CPU seconds used", "", *(np.mean(spent_s[solver]) for solver in solvers)])


def _seeds(solver: str) -> Sequence[int]:
    return SEEDS[:1] if solver == "OR-Tools" else SEEDS  # it is deterministic


def _run(run: tuple[Instance, str, float, int]) -> tuple[Tours, float]:
    instance, solver, cpu_s, seed = run
    warnings.simplefilter("ignore")
    scenario = instance.scenario
    started_s = time.process_time()
    if solver == OURS:
        plan = solve(scenario, seed=seed, threads=1, time_limit_s=cpu_s).select(1)
        tours = [[int(sensor) for sensor in uav.sensors] for uav in plan.uavs]
    else:
        tours = installed_peers()[solver](instance.places, instance.uavs, cpu_s, seed)
    return tours, time.process_time() - started_s


def _keep_if_a_record(instance: Instance, tours: Tours) -> None:
    path = TOURS_FOLDER / f"{instance.name}-{instance.uavs}.json"
    standing = json.loads(path.read_text())["longest"] if path.exists() else instance.record
    longest = longest_tour(instance.places, tours)
    if standing is not None and longest < standing - 0.001:  # records are given to three decimals
        TOURS_FOLDER.mkdir(exist_ok=True)
        numbered = [[place + 1 for place in tour] for tour in tours]  # as in the instance's file
        path.write_text(
            json.dumps({"longest": longest, "published": instance.record, "tours": numbered}) + "\n"
        )
