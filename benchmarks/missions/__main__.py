"""Flies whole missions under drawn trouble, and lists those that break a rule."""

import argparse
import sys
import time
from collections import Counter
from multiprocessing import Pool

from benchmarks.missions.run import fly, load_all_kernels
from benchmarks.tables import print_header, print_row
from uav_mission_planner.search.refine.budget import usable_cores


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.missions", description=__doc__)
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=usable_cores())
    parser.add_argument("--replay", type=int, metavar="SEED", help="fly one seed, and print all that happens")
    options = parser.parse_args()
    load_all_kernels()
    if options.replay is not None:
        print(result := fly(options.replay, is_verbose=True))
        return int(bool(result.breach))
    started_s, results = time.perf_counter(), []
    with Pool(options.jobs) as pool:
        for result in pool.imap_unordered(fly, range(options.first, options.first + options.count), 5):
            results.append(result)
            if result.breach:
                print(f"seed {result.seed}, at {result.clock_s:.1f} s: {result.breach}", flush=True)
    breaches, excuses = (
        sum(bool(each.breach) for each in results),
        sum((each.excuses for each in results), Counter()),
    )
    print_header(
        "Missions",
        "Troubles",
        "Plans",
        "Simulated hours",
        "Breaches",
        "Excused: separation",
        "Reserve",
        "Minutes",
    )
    print_row(
        [
            len(results),
            sum(len(each.troubles) for each in results),
            sum(each.plans for each in results),
            round(sum(each.clock_s for each in results) / 3600),
            breaches,
            excuses["separation"],
            excuses["reserve"],
            (time.perf_counter() - started_s) / 60,
        ]
    )
    return int(breaches > 0)


if __name__ == "__main__":
    sys.exit(main())
