import json
from dataclasses import replace

import numpy as np
import pytest

from experiments import accuracy, data_tables, step_benchmark, synthesis
from experiments.profiles import Profile
from experiments.run import Run
from p2p.errors import P2PError
from p2p.models.batching import Batch
from p2p.models.network import Widths
from p2p.models.store import load_network
from p2p.training.loop import Learner
from p2p.training.schedule import Schedule


@pytest.fixture(scope="module")
def run(recipe, tmp_path_factory):
    profile = Profile("tiny", recipe, Widths(8, 8, 16, 8), Schedule(4, 200, rate=0.003), 4, 0.2)
    run = Run(profile, 3, tmp_path_factory.mktemp("runs"), jobs=1)
    run.train()
    return run


def test_the_data_tables_count_the_data(run, capsys):
    data_tables.show(run)
    printed = capsys.readouterr().out
    assert f"{len(run.data.training) + len(run.data.validation):,}" in printed
    assert f"{len(run.data.training.rules):,}" in printed


def test_the_accuracy_table_agrees_with_the_training_log(run, capsys):
    accuracy.show(run)
    rows = json.loads((run.folder / "accuracy.json").read_text())["rows"]
    table = accuracy.summarize(rows)
    log = json.loads((run.folder / "paper/training.json").read_text())
    assert table["all"][0] == len(run.data.validation.rules)
    assert table["1"][0] == len(run.data.validation)
    assert table["all"][1] == pytest.approx(100 * log[-1]["validation_accuracy"], abs=0.3)
    assert f"ours {table['all'][1]:.2f}%, paper 96.79%" in capsys.readouterr().out


def test_synthesis_records_every_goal(run, capsys):
    synthesis.show(run, synthesis.ENGINES, "builtin", 0.2)
    record = json.loads((run.folder / "synthesis-uniform-builtin-0.2s.json").read_text())
    assert [row["set"] for row in record["rows"]] == ["small"] * 4 + ["large"] * 4
    sizes = run.data.validation.proof_sizes[[row["index"] for row in record["rows"]]]
    assert sizes[:4].max() <= 6 < sizes[4:].min()
    assert "466/500" in capsys.readouterr().out


def test_adaptation_goes_on_from_the_papers_weights(run):
    paper, adapted = (load_network(run.weights(e))[0].weights for e in ("paper", "adapted"))
    assert 0 < max(np.abs(adapted[name] - array).max() for name, array in paper.items()) < 0.01


def test_failures_stay_in_the_denominator():
    statuses = [("proved", 1.0), ("proved", 2.0), ("unknown", 9.0), ("error", 0.0)]
    rows = [{"status": s, "seconds": seconds, "expansions": 4} for s, seconds in statuses]
    assert synthesis.summarize(rows, early=1.5) == ["2/4", "1", "1.500", "4"]


def test_weights_are_scored_only_on_their_own_split(run, tmp_path):
    other = replace(run, seed=4, runs=tmp_path)
    with pytest.raises(P2PError, match="make train PROFILE=tiny SEED=4"):
        accuracy.show(other)
    (other.folder / "paper").mkdir(parents=True)
    (other.folder / "paper/weights.npz").write_bytes(run.weights("paper").read_bytes())
    with pytest.raises(P2PError, match="another data set"):
        accuracy.show(other)


def test_the_benchmark_counts_the_products_that_a_step_makes(data):
    counted = []

    class Counting(np.ndarray):
        def __array_ufunc__(self, ufunc, method, *inputs, **options):
            plain = [np.asarray(x) if isinstance(x, Counting) else x for x in inputs]
            if "out" in options:
                options["out"] = tuple(map(np.asarray, options["out"]))
            if ufunc is np.matmul:
                counted.append(2 * plain[0].size * plain[1].shape[1])
            return getattr(ufunc, method)(*plain, **options)

    widths, batch = Widths(5, 6, 7, 3), Batch.from_proofs(data.validation)
    network = Learner(widths, Schedule(), 0).link.on_numpy()
    weights = {name: array.view(Counting) for name, array in network.weights.items()}
    type(network)(widths, weights)(batch)
    assert step_benchmark.operations(batch, widths) == 3 * sum(counted)
