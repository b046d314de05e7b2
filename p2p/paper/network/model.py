"""The proposition-to-proof network (sections 5.2 and 6.1): p(r | P, ρ, Q).

    P → Enc → conv1 → conv2 → conv3 → agg1 → Extract along ρ ┐
                                                             ├→ fc1 → fc2 → fc3 → softmax
    Q → Enc → conv4 → agg2 ──────────────────────────────────┘

This is the form that proves. The one that trains is in `p2p/training/chains/paper.py`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from p2p.kernel.terms import Rule
from p2p.nn.model import Model, Shapes
from p2p.paper.network.batching import Batch, Forest, Paths
from p2p.paper.network.layers import Aggregation, Convolution, Walk
from p2p.paper.paths import Step
from p2p.support.archive import Array


@dataclass(frozen=True)
class Widths:
    """The output widths of the four convolutions. They fix every other width.

    With `conv4` 0 there is no branch for Q: that is the obligation-free model of section 6.4.1.
    """

    conv1: int
    conv2: int
    conv3: int
    conv4: int


def layer_shapes(widths: Widths) -> dict[str, Shapes]:
    """Each layer's arrays, in the order that it takes them."""

    def convolution(n: int, m: int) -> Shapes:
        return {"inner": (3, 4 * n, m), "leaf": (2 * n, m), "bias": (4, m)}

    def aggregation(n: int) -> Shapes:
        return {"own": (4, n, n), "below": (3, 2 * n, n), "bias": (4, n)}

    def dense(n: int, m: int, *kinds: int) -> Shapes:
        return {"weight": (*kinds, n, m), "bias": (*kinds, m)}

    width, joined = widths.conv3, widths.conv3 + widths.conv4
    shapes = {
        "conv1": convolution(4, widths.conv1),
        "conv2": convolution(widths.conv1, widths.conv2),
        "conv3": convolution(widths.conv2, width),
        "agg1": aggregation(width),
        "walk": dense(width, width, len(Step)),
        "extract": dense(width, width),
        "conv4": convolution(4, widths.conv4),
        "agg2": aggregation(widths.conv4),
        "fc1": dense(joined, joined),
        "fc2": dense(joined, joined),
        "fc3": dense(joined, len(Rule)),
    }
    return {name: s for name, s in shapes.items() if widths.conv4 or name not in ("conv4", "agg2")}


def array_shapes(widths: Widths) -> Shapes:
    layers = layer_shapes(widths).items()
    return {f"{layer}_{name}": shape for layer, arrays in layers for name, shape in arrays.items()}


class Network(Model):
    """The network in parts, so that a search can keep what does not change."""

    NAME, WIDTHS, shapes = "paper", Widths, staticmethod(array_shapes)

    def encode_goals(self, forest: Forest) -> Array:
        """(trees, conv3): v_P."""
        x = forest.features
        for name in ("conv1", "conv2", "conv3"):
            x = self._apply(name, Convolution(forest), x)
        return self._apply("agg1", Aggregation(forest), x)

    def walk(self, starts: Array, paths: Paths) -> Array:
        """(paths, conv3): the vector at the end of each path, before Extract's last layer."""
        return self._apply("walk", Walk(paths), starts)

    def encode_obligations(self, forest: Forest) -> Array:
        """(trees, conv4): v_Q."""
        x = self._apply("conv4", Convolution(forest), forest.features)
        return self._apply("agg2", Aggregation(forest), x)

    def classify(self, walked: Array, obligations: Array | None) -> Array:
        """(holes, 8): a logit for each `Rule`."""
        x = self._linear("extract", walked)
        if obligations is not None:
            x = np.hstack([x, obligations])
        return self._linear("fc3", self._dense("fc2", self._dense("fc1", x)))

    def __call__(self, batch: Batch) -> Array:
        walked = self.walk(self.encode_goals(batch.goals), batch.paths)
        forest = batch.obligations if self.widths.conv4 else None
        return self.classify(walked, forest and self.encode_obligations(forest))
