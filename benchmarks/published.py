"""Published MOACO-ACM on 50 sensors and 8 UAVs."""

import statistics
import time
from dataclasses import replace

from uav_mission_planner import load_scenario, solve
from uav_mission_planner.model.random_field import random_field
from uav_mission_planner.planner import load_kernels

load_kernels()
times_s = []
for seed in range(10):
    scenario = replace(load_scenario(None, uavs=8), sensors=random_field(50, 1000, 400, seed))
    started_s = time.perf_counter()
    solve(scenario, refine=False)
    times_s.append(time.perf_counter() - started_s)
print(f"median {statistics.median(times_s):.2f} s, slowest {max(times_s):.2f} s")
