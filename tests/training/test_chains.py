"""The networks behave as Chainer documents, and compute what their NumPy forms do."""

import numpy as np
import pytest
from chains import loss_and_gradients
from on_a_device import WIDTHS, examples

from experiments.paper import automatic
from p2p.paper.data.dataset import Dataset
from p2p.paper.network.model import Widths
from p2p.training import evaluation
from p2p.training.chains.weights import new_model, weights_of
from p2p.training.compat import chainer
from p2p.training.kinds import kind_of
from p2p.training.loop import make_trainer
from p2p.training.schedule import Schedule
from p2p.training.updater import Updater


@pytest.fixture(params=WIDTHS)
def case(request, data):
    widths = WIDTHS[request.param]
    few = Dataset(data.training.take(np.arange(20)), data.validation.take(np.arange(5)), {})
    few = examples(few, request.param)
    return new_model(widths, 0), kind_of(widths).batch(widths, few.training), few


@pytest.mark.slow
def test_proving_without_chainer_computes_the_same(case):
    model, batch, _ = case
    for parameter in model.params():
        parameter.array += np.random.normal(0, 0.05, parameter.shape).astype(np.float32)
    weights, network = weights_of(model), kind_of(model.widths).network
    assert {name: array.shape for name, array in weights.items()} == network.shapes(model.widths)
    expected = model(batch).array
    np.testing.assert_allclose(network(model.widths, weights)(batch), expected, 1e-4, 1e-4)


@pytest.mark.parametrize("mode", ["share", "copy"])
def test_a_copy_keeps_its_gradients_to_itself(case, mode):
    model, batch, _ = case
    model.cleargrads()
    loss_and_gradients(twin := model.copy(mode), batch)
    assert all(parameter.grad is None for parameter in model.params())
    assert all(parameter.grad is not None for parameter in twin.params())


def test_chainers_serializers_and_hooks(case, tmp_path):
    model, batch, _ = case
    chainer.serializers.save_npz(str(tmp_path / "model.npz"), model)
    chainer.serializers.load_npz(str(tmp_path / "model.npz"), other := new_model(model.widths, 1))
    from chainer import link_hooks

    with link_hooks.TimerHook() as links, chainer.function_hooks.TimerHook() as functions:
        np.testing.assert_array_equal(other(batch).array, model(batch).array)
    assert "Linear" in links.summary() and "LinearFunction" in functions.summary()


def test_chainers_own_extensions_log_and_resume(case, tmp_path):
    model, _, few = case
    first, second = (
        make_trainer(each, few, Schedule(epochs=2, batch=60), 0, tmp_path)
        for each in (model, model.copy("copy"))
    )
    first.extend(
        chainer.training.extensions.snapshot(filename="epoch{.updater.epoch}"), trigger=(1, "epoch")
    )
    first.extend(report := chainer.training.extensions.LogReport(log_name=None))
    first.run()
    chainer.serializers.load_npz(str(tmp_path / "epoch1"), second)
    second.run()
    np.testing.assert_equal(weights_of(second.updater.model), weights_of(model))
    accuracy = evaluation.accuracy(
        kind_of(model.widths).network(model.widths, weights_of(model)), few.validation
    )
    assert report.log[-1]["validation/main/accuracy"] == pytest.approx(accuracy, abs=1e-6)


def test_each_hand_written_gradient_is_the_automatic_one(case):
    model, batch, few = case
    loss, gradients = loss_and_gradients(model, batch)
    updater = Updater(model.copy("copy"), few.training, Schedule(), 0)
    for part in automatic.LAYERS:
        automatic.make_automatic(updater, part)
    with chainer.function_hooks.TimerHook() as functions:
        other, expected = loss_and_gradients(updater.model, batch)
    assert "_LayerFunction" not in functions.summary()
    assert loss == pytest.approx(other, rel=1e-5)
    for name, array in expected.items():
        np.testing.assert_allclose(gradients[name], array, rtol=1e-3, atol=1e-5, err_msg=name)


@pytest.mark.slow
def test_the_benchmarks_rival_of_the_sparse_products_is_chainers_linear(data):
    used = []
    for is_ours in (True, False):
        updater = Updater(new_model(Widths(4, 4, 450, 4), 0), data.training, Schedule(batch=20), 0)
        if not is_ours:
            automatic.make_automatic(updater, "Sparse products")
        with chainer.function_hooks.TimerHook() as functions:
            updater.update()
        used.append(functions.summary()["LinearFunction"]["occurrence"])
    assert used == [2 * 1, 2 * 4]  # forward and backward, for the last dense layer or all four


def test_the_papers_model_has_the_rows_of_its_table():
    names = {child.name for child in new_model(WIDTHS["paper"], 0).children()}
    assert names == set("conv1 conv2 conv3 agg1 extract conv4 agg2 fc1 fc2 fc3".split())
