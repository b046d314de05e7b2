"""Chainer's Adam after its `WeightDecay`, as one compiled pass over memory, for a CPU.

Each element is updated alone, so it does not matter how they are shared among threads.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import njit

from p2p.support.archive import Array
from p2p.training.compat import chainer
from p2p.training.threads import share

#: With fewer parameters than this, waking a thread costs more than it saves.
_SHARE = 1 << 16


@njit(cache=True, nogil=True, error_model="numpy")
def _update(
    w: Array, m: Array, v: Array, gradient: Array, constants: Array, start: int, end: int
) -> None:
    w, m, v, gradient = w[start:end], m[start:end], v[start:end], gradient[start:end]
    decay, step1, step2, eps, rate = constants  # the steps are 1 - β
    for i in range(len(w)):
        g = w[i] * decay + gradient[i]
        first, second = m[i] + step1 * (g - m[i]), v[i] + step2 * (g * g - v[i])
        m[i], v[i] = first, second
        w[i] -= first / (np.sqrt(second) + eps) * rate


def compile_rules(optimizer: Any, decay: float) -> None:
    """Give each parameter that rule."""

    class Rule(chainer.optimizers.adam.AdamRule):
        def update_core_cpu(self, param: Any) -> None:
            hp, arrays = (
                self.hyperparam,
                (param.array, self.state["m"], self.state["v"], param.grad),
            )
            constants = np.array(
                [decay, 1 - hp.beta1, 1 - hp.beta2, hp.eps, self.alpha_t], param.dtype
            )
            flat = [array.reshape(-1) for array in arrays]
            share(_update, (*flat, constants), param.size, param.size // _SHARE)

    for param in optimizer.target.params():
        param.update_rule = Rule(optimizer.hyperparam)
