from dataclasses import replace

import pytest

from experiments.migration import move_earlier_runs
from experiments.profiles import PROFILES
from experiments.run import Run
from p2p.support.errors import P2PError


@pytest.fixture
def today(data, tmp_path):
    """The folder of the `cpu` profile holds a run with the reading `soft`."""
    run = Run(PROFILES["cpu"], 0, tmp_path, 1)
    settings = run.profile.with_reading("soft").recipe.settings(0)
    replace(data, settings=settings).save(run.folder / "data.npz")
    (run.folder / "notes").write_text("soft")
    return run


def test_earlier_runs_move_whole_to_the_folders_of_their_readings(today, tmp_path, capsys):
    (named := tmp_path / "cpu-random" / "seed0").mkdir(parents=True)
    (named / "notes").write_text("random")
    for _ in range(2):
        move_earlier_runs(today)
        soft = replace(today, profile=today.profile.with_reading("soft"))
        assert [(r.folder / "notes").read_text() for r in (soft, today)] == ["soft", "random"]
    assert capsys.readouterr().err.count("`PROFILE=cpu READING=soft SEED=0` goes on") == 1


def test_no_run_is_moved_over_another_or_while_it_trains(today, tmp_path):
    with today.writing(), pytest.raises(P2PError, match="at work"):
        move_earlier_runs(today)
    (tmp_path / "cpu-soft" / "seed0").mkdir(parents=True)
    with pytest.raises(P2PError, match="move one of them away"):
        move_earlier_runs(today)
    assert (today.folder / "notes").read_text() == "soft"
