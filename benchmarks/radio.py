"""What collecting on the move gains."""

import time
from dataclasses import replace

import numpy as np

from benchmarks.fields import SHAPES, generated
from benchmarks.tables import print_header, print_row
from uav_mission_planner import Link, Scenario, load_airframe, solve

SEEDS = 8


def x500_field(count: int, uavs: int, shape: str, seed: int) -> Scenario:
    scenario, x500 = generated(count, uavs, shape, seed), load_airframe("x500")
    return replace(scenario, fleet=[replace(uav, airframe=x500) for uav in scenario.fleet])


def on_the_move() -> None:
    """50 sensors of 0 to 400 Mbit on 1 km², three x500s and a 60 m range: means over eight fields each."""
    solve(replace(x500_field(5, 3, SHAPES[0], 0), link=Link(range_m=60, on_the_move=True)))
    print_header(
        "Base and field",
        "Hovering (s)",
        "On the move (s)",
        "Sooner (%)",
        "Least (%)",
        "Energy saved (%)",
        "Planning time, as a multiple",
    )
    for shape in SHAPES:
        rows = []
        for seed in range(SEEDS):
            for is_moving in (False, True):
                link, started_s = Link(range_m=60, on_the_move=is_moving), time.perf_counter()
                front = solve(replace(x500_field(50, 3, shape, seed), link=link), seed=seed)
                time_s = front.select(1).completion_time_s
                rows.append((time_s, front.points[-1].max_energy_j, time.perf_counter() - started_s))
        hovering, moving = np.array(rows[::2]), np.array(rows[1::2])
        sooner, thriftier, _ = 100 * (1 - moving / hovering).T
        slower = moving[:, 2].sum() / hovering[:, 2].sum()
        print_row(
            [
                shape,
                hovering[:, 0].mean(),
                moving[:, 0].mean(),
                sooner.mean(),
                sooner.min(),
                thriftier.mean(),
                slower,
            ]
        )
