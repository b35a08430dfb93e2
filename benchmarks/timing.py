"""How long things take, and how much memory."""

import contextlib
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from benchmarks.fields import SHAPES, generated
from benchmarks.plan_process import plan_usage
from benchmarks.tables import print_header, print_row, timed
from uav_mission_planner import Cancelled, Scenario
from uav_mission_planner.planner import solve
from uav_mission_planner.search.precompile import load_kernels


def published() -> None:
    """MOACO-ACM as published, on 50 sensors and 8 UAVs."""
    load_kernels(False)
    print_header("Field", "Median of 5 (s)", "Slowest")
    for shape in SHAPES:
        seconds = [timed(solve, generated(50, 8, shape, seed), refine=False)[1] for seed in range(5)]
        print_row([shape, np.median(seconds), max(seconds)])


def _plan_command(scenario: Scenario, folder: str, **environment: str) -> tuple[float, float]:
    """Seconds and peak MiB of a whole `uav-mission plan` process."""
    path = Path(folder, "field.csv")
    path.write_text("x,y,demand_mbit\n" + "".join(f"{s.x},{s.y},{s.demand_mbit}\n" for s in scenario.sensors))
    usage = plan_usage(path, f"--uavs={len(scenario.fleet)}", **environment)
    return usage.wall_s, usage.peak_mib


def process() -> None:
    """`uav-mission plan` as a whole process, at the default effort."""
    print_header("Sensors", "UAVs", "Cache", "Seconds", "Peak MiB")
    with tempfile.TemporaryDirectory() as folder:
        small = generated(50, 5, SHAPES[0], 0)
        print_row([50, 5, "empty", *_plan_command(small, folder, NUMBA_CACHE_DIR=folder)])
        runs = [_plan_command(small, folder, NUMBA_CACHE_DIR=folder) for _ in range(5)]
        print_row([50, 5, "warm (median of 5)", *np.median(runs, axis=0)])


def scale() -> None:
    """20 UAVs at the default effort."""
    load_kernels(True)
    print_header("Sensors", "Search (s)", "Whole process (s)", "Peak MiB", "Least time over its bound")
    for count in (2000, 20_000):
        scenario = generated(count, 20, SHAPES[0], 0, max_demand_mbit=20)
        front, seconds = timed(solve, scenario)
        with tempfile.TemporaryDirectory() as folder:
            ratio = front.points[0].completion_time_s / front.lower_bound.completion_time_s
            print_row([count, seconds, *_plan_command(scenario, folder), ratio])


def _cancel_delay_ms(scenario: Scenario, after_s: float) -> float:
    cancel = threading.Event()
    threading.Timer(after_s, cancel.set).start()
    started_s = time.perf_counter()
    with contextlib.suppress(Cancelled):
        solve(scenario, time_limit_s=60, cancel=cancel)
    return 1000 * (time.perf_counter() - started_s - after_s)


def control() -> None:
    """Keeping to a time limit, and answering a cancellation at 8 moments of the first second."""
    load_kernels(True)
    print_header("Sensors", "Used of 0.2 s", "Of 1 s", "Of 3 s", "Slowest cancellation (ms)")
    for count in (50, 1000, 20_000):
        scenario = generated(count, 8, SHAPES[0], 0)
        used_s = [timed(solve, scenario, time_limit_s=limit_s)[1] for limit_s in (0.2, 1, 3)]
        print_row(
            [count, *used_s, max(_cancel_delay_ms(scenario, each) for each in np.geomspace(0.01, 1, 8))]
        )
