import copy

import numpy as np
import pytest

from p2p.paper.network.model import Widths, array_shapes
from p2p.training import updater
from p2p.training.chains.weights import new_model, serialized, stored_name, turned, weights_of
from p2p.training.compat import chainer
from p2p.training.schedule import Schedule

#: For each layer's units: the arrays that give them, and those that read them.
WIRING = [
    (["conv1"], ["conv2_inner", "conv2_leaf"]),
    (["conv2"], ["conv3_inner", "conv3_leaf"]),
    (["conv3"], ["agg1_own"]),
    (["agg1", "walk"], ["agg1_below", "walk_weight", "extract_weight"]),
    (["extract"], ["fc1_weight"]),
    (["fc1"], ["fc2_weight"]),
    (["fc2"], ["fc3_weight"]),
]


def empty_a_unit_of_each_layer(trained, first):
    paths = {stored_name(path): (path, each) for path, each in trained.model.namedparams()}
    parameters = {name: turned(path, each.array) for name, (path, each) in paths.items()}

    def clear(name, place):
        path, parameter = paths[name]
        parameters[name][place] = turned(path, parameter.update_rule.state["m"])[place] = 0

    for unit, (layers, readers) in enumerate(WIRING, first):
        for name in parameters:
            if name.partition("_")[0] in layers:
                clear(name, np.s_[..., unit])
        width = parameters[f"{layers[0]}_bias"].shape[-1]
        for name in readers:
            clear(name, np.s_[unit] if name == "fc1_weight" else np.s_[..., unit::width, :])


def start(widths, monkeypatch, narrowing=True):
    monkeypatch.setattr(updater, "_WIDE", 1 if narrowing else 10**6)
    return updater.Updater(new_model(widths, 0), None, Schedule(), 0)


def stored(trained):
    return {name: array.copy() for name, array in serialized(trained).items()}


def shapes(trained):
    return {name: array.shape for name, array in weights_of(trained.model).items()}


@pytest.mark.slow
@pytest.mark.parametrize("q", [4, 0])
def test_narrowed_training_follows_the_whole_network_and_resumes(data, q, monkeypatch):
    proofs, widths = data.training.take(np.arange(12)), Widths(8, 12, 16, q)
    narrow, resumed = start(widths, monkeypatch), start(widths, monkeypatch)
    for step in range(110):
        narrow.step(proofs)
        if step in (10, 60):
            empty_a_unit_of_each_layer(narrow, step // 30)
    assert shapes(narrow)["conv3_leaf"] == (2 * 10, 14)
    assert shapes(narrow)["fc1_weight"] == (14 + q, 14 + q)

    loss_before = narrow.step(proofs)
    snapshot, whole = stored(narrow), start(widths, monkeypatch, narrowing=False)
    assert list(np.flatnonzero(~snapshot["model:main/conv3/leaf"].any(axis=0))) == [2, 5]
    for other in (whole, resumed):
        other.serialize(chainer.serializers.NpzDeserializer(copy.deepcopy(snapshot)))
    assert shapes(whole) == array_shapes(widths)
    assert shapes(resumed) == shapes(narrow)
    for _ in range(10):
        loss = narrow.step(proofs)
        assert resumed.step(proofs) == loss
        assert whole.step(proofs) == pytest.approx(loss, rel=1e-4)
    assert loss < loss_before
    ours, theirs = stored(narrow), stored(whole)
    for path, _ in whole.model.namedparams():
        np.testing.assert_allclose(
            ours[f"model:main{path}"], theirs[f"model:main{path}"], atol=1e-5
        )


def test_a_unit_with_any_weight_or_momentum_left_is_kept(data, monkeypatch):
    widths = Widths(8, 12, 16, 4)
    trained = start(widths, monkeypatch)
    trained.step(data.training.take(np.arange(12)))
    arrays = stored(trained)
    for form in ("model:main/{}", "optimizer:main/{}/m"):
        arrays[form.format("fc2/W")][:4] = 0
        arrays[form.format("fc2/b")][:4] = 0
        arrays[form.format("fc3/W")][:, :4] = 0
    arrays["model:main/fc2/b"][0] = arrays["model:main/fc3/W"][5, 1] = 1
    arrays["optimizer:main/fc2/W/m"][2, 19] = 1
    trained.serialize(chainer.serializers.NpzDeserializer(arrays))
    assert shapes(trained)["fc2_bias"] == (19,)
    for key in (key for key in arrays if not key.endswith("/v")):
        np.testing.assert_array_equal(stored(trained)[key], arrays[key])
