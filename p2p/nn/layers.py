"""What a layer is, and the dense ones. Each runs on NumPy or CuPy arrays.

A layer object serves one call: `forward` keeps what `backward` needs. Vectors are rows.
"""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from p2p.nn.products import input_gradient, product, weight_gradient
from p2p.support.archive import Array


class Layer(Protocol):
    def forward(self, xp: Any, *inputs: Array) -> Array:
        """The output. `xp` is the array module, and `inputs` are the data and then the weights."""

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        """The gradient of each input, given that of the output."""


def rectify(xp: Any, out: Array, bias: Array) -> None:
    """Add the bias and apply a ReLU, in place."""
    out += bias
    xp.maximum(out, 0, out=out)


def column_sums(xp: Any, rows: Array) -> Array:
    return xp.ones(len(rows), rows.dtype) @ rows  # several times faster than sum on narrow rows


class Dense:
    """x W + b, with a ReLU unless `linear`. `after_relu` says that x came from a ReLU."""

    def __init__(self, linear: bool = False, after_relu: bool = False) -> None:
        self.linear, self.after_relu = linear, after_relu

    def forward(self, xp: Any, *inputs: Array) -> Array:
        self.x, self.weight, bias = inputs  # (rows, n), (n, m), (m,)
        self.y = product(xp, self.x, self.weight)
        if self.linear:
            self.y += bias
        else:
            rectify(xp, self.y, bias)
        return self.y

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        g = gradient if self.linear else gradient * (self.y > 0)
        return (
            input_gradient(xp, g, self.weight, self.x if self.after_relu else None),
            weight_gradient(xp, self.x, g, xp.empty_like(self.weight)),
            column_sums(xp, g),
        )


class Concatenation:
    """Two vectors side by side."""

    def forward(self, xp: Any, *inputs: Array) -> Array:
        self.width = inputs[0].shape[1]
        return xp.concatenate(inputs, axis=1)

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        return gradient[:, : self.width], gradient[:, self.width :]


def run_on_numpy(layer: Layer, *inputs: Array) -> Array:
    return layer.forward(np, *inputs)
