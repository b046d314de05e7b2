"""The context network, which is ours: p(rule, hypothesis | P, Γ, Q).

each subformula's kind and marks → embed → rounds of messages along the connectives
each option's goal, hypothesis, target and rule → score1 → score2 → score3 → softmax
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from p2p.learned.graphs import NODE_FEATURES, OPTION_FEATURES, Graphs
from p2p.learned.messages import Exchange
from p2p.nn.model import Model
from p2p.support.archive import Array

#: The logit of an option that a sequent does not have.
ABSENT = -1e4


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


class ContextNetwork(Model):
    NAME, WIDTHS, shapes = "context", ContextWidths, staticmethod(array_shapes)

    def __call__(self, graphs: Graphs) -> Array:
        """(sequents, most options): a logit for each option."""
        x = self._linear("embed", graphs.features)
        for number in range(self.widths.rounds):
            x = self._apply(f"round{number % self.widths.distinct}", Exchange(graphs.wiring), x)
        x = np.hstack(
            [x.take(graphs.sources, axis=0).reshape(len(graphs.sources), -1), graphs.traits]
        )
        x = self._linear("score3", self._dense("score2", self._dense("score1", x)))
        logits = np.full(graphs.shape, ABSENT, x.dtype)
        logits.reshape(-1)[graphs.slots] = x[:, 0]
        return logits
