"""Chainer's Adam after its `WeightDecay`, as one compiled pass over memory, for a CPU.

Each element is updated alone, so it does not matter how they are shared among threads.
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numba import njit
from threadpoolctl import threadpool_info

from p2p.support.archive import Array
from p2p.training.compat import chainer

#: With fewer parameters than this, waking a thread costs more than it saves.
_SHARE = 1 << 16


@njit(cache=True, nogil=True, error_model="numpy")
def _update(w: Array, m: Array, v: Array, gradient: Array, constants: Array) -> None:
    decay, step1, step2, eps, rate = constants  # the steps are 1 - β
    for i in range(len(w)):
        g = w[i] * decay + gradient[i]
        first, second = m[i] + step1 * (g - m[i]), v[i] + step2 * (g * g - v[i])
        m[i], v[i] = first, second
        w[i] -= first / (np.sqrt(second) + eps) * rate


def compile_rules(optimizer: Any, decay: float) -> None:
    """Give each parameter that rule, on as many threads as BLAS has."""
    threads = max((each["num_threads"] for each in threadpool_info()), default=1)
    pool = ThreadPoolExecutor(threads)

    class Rule(chainer.optimizers.adam.AdamRule):
        def update_core_cpu(self, param: Any) -> None:
            hp, arrays = (
                self.hyperparam,
                (param.array, self.state["m"], self.state["v"], param.grad),
            )
            constants = np.array(
                [decay, 1 - hp.beta1, 1 - hp.beta2, hp.eps, self.alpha_t], param.dtype
            )
            count = max(1, min(threads, param.size // _SHARE))
            w, m, v, g = (np.array_split(array.reshape(-1), count) for array in arrays)
            others = [
                pool.submit(_update, w[i], m[i], v[i], g[i], constants) for i in range(1, count)
            ]
            _update(w[0], m[0], v[0], g[0], constants)
            for other in others:
                other.result()

    for param in optimizer.target.params():
        param.update_rule = Rule(optimizer.hyperparam)
