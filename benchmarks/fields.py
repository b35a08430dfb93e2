"""Fields to measure on: generated ones, and public min-max instances with their records."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from uav_mission_planner import Scenario, Sensor, load_scenario

SHAPES = ("centre even", "corner even", "centre clustered", "corner clustered")


def generated(count: int, uavs: int, shape: str, seed: int, max_demand_mbit: float = 400) -> Scenario:
    """A square kilometre with the base at (0, 0)."""
    generator = np.random.default_rng([seed, count, uavs])
    places_m = generator.uniform(0, 1000, (count, 2))
    if "clustered" in shape:
        centres_m = generator.uniform(100, 900, (max(3, round(count**0.4)), 2))
        places_m = generator.choice(centres_m, count) + generator.normal(0, 45, (count, 2))
    if "centre" in shape:
        places_m -= 500
    return scenario_from(places_m, generator.uniform(0, max_demand_mbit, count), uavs)


def scenario_from(places_m: np.ndarray, demands_mbit: np.ndarray, uavs: int) -> Scenario:
    rows = np.column_stack([places_m, demands_mbit]).tolist()
    sensors = [Sensor(str(number), *row) for number, row in enumerate(rows, 1)]
    return replace(load_scenario(None, uavs=uavs), sensors=sensors)


@dataclass(frozen=True)
class Instance:
    name: str
    places: np.ndarray  # the first is the base
    uavs: int
    record: float | None

    @property
    def scenario(self) -> Scenario:
        return scenario_from(self.places[1:] - self.places[0], np.zeros(len(self.places) - 1), self.uavs)


def instances(folder: Path | None) -> list[Instance]:
    """The non-trivial published records of a folder; without one, generated fields that have none."""
    if folder is None:
        sizes = [(50, 3), (100, 5), (200, 5), (500, 5), (1000, 10), (1400, 3), (2500, 5), (5000, 10)]
        fields = [generated(count, uavs, SHAPES[row % 4], 1) for row, (count, uavs) in enumerate(sizes)]
        places = [np.array([(0, 0), *((s.x, s.y) for s in field.sensors)]) for field in fields]
        return [
            Instance(f"field{n}", each, uavs, None) for each, (n, uavs) in zip(places, sizes, strict=True)
        ]
    with (folder / "best_known.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if (row["trivial"], row["published"]) == ("no", "yes")]
    return [
        Instance(
            row["instance"], _places(folder, row["instance"]), int(row["salesmen"]), float(row["best_known"])
        )
        for row in rows
    ]


def _places(folder: Path, name: str) -> np.ndarray:
    lines = (folder / "instances" / f"{name}.tsp").read_text().partition("NODE_COORD_SECTION")[2].splitlines()
    return np.array([words[1:] for line in lines if len(words := line.split()) == 3], dtype=float)
