import shutil
from dataclasses import replace

import pytest

from experiments.paper.training import train_models
from experiments.profiles import Profile
from experiments.run import Run
from p2p.paper.network.model import Widths
from p2p.paper.seq2seq.model import Seq2SeqWidths
from p2p.training.schedule import Schedule


@pytest.fixture(scope="session")
def trained(recipe, tmp_path_factory):
    profile = Profile(
        "tiny",
        recipe,
        Widths(8, 8, 16, 8),
        Schedule(3, 200, rate=0.003),
        goals=4,
        timeout=0.1,
        baseline_widths=Seq2SeqWidths(16),
        baseline_schedule=Schedule(3, 200, rate=0.02, decay=0),
    )
    run = Run(profile, 3, tmp_path_factory.mktemp("runs"), jobs=1)
    train_models(run)
    return run


@pytest.fixture
def run(trained, tmp_path):
    """A tiny run of its own for each test, with every model trained and nothing measured."""
    return replace(trained, runs=shutil.copytree(trained.runs, tmp_path / "runs"))
