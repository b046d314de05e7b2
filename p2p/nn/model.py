"""What every network has when it proves: widths and named weights, on NumPy alone.

Each also has a Chainer `Chain` in `p2p/training/chains`, which is tested to compute the same.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from p2p.nn.layers import Layer
from p2p.nn.products import PLAIN
from p2p.support.archive import Array

Shapes = dict[str, tuple[int, ...]]


class Model:
    #: What weights files call this network, and the dataclass of its widths.
    NAME: ClassVar[str]
    WIDTHS: ClassVar[type[Any]]
    #: The shape of each array, by the name `LAYER_ARRAY`, in the order that its layer takes them.
    shapes: ClassVar[staticmethod[[Any], Shapes]]

    def __init__(self, widths: Any, weights: Mapping[str, Array]) -> None:
        self.widths, self.weights = widths, weights
        self._by_layer: dict[str, list[Array]] = {}
        for name in self.shapes(widths):
            self._by_layer.setdefault(name.partition("_")[0], []).append(weights[name])

    def _apply(self, name: str, layer: Layer, x: Array) -> Array:
        return layer.forward(np, x, *self._by_layer[name])

    def _linear(self, name: str, x: Array) -> Array:
        weight, bias = self._by_layer[name]
        return PLAIN.product(np, x, weight) + bias

    def _dense(self, name: str, x: Array) -> Array:
        return np.maximum(self._linear(name, x), 0)
