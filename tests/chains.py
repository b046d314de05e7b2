"""For the tests of networks. Importing this loads Chainer."""

import numpy as np

from p2p.training.chains.weights import new_model, set_weights, stored_name, turned, weights_of
from p2p.training.compat import F, chainer


def initial_weights(widths, seed):
    return weights_of(new_model(widths, seed))


def in_double(widths, weights):
    with chainer.using_config("dtype", np.float64):
        set_weights(model := new_model(widths, 0), weights)
    return model


def loss_and_gradients(model, batch):
    """The gradients are laid out like a weights file."""
    model.cleargrads()
    (loss := F.softmax_cross_entropy(model(batch), batch.labels)).backward()
    return float(loss.array), {stored_name(p): turned(p, w.grad) for p, w in model.namedparams()}
