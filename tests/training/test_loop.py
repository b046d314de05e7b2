import json
import subprocess
import sys

import numpy as np
import pytest
from helpers import ENV, wait_for

from p2p.paper.network.model import Widths
from p2p.support import archive
from p2p.support.errors import P2PError
from p2p.training.loop import train
from p2p.training.schedule import Patient, Schedule

SCRIPT = """
import sys
from pathlib import Path
from p2p.paper.data.dataset import Dataset
from p2p.paper.network.model import Widths
from p2p.training.loop import train
from p2p.training.schedule import Schedule
schedule = Schedule(epochs=4, batch=300, rate=0.003, plateau=0.5)
train(Dataset.load(Path("data.npz")), Widths(8, 8, 16, 8), schedule, 0, Path(sys.argv[1]), 0)
"""


@pytest.mark.slow
def test_a_killed_run_resumes_to_the_same_result(data, tmp_path):
    data.save(tmp_path / "data.npz")

    def start(name):
        command = [sys.executable, "-c", SCRIPT, name]
        return subprocess.Popen(command, cwd=tmp_path, env=ENV, stderr=subprocess.PIPE, text=True)

    assert "epoch 4/4: 100%" in start("whole").communicate()[1]
    for sign_of_life in ("snapshot.npz", "training.json"):
        with start("killed") as process:
            wait_for((tmp_path / "killed" / sign_of_life).exists)
            process.kill()
    assert not (tmp_path / "killed/weights.npz").exists()
    assert "resuming after" in start("killed").communicate()[1]

    runs = [tmp_path / "whole", tmp_path / "killed"]
    whole, killed = (archive.load(run / "snapshot.npz", "snapshot")[1] for run in runs)
    for name, array in whole.items():
        if name.startswith("updater/"):
            np.testing.assert_array_equal(killed[name], array, err_msg=name)
    log, other = (json.loads((run / "training.json").read_text()) for run in runs)
    assert [e | {"elapsed_time": 0} for e in log] == [e | {"elapsed_time": 0} for e in other]
    assert log[-1]["rate"] < log[0]["rate"]
    assert log[-1]["loss"] < log[0]["loss"]
    assert log[-1]["validation_accuracy"] > 0.5


def test_a_snapshot_of_another_run_is_refused_and_kept(data, tmp_path):
    widths, schedule = Widths(4, 4, 4, 4), Schedule(epochs=1)
    train(data, widths, schedule, 0, tmp_path)
    before = (tmp_path / "snapshot.npz").read_bytes()
    with pytest.raises(P2PError, match="another seed"):
        train(data, widths, schedule, 1, tmp_path)
    assert (tmp_path / "snapshot.npz").read_bytes() == before


def test_the_rate_drops_tenfold_at_each_plateau_up_to_a_limit():
    schedule = Schedule(rate=1, plateau=0.01, drops=2)
    losses = [1.0, 0.5, 0.499, 0.4, 0.41, 0.41]
    rates = [schedule.rate_after(losses[:epochs]) for epochs in range(7)]
    assert rates == [1, 1, 1, 0.1, 0.1, 0.01, 0.01]


def test_a_patient_schedule_outlasts_a_bad_epoch_and_ends_when_the_last_rate_stalls():
    schedule = Patient(epochs=99, rate=1, plateau=0.01, drops=1, patience=2)
    losses = [1.0, 0.5, 0.51, 0.4, 0.4, 0.4, 0.4, 0.3, 0.3, 0.3]
    assert [schedule.rate_after(losses[:n]) for n in range(10)] == [1] * 6 + [0.1] * 4
    assert [schedule.is_over(losses[:n]) for n in range(11)] == [False] * 10 + [True]
    assert Patient(epochs=3).is_over(losses[:3])


def test_training_that_has_levelled_off_ends_and_does_not_start_again(data, tmp_path):
    schedule = Patient(epochs=20, rate=0.01, plateau=1, drops=1, patience=1)
    for _ in range(2):
        train(data, Widths(4, 4, 4, 4), schedule, 0, tmp_path)
        log = json.loads((tmp_path / "training.json").read_text())
        assert [entry["rate"] for entry in log] == [0.01, 0.01, 0.001, 0.001]
