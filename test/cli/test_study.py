import csv

import pytest

from uav_mission_planner import load_plan
from uav_mission_planner.cli import study
from uav_mission_planner.cli.main import main


def rows_of(folder):
    with (folder / "runs.csv").open() as file:
        return list(csv.DictReader(file))


def test_the_quick_study_runs_every_algorithm_and_goes_on_after_an_interruption(tmp_path):
    pytest.importorskip("moocore")
    assert main(["study", "--quick", "-o", str(tmp_path)]) == 0
    rows = rows_of(tmp_path)
    assert {row["algorithm"] for row in rows} == {
        *("moaco-acm", "moaco-acm-refined", "moaco-kmeans", "mopso", "aco-node", "gtpa-vp", "rlgwo"),
        *("sweep", "pso-speeds", "speed-per-uav"),
    }
    volumes = {row["algorithm"]: float(row["hypervolume"]) for row in rows if row["experiment"] == "fronts"}
    assert max(volumes, key=volumes.get) == "moaco-acm-refined"
    assert "| 30 sensors, 3 UAVs, 0–400 Mbit |" in (tmp_path / "tables.md").read_text(encoding="utf-8")
    assert sorted(path.name[7:9] for path in tmp_path.glob("figure-*.png")) == ["02", "08", "12", "13"]

    journal = tmp_path / "journal.jsonl"
    *kept, cut, _ = journal.read_text().splitlines()
    journal.write_text("\n".join([*kept, cut[:50]]))
    assert main(["study", "--quick", "-o", str(tmp_path)]) == 0
    assert len(journal.read_text().splitlines()) == len(kept) + 3
    assert [row["least_energy_j"] for row in rows_of(tmp_path)] == [row["least_energy_j"] for row in rows]


def test_hypervolume_is_the_area_up_to_each_reference_point():
    pytest.importorskip("moocore")
    from numpy import array

    from uav_mission_planner.study import scores
    from uav_mission_planner.study.cases import Case, Run

    case = Case(1, 1, 1)
    fronts = {"good": array([(1.0, 4.0), (4.0, 2.0)]), "bad": array([(10.0, 10.0)])}
    both = scores.Comparison(
        case, [scores.Result(Run("", name, case, 0), each, 0) for name, each in fronts.items()]
    )
    assert both.hypervolumes("good", both.paper_reference) == pytest.approx([3 * 6 + 6 * 8])
    assert both.hypervolumes("good", both.near_reference) == pytest.approx([3 * 1 + 1 * 3])
    assert both.hypervolumes("bad", both.near_reference) == [0]


def test_a_missing_moocore_is_named(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(study, "find_spec", lambda _: None)
    assert main(["study", "-o", str(tmp_path / "new")]) == 2
    assert "pip install moocore" in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


def test_plan_runs_each_algorithm_and_refuses_what_a_rival_cannot_do(tmp_path, capsys):
    times_s = set()
    for name in ("moaco-acm", "moaco-kmeans", "mopso", "moaco-acm-refined"):
        assert main(["plan", "example", "--algorithm", name, "-o", str(tmp_path / "plan.json")]) == 0
        times_s.add(load_plan(tmp_path / "plan.json").completion_time_s)
    assert len(times_s) == 4
    assert main(["plan", "farm", "--algorithm", "mopso"]) == 2
    assert "mopso cannot honour no-fly zones" in capsys.readouterr().err
    assert main(["plan", "example", "--algorithm", "mopso", "--warm-start", str(tmp_path / "plan.json")]) == 2
