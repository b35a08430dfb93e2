import os
import shutil
import subprocess
import sys
from pathlib import Path

import uav_mission_planner

PROGRAM = """
from uav_mission_planner import load_scenario, solve
print(len(solve(load_scenario("example"), refine=False, time_limit_s=0.01).points) > 0)
"""


def compiles(cache, cwd=None):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], env=environment, cwd=cwd, capture_output=True, text=True
    )
    assert done.stdout == "True\n", done.stderr
    return "compiling the search" in done.stderr


def test_the_cache_is_used_until_any_kernel_source_changes(tmp_path):
    package = Path(uav_mission_planner.__file__).parent
    for folder in (package, package.parent / "config"):
        shutil.copytree(folder, tmp_path / folder.name)
    (tmp_path / "package.xml").touch()
    assert compiles(tmp_path / "cache", tmp_path)
    assert not compiles(tmp_path / "cache", tmp_path)
    with (tmp_path / package.name / "search" / "rng.py").open("a") as callee:
        callee.write("# edited\n")
    assert compiles(tmp_path / "cache", tmp_path)


def test_it_runs_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    assert compiles(tmp_path / "file" / "cache")
