from contextlib import nullcontext

import numpy as np
import pytest

from p2p.training import adam, crew
from p2p.training.compat import chainer


def descend(optimizer, gradients, hook=None):
    link = chainer.Link()
    with link.init_scope():
        link.w = chainer.Parameter(np.linspace(-1, 1, gradients.shape[1], dtype=np.float32))
    optimizer.setup(link)
    if hook:
        optimizer.add_hook(hook)
    for gradient in gradients:
        link.w.grad = gradient.copy()
        optimizer.update()
    return link.w


@pytest.mark.parametrize("compiled", [False, True])
def test_it_is_chainers_adam_with_weight_decay(monkeypatch, compiled):
    monkeypatch.setattr(adam, "_PIECE", 64)
    monkeypatch.setattr(crew, "_PARAMETERS", 64)
    scales = np.logspace(-9, 1, 150)
    gradients = (np.random.default_rng(0).normal(size=(120, 150)) * scales).astype(np.float32)
    decay = chainer.optimizer_hooks.WeightDecay(1e-4)
    expected = descend(chainer.optimizers.Adam(alpha=1e-3), gradients, decay)
    with crew.Crew().at_work() if compiled else nullcontext():
        found = descend(adam.Adam(1e-3, 1e-4), gradients)
    np.testing.assert_allclose(found.array, expected.array, atol=2e-6)


def test_unused_weights_reach_zero_without_becoming_subnormal():
    weight = descend(adam.Adam(1e-2, 1e-4), np.zeros((3000, 50), np.float32))
    assert not weight.array.any()
    assert not weight.update_rule.state["m"].any()
