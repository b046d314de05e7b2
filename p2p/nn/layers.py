"""What a layer with a hand-written gradient is. Each runs on NumPy or CuPy arrays.

A layer object serves one call: `forward` keeps what `backward` needs. Vectors are rows.
"""

from __future__ import annotations

from typing import Any, Protocol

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
