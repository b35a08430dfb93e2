"""Plans over real elevation models: against draped ones, their time to plan, and the memory to read them.

python -m benchmarks.terrain FOLDER [gain] [speed] [memory]

The folder has big_butte.tif, big_butte_sites.csv and rofental.asc.
"""

import argparse
import json
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.draping import draped
from benchmarks.plan_process import plan_usage
from benchmarks.tables import print_header, print_row, timed
from uav_mission_planner import Scenario, load_scenario, solve
from uav_mission_planner.model.random_field import random_field

SEEDS = range(3)
BATTERY_WH = 200
# A file, its system if it has none, and the base.
MODELS = {
    "Big Butte": ("big_butte.tif", None, (43.4173, -113.0287)),
    "Rofental": ("rofental.asc", "EPSG:32632", (46.8285, 10.8275)),
}
LARGE_POSTS = 23_200  # along a side, at four bytes each


def _drawn(folder: Path, name: str, count: int, side_m: float, seed: int) -> Scenario:
    file, crs, (lat, lon) = MODELS[name]
    content = {
        "origin": {"lat": lat, "lon": lon},
        "terrain": {"file": str((folder / file).absolute()), "crs": crs},
        "sensors": [vars(each) for each in random_field(count, side_m, 400, seed)],
        "fleet": {"count": 3, "airframe": "x500", "battery_wh": BATTERY_WH},
    }
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as written:
        written.write(json.dumps(content))
        written.flush()
        return load_scenario(written.name)


def _real_sites(folder: Path) -> Scenario:
    file, _, base = MODELS["Big Butte"]
    scenario = load_scenario(
        folder / "big_butte_sites.csv",
        terrain=folder / file,
        base=base,
        airframe="x500",
        default_demand_mbit=100,
    )
    return replace(scenario, fleet=[replace(uav, battery_wh=BATTERY_WH) for uav in scenario.fleet])


def gain(folder: Path) -> None:
    print_header(
        "Field", "Draped (s)", "Planned (s)", "Sooner (%)", "Draped (kJ)", "Planned (kJ)", "Less (%)"
    )
    fields = {"Big Butte, 29 real sites": _real_sites(folder)}
    fields |= {
        f"{name}, 40 drawn, seed {seed}": _drawn(folder, name, 40, 4000, seed)
        for name in MODELS
        for seed in SEEDS
    }
    for name, scenario in fields.items():
        plan, (time_s, energy_j) = solve(scenario).select(0.5), draped(scenario, 0.5, 0)
        if plan.unserved:
            raise RuntimeError(f"{name}: {plan.unserved[0].reason}")
        sooner, less = 100 * (1 - plan.completion_time_s / time_s), 100 * (1 - plan.max_energy_j / energy_j)
        print_row(
            [
                name,
                round(time_s),
                round(plan.completion_time_s),
                sooner,
                round(energy_j / 1e3),
                round(plan.max_energy_j / 1e3),
                less,
            ]
        )


def speed(folder: Path) -> None:
    def seconds(scenario: Scenario) -> float:
        return timed(lambda: solve(scenario).select())[1]

    seconds(_drawn(folder, "Big Butte", 5, 4000, 0))  # which may compile
    print_header("Model", "200 on the level (s)", "200 (s)", "Ratio", "2,000 (s)", "Ratio to 200")
    for name in MODELS:
        fields = [_drawn(folder, name, 200, 4000, seed) for seed in SEEDS]
        level_s, small_s = np.median(
            [(seconds(replace(each, terrain=None)), seconds(each)) for each in fields], axis=0
        )
        large_s = seconds(_drawn(folder, name, 2000, 4000, 0))
        print_row([name, level_s, small_s, small_s / level_s, large_s, large_s / small_s])


def memory(_folder: Path) -> None:
    print_header("Model (GB)", "Field (km)", "Plan (s)", "Peak (MiB)")
    with tempfile.TemporaryDirectory() as folder:
        model, field = Path(folder, "model.tif"), Path(folder, "field.csv")
        _write_large_model(model)
        for side_m in (2000, 20_000):
            rows = (f"{each.id},{each.x},{each.y},100" for each in random_field(30, side_m, 400, 0))
            field.write_text("\n".join(["id,x,y,demand_mbit", *rows]))
            usage = plan_usage(field, "--terrain", model, "--terrain-crs=local")
            print_row([model.stat().st_size / 1e9, side_m // 1000, usage.wall_s, round(usage.peak_mib)])


def _write_large_model(path: Path) -> None:
    """Rolling ground, with a post every metre, in strips."""
    import rasterio

    at_m = np.arange(LARGE_POSTS, dtype=np.float32) - LARGE_POSTS / 2
    shape = {"width": LARGE_POSTS, "height": LARGE_POSTS, "count": 1, "dtype": "float32"}
    transform = rasterio.Affine(1, 0, float(at_m[0]), 0, -1, -float(at_m[0]))
    with rasterio.open(path, "w", "GTiff", transform=transform, **shape) as model:
        for row in range(0, LARGE_POSTS, 200):
            heights_m = 500 + 60 * np.sin(at_m / 400) * np.cos(at_m[row : row + 200, None] / 550)
            model.write(heights_m, 1, window=((row, row + 200), (0, LARGE_POSTS)))


def main() -> None:
    parts = {each.__name__: each for each in (gain, speed, memory)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    options = parser.parse_args()
    for name in options.parts or parts:
        print(f"\n## {name}\n")
        parts[name](options.folder)


if __name__ == "__main__":
    main()
