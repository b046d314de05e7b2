import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import on_a_device
import pytest
import stand_in
from helpers import ENV, on_ranks

from p2p.paper.data.dataset import Dataset
from p2p.paper.network.model import Widths
from p2p.paper.seq2seq.model import Seq2SeqWidths
from p2p.support import archive
from p2p.support.errors import P2PError
from p2p.training import updater
from p2p.training.adam import adam
from p2p.training.chains.weights import new_model, serialized
from p2p.training.compat import chainer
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
    for path, start in new_model(widths, 0).namedparams():
        if path != "/score3/b":  # it shifts every logit alike, so its gradient is only rounding
            key = f"updater/model:main{path}"
            np.testing.assert_allclose(second[key], first[key], atol=5e-5, err_msg=path)
            assert np.abs(first[key] - start.array).max() > 2e-3, path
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


@pytest.mark.parametrize("ranks", [1, 2])
def test_every_network_trains_and_resumes_on_a_stand_in_for_a_gpu(little, tmp_path, ranks):
    little.save(tmp_path / "data.npz")
    on_a_device.train_all(tmp_path / "cpu", Place(), interrupted=False)
    done = on_ranks(ranks, on_a_device.__file__, tmp_path / "device")
    assert done.returncode == 0, done.stderr[-3000:]
    assert done.stderr.count("resuming after 1 epochs") == len(on_a_device.WIDTHS)
    for name, widths in on_a_device.WIDTHS.items():
        assert_same_training(tmp_path / "cpu" / name, tmp_path / "device" / name, widths)


def test_the_stand_in_refuses_what_was_not_moved(little, monkeypatch):
    stand_in.install(monkeypatch.setattr)
    model = new_model(KINDS[0], 0).to_device(stand_in.StandIn().device())
    batch = moved(host := kind_of(KINDS[0]).batch(KINDS[0], little.training), model.device.send)
    assert isinstance(model(batch).array, stand_in.Remote)
    for left_behind in (host, replace(batch, paths=host.paths)):
        with pytest.raises(AssertionError, match="left on the host"):
            model(left_behind)


def test_a_network_with_an_idle_unit_resumes_on_the_stand_in(little, monkeypatch):
    monkeypatch.setattr(updater, "_WIDE", 1)
    monkeypatch.setattr(updater, "adam", lambda *settings, compiled: adam(*settings))
    stand_in.install(monkeypatch.setattr)
    first, second = (
        updater.Updater(new_model(KINDS[0], 0), little.training, SCHEDULE, 0, stand_in.StandIn())
        for _ in range(2)
    )
    first.update()
    arrays = serialized(first)
    for form in ("model:main/{}", "optimizer:main/{}/m"):
        arrays[form.format("fc2/W")][0] = arrays[form.format("fc2/b")][0] = 0
        arrays[form.format("fc3/W")][:, 0] = 0
    chainer.serializers.NpzDeserializer(arrays).load(second)
    second.update()
    assert second.model.fc2.b.shape == (11,)
