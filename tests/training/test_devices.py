import json
import subprocess
import sys

import numpy as np
import pytest
from helpers import ENV

from p2p.paper.data.dataset import Dataset
from p2p.paper.network.model import Widths
from p2p.paper.seq2seq.model import Seq2SeqWidths
from p2p.support import archive
from p2p.support.errors import P2PError
from p2p.training.devices import Place, moved, require_gpus
from p2p.training.kinds import kind_of
from p2p.training.loop import train
from p2p.training.ranks import train_on_ranks
from p2p.training.schedule import Schedule

KINDS = [Widths(6, 6, 8, 4), Seq2SeqWidths(8)]
SCHEDULE = Schedule(epochs=2, batch=25)


@pytest.fixture
def little(data):
    """Some batches hold a single proof, which leaves a rank with nothing."""
    return Dataset(data.training.take(np.arange(60)), data.validation.take(np.arange(10)), {})


def assert_same_training(one, other, widths):
    first, second = (archive.load(f / "snapshot.npz", "snapshot")[1] for f in (one, other))
    for name, start in kind_of(widths).initial_weights(widths, 0).items():
        np.testing.assert_allclose(second[f"link/{name}"], first[f"link/{name}"], atol=2e-5)
        assert np.abs(first[f"link/{name}"] - start).max() > 2e-3, name
    logs = [json.loads((folder / "training.json").read_text()) for folder in (one, other)]
    assert [e["loss"] for e in logs[1]] == pytest.approx([e["loss"] for e in logs[0]], rel=1e-4)


@pytest.mark.parametrize("widths", KINDS, ids=["paper", "seq2seq"])
def test_two_ranks_reach_the_weights_of_one(little, tmp_path, widths):
    batches = kind_of(widths).epoch(little.training, np.random.RandomState([0, 1]), SCHEDULE.batch)
    assert min(map(len, batches)) == 1
    train(little, widths, SCHEDULE, 0, tmp_path / "one")
    train_on_ranks(2, little, widths, SCHEDULE, 0, tmp_path / "two")
    assert_same_training(tmp_path / "one", tmp_path / "two", widths)


def test_a_rank_that_cannot_write_stops_them_all(little, tmp_path, capfd):
    (tmp_path / "file").touch()
    with pytest.raises(P2PError, match="2 ranks stopped"):
        train_on_ranks(2, little, KINDS[0], SCHEDULE, 0, tmp_path / "file/below")
    assert "cannot write" in capfd.readouterr().err


def has_gpu():
    try:
        require_gpus(1)
    except P2PError:
        return False
    return True


@pytest.mark.skipif(not has_gpu(), reason="there is no usable GPU")
@pytest.mark.parametrize("widths", KINDS, ids=["paper", "seq2seq"])
def test_a_gpu_reaches_the_weights_of_the_cpu(little, tmp_path, widths):
    train(little, widths, SCHEDULE, 0, tmp_path / "cpu")
    train(little, widths, SCHEDULE, 0, tmp_path / "gpu", place=Place(gpu=True))
    assert_same_training(tmp_path / "cpu", tmp_path / "gpu", widths)


def test_without_a_gpu_nothing_is_started(tmp_path):
    command = [sys.executable, "-m", "experiments", "reproduce", "--device=gpu"]
    hidden = ENV | {"CUDA_VISIBLE_DEVICES": ""}
    done = subprocess.run(command, cwd=tmp_path, env=hidden, capture_output=True, text=True)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert "use DEVICE=cpu" in done.stderr


class Remote(np.ndarray):
    """Like a CuPy array, it refuses to be mixed with an array that was never moved."""

    @staticmethod
    def local(value):
        if isinstance(value, (list, tuple)):
            return type(value)(map(Remote.local, value))
        assert type(value) is not np.ndarray, "an array was left on the host"
        return value.view(np.ndarray) if isinstance(value, Remote) else value

    @staticmethod
    def call(function, *arguments, **options):
        options = {key: Remote.local(value) for key, value in options.items()}
        result = function(*Remote.local(arguments), **options)
        return result.view(Remote) if isinstance(result, np.ndarray) else result

    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        return Remote.call(getattr(ufunc, method), *inputs, **options)

    def __array_function__(self, function, types, arguments, options):
        raise AssertionError(f"numpy.{function.__name__} was called in place of xp's")

    def __getitem__(self, index):
        return super().__getitem__(Remote.local(index))

    def __setitem__(self, index, value):
        super().__setitem__(Remote.local(index), Remote.local(value))


class RemoteModule:
    def __getattr__(self, name):
        return lambda *arguments, **options: Remote.call(getattr(np, name), *arguments, **options)


@pytest.mark.parametrize("widths", KINDS, ids=["paper", "seq2seq"])
def test_the_layers_touch_only_arrays_that_were_moved(little, widths):
    def run(layer, *inputs):
        output = layer.forward(RemoteModule(), *inputs)
        assert all(isinstance(g, Remote) for g in layer.backward(RemoteModule(), output.copy()))
        return output

    kind = kind_of(widths)
    weights, batch = kind.initial_weights(widths, 0), kind.batch(widths, little.training)
    network = kind.network(widths, {name: a.view(Remote) for name, a in weights.items()}, run)
    found = network(moved(batch, lambda array: array.view(Remote)))
    np.testing.assert_array_equal(found.view(np.ndarray), kind.network(widths, weights)(batch))
    with pytest.raises(AssertionError, match="left on the host"):
        network(batch)
