import hashlib
from dataclasses import replace

import pytest

import p2p
from experiments import records, report
from experiments.paper import accuracy, accuracy_tables, readings, seeds, targets
from experiments.paper.recipes import CANDIDATES, READINGS
from experiments.profiles import PROFILES
from experiments.run import Run
from p2p.paper.data.dataset import Dataset


def test_the_choice_is_made_before_any_validation_goal_is_tried(run, monkeypatch):
    events, measure, chosen = [], readings.measure, readings.chosen
    monkeypatch.setattr(readings, "EXPANSIONS", 20)
    monkeypatch.setattr(
        readings, "measure", lambda t, side: events.append(side) or measure(t, side)
    )
    monkeypatch.setattr(readings, "chosen", lambda rows: events.append("choice") or chosen(rows))
    readings.show(run)
    assert events == ["training"] * len(READINGS) + ["choice"] + ["validation"] * len(READINGS)

    rows = {r["reading"]: r for r in records.read_record(run.folder / "readings.json")["rows"]}
    assert len({row["data"] for row in rows.values()}) == len(READINGS)
    assert len({str(rows[name]["depths"]) for name in CANDIDATES}) == 1
    trial = replace(run, profile=run.profile.with_reading("leftmost"))
    overall = accuracy_tables.cells(accuracy.record(trial, "paper"))["all", "All"].value
    side = rows["leftmost"]["validation"]
    assert 100 * sum(side["right"]) / sum(side["nodes"]) == pytest.approx(overall)

    report.show(run, None)
    assert (
        f"{overall:.2f}" in (run.folder / "report.md").read_text().partition("validation side")[2]
    )
    events.clear()
    readings.show(run)
    assert events == ["choice"]


def test_each_seed_has_its_own_data_and_figures(run, monkeypatch):
    monkeypatch.setattr(seeds, "EXPANSIONS", 20)
    seeds.show(run)
    rows = records.read_record(run.folder / "seeds.json")["rows"]
    assert len({row["data"] for row in rows}) == len({row["weights"] for row in rows}) == 3
    overall = accuracy_tables.cells(accuracy.record(run, "paper"))["all", "All"].value
    assert rows[0]["accuracy"][0] == overall
    assert all(count is None or count <= 20 for row in rows for count in row["small"])
    report.show(run, None)
    assert f"{overall:.2f}" in (run.folder / "report.md").read_text().partition("Other seeds")[2]


def test_reaching_a_published_figure_counts_before_more_goals():
    def row(name, right, large):
        goals = {"tried": {"small": 500, "large": 500}, "whole": {"small": 500, "large": large}}
        return {"reading": name, "training": {"nodes": [100] * 8, "right": [right] * 8} | goals}

    others = [row("leftmost", 96, 480), row("random", 96, 490), row("figure", 100, 500)]
    assert readings.chosen([row("finished", 97, 470), *others]) == "finished"
    assert readings.chosen([row("finished", 97, 460), *others]) == "random"
    assert readings.chosen(others) is None


def test_a_data_set_of_another_recipe_is_kept(run):
    fingerprint = run.data.fingerprint
    recipe = replace(run.profile.recipe, obligations="leftmost")
    assert replace(run, profile=replace(run.profile, recipe=recipe)).data.fingerprint != fingerprint
    assert Dataset.load(run.folder / f"data.{fingerprint}.npz").fingerprint == fingerprint


def test_the_weights_of_a_published_reading_are_those_of_its_records(tmp_path):
    run = Run(PROFILES["cpu"].with_reading("soft"), 0, tmp_path, 1)
    path = run.shipped("paper")
    [row] = records.read_record(path.with_name("models.json"))["rows"]
    assert hashlib.sha256(path.read_bytes()).hexdigest().startswith(row["weights"])
    assert p2p.prove("a -> (a -> b) -> b", engine="paper", model=path).status == "proved"
    assert not targets.recorded_accuracy(run)  # it is computed
    assert replace(run, seed=1).shipped("paper") is None
    assert run.setting == "PROFILE=cpu READING=soft SEED=0"
