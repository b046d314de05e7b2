"""Publishing a run in stages, and the tables of one that is published without its weights."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from experiments import publish, records, report
from experiments.paper import accuracy, synthesis, targets, translation
from experiments.paper.training import train_models
from experiments.profiles import PROFILES
from experiments.report.evidence import Evidence
from experiments.run import Run
from p2p.support.errors import P2PError


def rows(text):
    return [line for line in text.splitlines() if "| ours" in line]


@pytest.fixture
def published(run, tmp_path, monkeypatch, capsys):
    """What was printed when the main model alone was measured."""
    for model in ("obligation-free", "seq2seq", "adapted", "counts"):
        shutil.rmtree(run.folder / model)
    accuracy.show(run)
    synthesis.show(run, ["paper"], "builtin")
    printed = capsys.readouterr().out
    monkeypatch.setattr(publish, "ROOT", tmp_path)
    for module in (publish, records):
        monkeypatch.setattr(module, "RESULTS", tmp_path / "results")
    publish.publish(run)
    capsys.readouterr()
    return printed


def test_a_fresh_clone_gets_the_recorded_tables(run, published, tmp_path, capsys):
    fresh = replace(run, runs=tmp_path / "nothing")
    assert targets.recorded_accuracy(fresh)
    assert targets.recorded_synthesis(fresh)
    printed = capsys.readouterr().out
    assert rows(printed) == rows(published) != []
    assert printed.count("and were not computed now") == 2
    assert "Not run with this profile: obligation-free, counts." in printed
    assert "make train PROFILE=tiny SEED=3" in printed
    assert not fresh.runs.exists()


def test_an_engine_in_the_table_is_not_also_called_not_run(run, published, tmp_path, capsys):
    [path] = (tmp_path / "results").glob("*/synthesis-paper-*.json")
    header = records.read_record(path)
    del header["variables"]  # as in a record from when p(Var) was always shared
    records.write_record(path, header, header.pop("rows"))
    assert targets.recorded_synthesis(replace(run, runs=tmp_path / "nothing"))
    printed = capsys.readouterr().out
    assert "Procedure 1, shared" in printed
    assert "Not run with this profile: seq2seq, counts." in printed


def test_records_never_stand_in_for_another_run(run, published, tmp_path):
    fresh = replace(run, runs=tmp_path / "nothing")
    other = replace(fresh.profile, name="other")
    for each in (
        run,
        *(replace(fresh, **x) for x in ({"seed": 4}, {"again": True}, {"profile": other})),
    ):
        assert not targets.recorded_accuracy(each)
        assert not targets.recorded_synthesis(each)


@pytest.mark.parametrize("show", [targets.recorded_accuracy, targets.recorded_synthesis])
def test_a_full_size_target_answers_in_one_screen(tmp_path, capsys, show):
    assert show(Run(PROFILES["paper"], 0, tmp_path, 1))
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) <= 45
    assert any(line.startswith("Verdicts on") for line in lines)
    assert any("counts" in line and "ours" in line for line in lines)
    assert not any("paper " in line or "context" in line for line in lines if line[:1] == "|")
    assert Path(lines[-1].removeprefix("The report is ")).is_file()


def test_a_small_run_gets_its_tables_and_no_verdict(run, capsys):
    def prove():
        return synthesis.show(run, checker="builtin", first=2)

    stages = dict.fromkeys(targets.STAGES, lambda: accuracy.show(run))
    for target in (
        lambda: targets.table_acc(run),
        lambda: targets.synth_eval(run, prove),
        lambda: targets.reproduce(run, stages),
    ):
        target()
        *lines, verdict, path = capsys.readouterr().out.splitlines()
        assert len(lines) <= 43 and "ublished" in "".join(lines)
        assert "too small for a verdict" in verdict
        assert path == f"The report is {run.folder / 'report.md'}"


def test_a_few_goals_of_a_whole_data_set_get_no_verdict():
    evidence = Evidence.load(records.RESULTS / "cpu")
    few = evidence.longest("paper") | {"rows": evidence.longest("paper")["rows"][490:510]}
    assert replace(evidence, synthesis=[few]).is_small and not evidence.is_small


def test_a_quick_look_leaves_the_whole_record_alone(run, capsys):
    whole = synthesis.record(run, "decide", "none", 5)
    synthesis.show(run, ["decide"], timeout=5, first=2)
    assert "decide proved 2/2 small and 2/2 large goals" in capsys.readouterr().err
    report.gather(run)
    assert Evidence.load(run.folder).synthesis == [whole]


@pytest.fixture
def elsewhere(trained, published, tmp_path):
    """The same run on a second machine, which has trained only the baseline."""
    other = replace(trained, runs=shutil.copytree(trained.runs, tmp_path / "elsewhere"))
    for model in ("paper", "obligation-free", "adapted", "counts"):
        shutil.rmtree(other.folder / model)
    return other


def test_a_run_can_be_published_one_model_at_a_time(run, elsewhere):
    translation.record(elsewhere)
    publish.publish(elsewhere)
    evidence = Evidence.load(records.RESULTS / "tiny")
    assert list(evidence.models) == list(evidence.logs) == ["paper", "seq2seq"]
    assert evidence.accuracy["paper"] == accuracy.record(run, "paper")
    assert evidence.longest("paper") and evidence.translation


def test_the_models_of_another_data_set_are_not_kept(elsewhere):
    other = replace(elsewhere, seed=4)
    train_models(other, ["seq2seq"])
    publish.publish(other)
    assert list(Evidence.load(records.RESULTS / "tiny").models) == ["seq2seq"]


def stop_after(count, run, monkeypatch):
    results = synthesis._results

    def stopping(run, engine, checker, timeout, goals):
        yield from results(run, engine, checker, timeout, goals[:count])
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(synthesis, "SAVE_SECONDS", 0)
        patch.setattr(synthesis, "_results", stopping)
        synthesis.record(run, "decide", "none", 5)


def test_another_machine_goes_on_from_the_published_goals(run, elsewhere, monkeypatch):
    stop_after(5, run, monkeypatch)
    publish.publish(run)
    [path] = (records.RESULTS / "tiny").glob("*.unfinished")
    begun = records.read_record(path)
    monkeypatch.setattr(records, "hardware", lambda: "~another")
    whole = synthesis.record(elsewhere, "decide", "none", 5)
    assert whole["rows"][:5] == begun["rows"]
    assert [(row["set"], row["index"]) for row in whole["rows"]] == synthesis.choose_goals(run)
    assert whole["hardware"] == f"{begun['hardware']} and ~another"
    publish.publish(elsewhere)
    assert not path.exists()
    assert Evidence.load(path.parent).longest("decide") == whole


def test_a_stopped_evaluation_alone_is_enough_to_publish(run, published, tmp_path, monkeypatch):
    fresh = replace(run, runs=tmp_path / "fresh")
    with pytest.raises(P2PError, match="nothing to publish"):
        publish.publish(fresh)
    stop_after(3, fresh, monkeypatch)
    publish.publish(fresh)
    [path] = (records.RESULTS / "tiny").glob("*.unfinished")
    assert len(records.read_record(path)["rows"]) == 3
    assert list(Evidence.load(path.parent).models) == ["paper"]


def test_a_stopped_evaluation_is_reported_once_it_has_enough_large_goals(run, monkeypatch):
    monkeypatch.setattr("experiments.report.evidence.ENOUGH_LARGE_GOALS", 2)
    report.gather(run)
    stop_after(5, run, monkeypatch)
    assert Evidence.load(run.folder).synthesis == []
    stop_after(1, run, monkeypatch)
    assert len(Evidence.load(run.folder).longest("decide")["rows"]) == 6


@pytest.mark.parametrize("fits", [True, False])
def test_full_size_weights_stand_beside_their_records_if_they_fit(run, tmp_path, monkeypatch, fits):
    full = replace(run, profile=replace(run.profile, name="paper"), seed=0)
    for module in ("publish", "records", "run"):
        monkeypatch.setattr(f"experiments.{module}.RESULTS", tmp_path / "results")
    monkeypatch.setattr(publish, "ROOT", tmp_path)
    monkeypatch.setattr(publish.headlines, "PROFILES", ())
    train_models(full, ["seq2seq"])
    size = full.weights("seq2seq").stat().st_size
    monkeypatch.setattr(publish, "LARGEST_WEIGHTS", size if fits else size - 1)
    publish.publish(full)
    fresh = replace(full, runs=tmp_path / "nothing")
    if fits:
        assert fresh.digest("seq2seq") == full.digest("seq2seq")
    else:
        assert not list((tmp_path / "results").rglob("*.npz"))
