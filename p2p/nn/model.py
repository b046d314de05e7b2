"""What every network has: widths, named weights, and a way to apply a layer."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from p2p.nn.layers import Layer, run_on_numpy
from p2p.support.archive import Array

Shapes = dict[str, tuple[int, ...]]


class Model:
    """`run` applies a layer: on plain arrays for proving, or as a Chainer function for training."""

    #: What weights files call this network, and the dataclass of its widths.
    NAME: ClassVar[str]
    WIDTHS: ClassVar[type[Any]]
    #: The shape of each array, by the name `LAYER_ARRAY`, in the order that its layer takes them.
    shapes: ClassVar[staticmethod[[Any], Shapes]]

    def __init__(
        self, widths: Any, weights: Mapping[str, Array], run: Callable[..., Array] = run_on_numpy
    ) -> None:
        self.widths, self.weights, self._run = widths, weights, run
        self._by_layer: dict[str, list[Array]] = {}
        for name in self.shapes(widths):
            self._by_layer.setdefault(name.partition("_")[0], []).append(weights[name])

    def _apply(self, name: str, layer: Layer, x: Array) -> Array:
        return self._run(layer, x, *self._by_layer[name])
