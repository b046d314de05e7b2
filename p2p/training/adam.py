"""Chainer's Adam with its `WeightDecay` hook, as one pass over memory (section 6.3).

Chainer's own rule makes eight temporaries the size of the model. This one gives the same update
in place, a cache-sized piece at a time.
"""

from __future__ import annotations

import math
from typing import Any

from p2p.nn.products import CREW
from p2p.support.archive import Array
from p2p.training.compat import chainer

_PIECE = 1 << 18

# Decay drives unused weights and their moments toward zero, and subnormal floats slow every product
# that meets them. Values this small no longer move any result, so they are zeroed now and then.
FLUSH_EVERY = 50
_FLOORS = (1e-10, 1e-14, 1e-30)  # weight, first moment, second moment


def _update(xp: Any, arrays: list[Array], constants: tuple[float, ...]) -> None:
    (w, m, v, gradient), (decay, beta1, beta2, eps, rate) = arrays, constants
    g = w * decay
    g += gradient
    m *= beta1
    m += g
    xp.square(g, out=g)
    v *= beta2
    v += g
    xp.sqrt(v, out=g)
    g += eps
    xp.divide(m, g, out=g)
    g *= rate
    w -= g


class _Rule(chainer.optimizers.adam.AdamRule):
    def update_core(self, param: Any) -> None:
        # The moments are kept divided by 1 - β, which saves two passes. Rate and ε make up for it.
        xp, hp = param.xp, self.hyperparam
        beta1, beta2, decay, root = hp.beta1, hp.beta2, hp.l2, math.sqrt(1 - hp.beta2)
        rate, eps = self.alpha_t * (1 - beta1) / root, hp.eps / root
        arrays = [a.reshape(-1) for a in (param.array, self.state["m"], self.state["v"])]
        gradient = param.grad.reshape(-1)
        constants = decay, beta1, beta2, eps, rate
        if crew := CREW.get():
            crew.adam([*arrays, gradient], constants)
        else:
            for start in range(0, len(gradient), _PIECE):
                _update(xp, [a[start : start + _PIECE] for a in (*arrays, gradient)], constants)
        if self.t % FLUSH_EVERY == 0:
            for array, floor in zip(arrays, _FLOORS, strict=True):
                array *= xp.abs(array) >= floor


class Adam(chainer.optimizers.Adam):
    """Adam on the gradient of the loss plus `decay` times each parameter."""

    def __init__(self, alpha: float, decay: float) -> None:
        super().__init__(alpha=alpha, beta1=0.9, beta2=0.999, eps=1e-8)
        self.hyperparam.l2 = decay

    def create_update_rule(self) -> _Rule:
        return _Rule(self.hyperparam)
