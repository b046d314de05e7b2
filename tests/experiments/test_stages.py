"""What is redone, and what survives a stop."""

import shutil
from dataclasses import replace

import pytest

from experiments import publish, report
from experiments.paper import accuracy, synthesis
from experiments.paper.training import train_models
from experiments.profiles import MODELS
from p2p.paper.data import build
from p2p.support.errors import P2PError


def stamps(folder):
    return {
        str(path.relative_to(folder)): path.stat().st_mtime_ns
        for path in folder.rglob("*")
        if path.is_file()
    }


def redone(run, action):
    before = stamps(run.folder)
    action()
    return {name for name, stamp in stamps(run.folder).items() if before.get(name) != stamp}


def everything(run, timeout=0.02):
    train_models(run)
    accuracy.show(run)
    synthesis.show(run, ["paper", "seq2seq"], "builtin", timeout)


def test_a_changed_setting_redoes_just_what_depends_on_it(run):
    everything(run)
    assert redone(run, lambda: everything(run)) == set()
    assert redone(run, lambda: everything(run, timeout=0.03)) == {
        f"synthesis-{engine}-builtin-0.03s.json" for engine in ("paper", "seq2seq")
    }
    assert "accuracy.json" in redone(run, lambda: accuracy.show(replace(run, again=True)))

    weights, shorter = run.digest("seq2seq"), replace(run.profile.baseline_schedule, epochs=1)
    changed = replace(run, profile=replace(run.profile, baseline_schedule=shorter))
    names = redone(run, lambda: everything(changed))
    assert {"seq2seq/weights.npz", "synthesis-seq2seq-builtin-0.02s.json"} <= names
    assert all("seq2seq" in name for name in names)

    before = stamps(run.folder)
    train_models(run)  # the first weights come back from the shelf, and are not trained again
    assert run.digest("seq2seq") == weights
    assert stamps(run.folder)["seq2seq/weights.npz"] in before.values()


def test_training_side_by_side_gives_the_same_weights(run):
    digests = [run.digest(model) for model in MODELS]
    for model in MODELS[1:]:
        shutil.rmtree(run.folder / model)
    train_models(replace(run, jobs=2))
    assert [run.digest(model) for model in MODELS] == digests


def test_a_stopped_evaluation_goes_on_from_its_last_goal(run, monkeypatch):
    asked, results = [], synthesis._results

    def three_at_most(run, engine, checker, timeout, goals):
        asked.append(len(goals))
        yield from results(run, engine, checker, timeout, goals[:3])
        if goals[3:]:
            raise KeyboardInterrupt

    monkeypatch.setattr(synthesis, "SAVE_SECONDS", 0)
    monkeypatch.setattr(synthesis, "_results", three_at_most)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            synthesis.record(run, "decide", "builtin", 5)
        assert not list(run.folder.glob("synthesis*.json"))
    rows = synthesis.record(run, "decide", "builtin", 5)["rows"]
    assert asked == [8, 5, 2]
    assert [(row["set"], row["index"]) for row in rows] == synthesis.choose_goals(run)


@pytest.mark.slow
def test_a_stopped_data_set_does_not_draw_its_proofs_again(recipe, data, tmp_path, monkeypatch):
    build.generate(recipe, 3, scratch=tmp_path)
    monkeypatch.setattr(build, "random_proofs", lambda *_: pytest.fail("drawn again"))
    assert build.build(recipe, 3, scratch=tmp_path).fingerprint == data.fingerprint


def test_two_commands_cannot_train_in_one_folder(run):
    with run.writing(), pytest.raises(P2PError, match="another command"), run.writing():
        pass


def test_a_damaged_record_is_named_and_kept(run):
    (path := run.folder / "accuracy.json").write_text('{"version": 1, "ro')
    with pytest.raises(P2PError, match="accuracy.json is damaged"):
        accuracy.show(run)
    assert path.read_text() == '{"version": 1, "ro'


def test_only_publishing_writes_outside_the_run(run, tmp_path, monkeypatch):
    kept = [publish.RESULTS, publish.SHIPPED["paper"].parent]
    before = [stamps(folder) for folder in kept]
    everything(run)
    report.show(run)
    monkeypatch.setattr(publish, "ROOT", tmp_path)
    monkeypatch.setattr(publish, "RESULTS", tmp_path / "results")
    publish.publish(run)
    assert [stamps(folder) for folder in kept] == before
    published = stamps(tmp_path / "results/tiny")
    assert {"report.md", "training.json", "accuracy.json", "plots/confusion.png"} <= set(published)
