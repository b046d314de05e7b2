import numpy as np
import pytest

from p2p.training import compiled
from p2p.training.adam import adam
from p2p.training.compat import chainer
from p2p.training.schedule import Schedule


def descend(gradients, rate, is_compiled):
    link = chainer.Link()
    with link.init_scope():
        link.w = chainer.Parameter(np.linspace(-1, 1, gradients.shape[1], dtype=np.float32))
    optimizer = adam(link, Schedule(rate=rate), compiled=is_compiled)
    for gradient in gradients:
        link.w.grad = gradient.copy()
        optimizer.update()
    return link.w


def test_the_compiled_rule_is_chainers_adam_with_weight_decay(monkeypatch):
    monkeypatch.setattr(compiled, "_SHARE", 64)
    scales = np.logspace(-9, 1, 150)
    gradients = (np.random.default_rng(0).normal(size=(120, 150)) * scales).astype(np.float32)
    expected, found = (descend(gradients, 1e-3, each) for each in (False, True))
    assert type(expected.update_rule) is chainer.optimizers.adam.AdamRule
    np.testing.assert_allclose(found.array, expected.array, atol=2e-6)


@pytest.mark.parametrize("is_compiled", [False, True])
def test_unused_weights_reach_zero_without_becoming_subnormal(is_compiled):
    weight = descend(np.zeros((3000, 50), np.float32), 1e-2, is_compiled)
    assert not weight.array.any()
    assert not weight.update_rule.state["m"].any()
