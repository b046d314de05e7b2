"""The tables of a profile that is published without its weights."""

import shutil
from dataclasses import replace

import pytest

from experiments import publish, records, report
from experiments.paper import accuracy, recorded, synthesis
from experiments.report.evidence import Evidence


def rows(text):
    return [line for line in text.splitlines() if "ours" in line]


@pytest.fixture
def published(run, tmp_path, monkeypatch, capsys):
    """What was printed when the main model alone was measured."""
    for model in ("obligation-free", "seq2seq", "adapted"):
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
    assert recorded.show_accuracy(fresh)
    assert recorded.show_synthesis(fresh)
    printed = capsys.readouterr().out
    assert rows(printed) == rows(published) != []
    assert printed.count("recorded, and were not computed now") == 2
    assert "Not run with this profile: obligation-free." in printed
    assert "make train-paper PROFILE=tiny SEED=3" in printed
    assert not fresh.runs.exists()


def test_records_never_stand_in_for_another_run(run, published, tmp_path):
    fresh = replace(run, runs=tmp_path / "nothing")
    other = replace(fresh.profile, name="other")
    for each in (
        run,
        *(replace(fresh, **x) for x in ({"seed": 4}, {"again": True}, {"profile": other})),
    ):
        assert not recorded.show_accuracy(each)
        assert not recorded.show_synthesis(each)


def test_a_preview_is_marked_as_recorded(run, published, tmp_path, capsys):
    recorded.preview_synthesis(run)
    printed = capsys.readouterr().out
    assert "Recorded earlier, and not computed now" in printed
    assert rows(printed) and set(rows(printed)) <= set(rows(published))


def test_a_quick_look_leaves_the_whole_record_alone(run, capsys):
    whole = synthesis.record(run, "decide", "none", 5)
    synthesis.show(run, ["decide"], timeout=5, first=2)
    assert "decide proved 2/2 small and 2/2 large goals" in capsys.readouterr().out
    report.gather(run)
    assert Evidence.load(run.folder).synthesis == [whole]
