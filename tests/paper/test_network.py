import numpy as np
import pytest
from chains import in_double, initial_weights, loss_and_gradients

from experiments.paper.naive import NaiveNetwork
from experiments.profiles import PROFILES
from p2p.nn import products
from p2p.paper.data.codes import encode_prop, encode_term
from p2p.paper.data.dataset import Proofs
from p2p.paper.network.batching import Batch, Forest
from p2p.paper.network.model import Network, Widths, layer_shapes
from p2p.paper.paths import Step
from p2p.syntax.read.terms import parse_term
from p2p.syntax.read.textbook import parse_prop
from p2p.training import sparse
from p2p.training.chains.dense import Dense
from p2p.training.chains.weights import new_model
from p2p.training.compat import chainer

WIDTHS = Widths(5, 6, 7, 4)


@pytest.fixture
def weights():
    """In double precision, with biases, so that no ReLU sits exactly on its corner."""
    rng = np.random.default_rng(0)
    return {
        name: 0.6 * array.astype(np.float64) + rng.normal(0.03, 0.03, array.shape)
        for name, array in initial_weights(WIDTHS, 0).items()
    }


def double_batch(proofs):
    batch = Batch.from_proofs(proofs)
    for forest in (batch.goals, batch.obligations):
        object.__setattr__(forest, "features", forest.features.astype(np.float64))
    return batch


def descent(weights, proofs):
    return loss_and_gradients(in_double(WIDTHS, weights), double_batch(proofs))


def assert_matches_naive(weights, proofs):
    loss, gradients = descent(weights, proofs)
    naive = NaiveNetwork(weights)
    total = sum(naive.summed_loss(proofs.goal(i), proofs.proof(i)) for i in range(len(proofs)))
    mean = total / len(proofs.rules)
    mean.backward()
    assert loss == pytest.approx(float(mean.array), rel=1e-10)
    for name, expected in naive.gradients().items():
        np.testing.assert_allclose(gradients[name], expected, rtol=1e-7, atol=1e-12, err_msg=name)
    return gradients


@pytest.mark.slow
def test_batched_loss_and_gradients_match_the_per_node_network(weights, data):
    proofs = data.training.take(np.arange(40))
    assert set(proofs.steps.tolist()) == set(Step)
    gradients = assert_matches_naive(weights, proofs)
    assert all(np.any(gradient) for gradient in gradients.values())


@pytest.mark.slow
@pytest.mark.parametrize(("densest", "share"), [(0, 1), (1, 1), (1, 10**6)])
def test_leaving_out_silent_units_changes_no_gradient(weights, data, monkeypatch, densest, share):
    monkeypatch.setattr(products, "_LARGE", 0)
    monkeypatch.setattr(sparse, "_DENSEST", densest)
    monkeypatch.setattr(sparse, "_SHARE", share)
    for layer in ("conv1", "conv2", "conv3", "agg1", "walk", "fc1", "fc2"):
        weights[f"{layer}_bias"][..., 1::3] = -1000
    # Extract has no ReLU, so a unit of it that gives zero still has a gradient.
    weights["extract_weight"][:, :4] = weights["extract_bias"][:4] = 0
    gradients = assert_matches_naive(weights, data.training.take(np.arange(40)))
    assert all(np.any(gradient) for gradient in gradients.values())
    assert np.all(gradients["extract_bias"][:4])
    assert not gradients["walk_weight"][:, 1::3].any()


@pytest.mark.parametrize("rows", [0, 1, 37])
def test_sparse_products_are_numpys(monkeypatch, rows):
    monkeypatch.setattr(sparse, "_SHARE", 1)
    rng, ours = np.random.default_rng(rows), sparse.SparseProducts()
    x, weight, g = (rng.normal(size=shape) for shape in ((rows, 401), (401, 503), (rows, 503)))
    x *= rng.random(x.shape) < 0.1 * rng.integers(0, 3, (rows, 1))
    for found, wanted in (
        (ours.product(np, x, weight), x @ weight),
        (products.PLAIN.product(np, x, weight), x @ weight),
        (ours.input_gradient(np, g, weight, x), (g @ weight.T) * (x != 0)),
        (ours.weight_gradient(np, x, g, np.full_like(weight, np.nan)), x.T @ g),
    ):
        np.testing.assert_allclose(found, wanted, atol=1e-12)


def test_a_wide_dense_layer_keeps_the_gradient_of_zeros_that_no_relu_made():
    layer, x = Dense(500, 500, after_relu=True), chainer.Variable(np.zeros((3, 500), np.float32))
    chainer.functions.sum(layer(x * 1)).backward()
    np.testing.assert_allclose(x.grad, np.ones((3, 500)) @ layer.W.array, atol=1e-4)


@pytest.mark.slow
def test_a_layer_with_every_unit_silent(weights, data, monkeypatch):
    monkeypatch.setattr(products, "_LARGE", 0)
    weights["conv2_bias"][:] = -1000
    assert_matches_naive(weights, data.training.take(np.arange(12)))


def test_a_batch_that_lacks_most_classes_and_steps(weights):
    pair = encode_prop(parse_prop("a -> a")), encode_term(parse_term(r"\x -> x"))
    assert_matches_naive(weights, Proofs.from_codes([pair]))


def test_gradients_match_numerical_ones(weights, data):
    proofs = data.training.take(np.arange(12))
    _, gradients = descent(weights, proofs)
    rng, step = np.random.default_rng(1), 1e-7
    for name, array in weights.items():
        direction = rng.normal(size=array.shape)
        up, down = (
            descent(weights | {name: array + sign * step * direction}, proofs)[0]
            for sign in (1, -1)
        )
        slope = np.vdot(gradients[name], direction)
        assert slope == pytest.approx((up - down) / (2 * step), rel=1e-4, abs=1e-8), name


def test_numpy_and_chainer_give_the_same_logits(data):
    weights, batch = initial_weights(WIDTHS, 1), Batch.from_proofs(data.validation)
    on_chainer = new_model(WIDTHS, 1)(batch).array
    np.testing.assert_allclose(Network(WIDTHS, weights)(batch), on_chainer, rtol=1e-4, atol=1e-4)


def test_enc_gives_atoms_their_number_and_connectives_a_dimension():
    code = np.array(encode_prop(parse_prop("q -> p & (q | r)")))
    features = Forest.from_codes(code, np.array([len(code)])).features
    assert features.tolist() == [
        *([0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]),
        *([number, 0, 0, 0] for number in (1, 2, 1, 3)),
    ]


def test_the_paper_profile_has_the_papers_table():
    # Each class has a matrix for itself and its parent, and a connective one for each child.
    convolutions = sum(14 * m * n + 4 * m for m, n in [(200, 4), (500, 200), (1000, 500), (16, 4)])
    aggregations = sum(10 * n * n + 4 * n for n in (1000, 16))
    extract = 13 * (1000 * 1000 + 1000)
    classifier = 2 * (1016 * 1016 + 1016) + 8 * 1016 + 8
    shapes = layer_shapes(PROFILES["paper"].widths).values()
    count = sum(np.prod(shape) for layer in shapes for shape in layer.values())
    assert count == convolutions + aggregations + extract + classifier


def test_initial_weights_have_the_papers_spread():
    weights = initial_weights(Widths(100, 400, 25, 16), 0)
    for name, fan_in in [("conv1_inner", 4), ("conv2_leaf", 100), ("agg1_below", 25)]:
        assert weights[name].std() == pytest.approx(fan_in**-0.5, rel=0.05)
    assert not any(array.any() for name, array in weights.items() if name.endswith("bias"))
