"""The context network, which is ours: p(rule, hypothesis | P, Γ, Q).

each subformula's kind and marks → embed → rounds of messages along the connectives
each option's goal, hypothesis, target and rule → score1 → score2 → score3 → softmax
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from p2p.learned.graphs import NODE_FEATURES, OPTION_FEATURES, Graphs
from p2p.learned.messages import BySequent, Exchange, Options
from p2p.nn.layers import Dense
from p2p.nn.model import Model
from p2p.support.archive import Array


@dataclass(frozen=True)
class ContextWidths:
    """The rounds take turns with `distinct` sets of weights. With 1, they are a recurrence."""

    node: int
    hidden: int
    rounds: int
    distinct: int


def _layer_shapes(widths: ContextWidths) -> dict[str, dict[str, tuple[int, ...]]]:
    def dense(n: int, m: int) -> dict[str, tuple[int, ...]]:
        return {"weight": (n, m), "bias": (m,)}

    n, m = widths.node, widths.hidden
    exchange = {"read": (3, 3 * n, m), "bias": (3, m), "send": (3, m, 3 * n)}
    return {
        "embed": dense(NODE_FEATURES, n),
        **{f"round{number}": exchange for number in range(widths.distinct)},
        "score1": dense(3 * n + OPTION_FEATURES, 2 * m),
        "score2": dense(2 * m, m),
        "score3": dense(m, 1),
    }


def array_shapes(widths: ContextWidths) -> dict[str, tuple[int, ...]]:
    layers = _layer_shapes(widths).items()
    return {f"{layer}_{name}": shape for layer, arrays in layers for name, shape in arrays.items()}


def initial_weights(widths: ContextWidths, seed: int) -> dict[str, Array]:
    """Messages start faint, so that at first each round passes on what it was given."""
    rng, weights = np.random.RandomState(seed), {}
    for name, shape in array_shapes(widths).items():
        gain = 0.2 if name.endswith("send") else 2.0 if name.startswith("embed") else 1.0
        spread = 0.0 if name.endswith("bias") else gain * shape[-2] ** -0.5
        weights[name] = rng.normal(0, spread, shape).astype(np.float32)
    return weights


class ContextNetwork(Model):
    NAME, WIDTHS, shapes = "context", ContextWidths, staticmethod(array_shapes)

    def __call__(self, graphs: Graphs) -> Array:
        """(sequents, most options): a logit for each option."""
        x = self._apply("embed", Dense(linear=True), graphs.features)
        for number in range(self.widths.rounds):
            x = self._apply(f"round{number % self.widths.distinct}", Exchange(graphs.wiring), x)
        x = self._apply("score1", Dense(), self._run(Options(graphs), x))
        x = self._apply("score3", Dense(linear=True), self._apply("score2", Dense(), x))
        return self._run(BySequent(graphs), x)
