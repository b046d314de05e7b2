"""The optimizer of section 6.3: Chainer's Adam, with its `WeightDecay` hook."""

from __future__ import annotations

from typing import Any

from p2p.training.compat import chainer
from p2p.training.schedule import Schedule

EPSILON = 1e-8
FLUSH_EVERY = 50


class Flush:
    """A hook that now and then zeroes values too small to move any result.

    Decay drives unused weights and their moments toward zero, and subnormal floats slow every
    product that meets them.
    """

    name, timing, call_for_each_param = "Flush", "post", True

    def __call__(self, rule: Any, param: Any) -> None:
        if rule.t % FLUSH_EVERY == 0 and rule.state:
            floors = (param.array, 1e-10), (rule.state["m"], 1e-15), (rule.state["v"], 1e-33)
            for array, floor in floors:
                array *= abs(array) >= floor


def adam(model: Any, schedule: Schedule, clip: float | None = None) -> Any:
    optimizer = chainer.optimizers.Adam(schedule.rate, beta1=0.9, beta2=0.999, eps=EPSILON)
    optimizer.setup(model)
    if clip:
        optimizer.add_hook(chainer.optimizer_hooks.GradientClipping(clip))
    if schedule.decay:
        optimizer.add_hook(chainer.optimizer_hooks.WeightDecay(schedule.decay))
    optimizer.add_hook(Flush())
    return optimizer
