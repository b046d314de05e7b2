import json
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import on_a_device
import pytest
import stand_in
from helpers import ENV, on_ranks

from experiments import gpu_check
from experiments.paper.training import Hardware
from experiments.profiles import PROFILES
from p2p.paper.data.dataset import Dataset
from p2p.paper.network.model import Widths
from p2p.paper.seq2seq.model import Seq2SeqWidths
from p2p.support import archive
from p2p.support.errors import P2PError
from p2p.training import updater
from p2p.training.chains.weights import new_model, serialized
from p2p.training.compat import chainer
from p2p.training.devices import Place, moved, require_gpus
from p2p.training.kinds import kind_of
from p2p.training.loop import train
from p2p.training.ranks import train_on_ranks
from p2p.training.schedule import Schedule

KINDS = [Widths(6, 6, 8, 4), Seq2SeqWidths(8)]
SCHEDULE = Schedule(epochs=2, batch=25)
SMOKE = PROFILES["smoke"]
CAPTURED = {"capture_output": True, "text": True}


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


@pytest.mark.slow
@pytest.mark.parametrize("widths", KINDS, ids=["paper", "seq2seq"])
def test_two_ranks_reach_the_weights_of_one(little, tmp_path, widths):
    batches = kind_of(widths).epoch(little.training, np.random.RandomState([0, 1]), SCHEDULE.batch)
    assert min(map(len, batches)) == 1
    train(little, widths, SCHEDULE, 0, tmp_path / "one")
    train_on_ranks(2, little, widths, SCHEDULE, 0, tmp_path / "two")
    assert_same_training(tmp_path / "one", tmp_path / "two", widths)


@pytest.mark.slow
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
    done = subprocess.run(command, cwd=tmp_path, env=hidden, **CAPTURED)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert "use DEVICE=cpu" in done.stderr


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("model", gpu_check.NETWORKS)
def test_the_gpu_check_passes_a_sound_device(little, monkeypatch, model):
    monkeypatch.setattr(stand_in, "_is_ours", lambda: False)  # the CPU's side mixes with NumPy
    row = gpu_check.compare(model, little, stand_in.StandIn(), SMOKE, SMOKE)
    assert row["agrees"] and row["gpu_seconds"] > 0
    assert "yes" in gpu_check.table([row], "").markdown()


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["gradients", "training"])
def test_the_gpu_check_finds_a_faulty_device(little, monkeypatch, fault):
    step, resume = gpu_check._first_step, gpu_check.resume

    def wrong_in_one_bias(updater):
        loss, gradients = step(updater)
        gradients["/conv4/bias"] *= 0.9 if updater.place is place else 1
        return loss, gradients

    def forgetting_the_last_layer(trainer, *others):
        resume(trainer, *others)
        trainer.updater.model.fc3.W.array *= -1

    faults = {"_first_step": wrong_in_one_bias, "resume": forgetting_the_last_layer}
    name = "_first_step" if fault == "gradients" else "resume"
    monkeypatch.setattr(gpu_check, name, faults[name])
    row = gpu_check.compare("paper", little, place := Place(), SMOKE, SMOKE)
    assert not row["agrees"]
    assert [k for k, most in gpu_check.TOLERANCES.items() if row["errors"][k] > most] == [fault]


def test_the_gpu_check_fails_without_a_gpu_and_needs_no_prover(tmp_path):
    code = (
        "import sys; sys.modules.update(dict.fromkeys('pexpect pysat bottle waitress'.split()));"
        "from experiments.gpu_check import main; sys.exit(main())"
    )
    hidden = ENV | {"CUDA_VISIBLE_DEVICES": ""}
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=hidden, **CAPTURED)
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "no usable GPU" in done.stderr


def pretend_cupy(monkeypatch, version="13.6.0", gpus=1, **nccl):
    runtime = SimpleNamespace(getDeviceCount=lambda: gpus)
    cupy = SimpleNamespace(__version__=version, cuda=SimpleNamespace(runtime=runtime))
    monkeypatch.setitem(sys.modules, "cupy", cupy)
    monkeypatch.setitem(sys.modules, "cupy.cuda.nccl", SimpleNamespace(**nccl))


def test_a_rank_that_sees_one_gpu_takes_it(monkeypatch):
    third = Place(True, SimpleNamespace(intra_rank=2))
    for gpus, number in ((1, 0), (4, 2)):
        pretend_cupy(monkeypatch, gpus=gpus)
        assert third.gpu_number() == number
    pretend_cupy(monkeypatch, gpus=2)
    with pytest.raises(P2PError, match="more ranks than its 2 GPUs"):
        third.gpu_number()


def test_only_several_ranks_need_cupy_13_and_nccl(monkeypatch):
    monkeypatch.setattr("p2p.training.devices.require_gpus", lambda count: None)
    for version, words in (("14.2.0", "need CuPy 13"), ("13.6.0", "need NCCL")):
        pretend_cupy(monkeypatch, version)
        Hardware(gpu=True).check()
        with pytest.raises(P2PError, match=words):
            Hardware(gpu=True, ranks=2).check()
    pretend_cupy(monkeypatch, get_version=lambda: 22_000)
    Hardware(gpu=True, ranks=2).check()
