"""The proposition-to-proof network (sections 5.2 and 6.1): p(r | P, ρ, Q).

    P → Enc → conv1 → conv2 → conv3 → agg1 → Extract along ρ ┐
                                                             ├→ fc1 → fc2 → fc3 → softmax
    Q → Enc → conv4 → agg2 ──────────────────────────────────┘

This is its only definition, for proving and for training.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from p2p.kernel.terms import Rule
from p2p.nn.layers import Concatenation, Dense
from p2p.nn.model import Model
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


class LayerShape(NamedTuple):
    """A layer's input width, and the shapes of its arrays in the order that it takes them."""

    fan_in: int
    arrays: dict[str, tuple[int, ...]]


def layer_shapes(widths: Widths) -> dict[str, LayerShape]:
    def convolution(n: int, m: int) -> LayerShape:
        return LayerShape(n, {"inner": (3, 4 * n, m), "leaf": (2 * n, m), "bias": (4, m)})

    def aggregation(n: int) -> LayerShape:
        return LayerShape(n, {"own": (4, n, n), "below": (3, 2 * n, n), "bias": (4, n)})

    def dense(n: int, m: int, *kinds: int) -> LayerShape:
        return LayerShape(n, {"weight": (*kinds, n, m), "bias": (*kinds, m)})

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


def array_shapes(widths: Widths) -> dict[str, tuple[int, ...]]:
    layers = layer_shapes(widths).items()
    return {f"{layer}_{name}": shape for layer, s in layers for name, shape in s.arrays.items()}


def initial_weights(widths: Widths, seed: int) -> dict[str, Array]:
    """Section 6.3: normal weights with variance 1 / (the layer's input width), and zero biases."""
    rng = np.random.RandomState(seed)  # NumPy keeps this generator's stream fixed
    return {
        f"{layer}_{name}": (
            np.zeros(shape) if name == "bias" else rng.normal(0, fan_in**-0.5, shape)
        ).astype(np.float32)
        for layer, (fan_in, arrays) in layer_shapes(widths).items()
        for name, shape in arrays.items()
    }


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
        x = self._apply("extract", Dense(linear=True, after_relu=True), walked)
        if self.widths.conv4:
            x = self._run(Concatenation(), x, obligations)
        x = self._apply("fc2", Dense(after_relu=True), self._apply("fc1", Dense(), x))
        return self._apply("fc3", Dense(linear=True), x)

    def __call__(self, batch: Batch) -> Array:
        walked = self.walk(self.encode_goals(batch.goals), batch.paths)
        forest = batch.obligations if self.widths.conv4 else None
        return self.classify(walked, forest and self.encode_obligations(forest))
