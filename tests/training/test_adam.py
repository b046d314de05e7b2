import numpy as np

from p2p.training.adam import adam
from p2p.training.compat import chainer
from p2p.training.schedule import Schedule


def test_unused_weights_reach_zero_without_becoming_subnormal():
    link = chainer.Link()
    with link.init_scope():
        link.w = chainer.Parameter(np.linspace(-1, 1, 50, dtype=np.float32))
    optimizer = adam(link, Schedule(rate=1e-2))
    for _ in range(3000):
        link.w.grad = np.zeros(50, np.float32)
        optimizer.update()
    assert not link.w.array.any()
    assert not link.w.update_rule.state["m"].any()
