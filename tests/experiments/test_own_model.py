"""A researcher's model and a user's own launcher, through the real command line."""

import json
import subprocess
import sys

import numpy as np
import pytest
from helpers import ENV, ROOT, on_ranks

from experiments.paper import accuracy_tables
from p2p.paper.network.model import Widths
from p2p.support import archive
from p2p.training.chains.own import load_chain
from p2p.training.loop import train
from p2p.training.schedule import Schedule
from p2p.training.updater import Updater

#: The command line, with a profile that takes seconds.
TINY = """
import sys
from dataclasses import replace
from experiments.__main__ import PROFILES, main
smoke = PROFILES["smoke"]
recipe = replace(smoke.recipe, small_size=6, bands=(replace(smoke.recipe.bands[0], count=60),))
schedule = replace(smoke.schedule, epochs=2, rate=0.003)
PROFILES["cpu"] = replace(smoke, name="tiny", recipe=recipe, schedule=schedule, goals=3)
sys.exit(main())
"""
MODEL = "--model=mine.py:Deeper"


@pytest.fixture
def folder(tmp_path):
    page = (ROOT / "docs/own-guide.md").read_text().partition("## Change the paper's model")[2]
    (tmp_path / "mine.py").write_text(page.split("```python\n")[1].split("```")[0])
    return tmp_path


def make(folder, *arguments, ranks=1):
    arguments = "-c", TINY, "--jobs=1", *arguments
    if ranks > 1:
        return on_ranks(ranks, *arguments, cwd=folder)
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=ENV, capture_output=True, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_the_model_in_the_manual_trains_and_is_evaluated(folder, ranks):
    early = make(folder, "table-acc", MODEL, ranks=ranks)
    assert early.returncode and "make train MODEL=mine.py:Deeper" in early.stderr
    assert (done := make(folder, "train", MODEL, ranks=ranks)).returncode == 0, done.stderr
    [weights] = folder.glob("runs/tiny/seed0/model-Deeper.*/weights.npz")
    assert archive.load(weights, "weights")[1]["extra_weight"].shape == (64, 64)

    assert "accuracy of model-Deeper" in make(folder, "table-acc", MODEL).stdout
    record = json.loads((folder / "runs/tiny/seed0/accuracy-model-Deeper.json").read_text())
    logged = json.loads(weights.with_name("training.json").read_text())[-1]["validation_accuracy"]
    assert accuracy_tables.cells(record)["all", "All"].value == pytest.approx(100 * logged, abs=0.5)

    done = make(folder, "synth-eval", MODEL, "--checker=builtin", "--timeout=1", ranks=ranks)
    assert done.stdout.count("Proof synthesis (") == 1, done.stderr
    record = json.loads(
        (folder / "runs/tiny/seed0/synthesis-model-Deeper-builtin-1s.json").read_text()
    )
    assert (record["jobs"], len(record["rows"])) == (ranks, 6)
    assert any(row["status"] == "proved" for row in record["rows"])


@pytest.mark.slow
def test_ranks_share_the_goals_and_keep_their_order(folder):
    found = []
    for ranks in (1, 2):
        done = make(
            folder, "synth-eval", "--engines=decide", "--timeout=60", "--again=1", ranks=ranks
        )
        assert done.returncode == 0, done.stderr
        rows = json.loads((folder / "runs/tiny/seed0/synthesis-decide-none-60s.json").read_text())[
            "rows"
        ]
        found.append([(row["index"], row["size"], row["expansions"]) for row in rows])
    assert found[0] == found[1]


def test_dropout_resumes_exactly(folder, data, monkeypatch):
    task = data, Widths(4, 4, 8, 4), Schedule(epochs=1), 0
    chain, step = load_chain(f"{folder}/mine.py:Deeper"), Updater.step
    train(*task, folder / "whole", chain=chain)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(
            Updater, "step", lambda self, proofs: step(self, proofs) / (self.iteration < 3)
        )
        train(*task, folder / "stopped", snapshot_seconds=0, chain=chain)
    train(*task, folder / "stopped", chain=chain)
    whole, stopped = (
        archive.load(folder / name / "weights.npz", "weights")[1] for name in ("whole", "stopped")
    )
    np.testing.assert_equal(stopped, whole)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("(PaperModel)", "", "not a subclass"), ("F.dropout", "F.drop_out", "mine.py, line 13: ")],
)
def test_a_faulty_model_gets_a_message(folder, old, new, words):
    (path := folder / "mine.py").write_text(path.read_text().replace(old, new))
    done = make(folder, "train", MODEL)
    assert (done.returncode, words in done.stderr, "Traceback" in done.stderr) == (2, True, False)
