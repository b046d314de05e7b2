"""Chainer's dense layer, with sparse products where it is wide."""

from __future__ import annotations

from typing import Any

import numpy as np

from p2p.nn.layers import column_sums
from p2p.nn.products import PLAIN, Products
from p2p.support.archive import Array
from p2p.training.chains.functions import apply, products_for
from p2p.training.compat import L, chainer


class _Affine:
    """x Wᵀ + b, with W as Chainer keeps it."""

    def __init__(self, products: Products, after_relu: bool) -> None:
        self.products, self.after_relu = products, after_relu

    def forward(self, xp: Any, *inputs: Array) -> Array:
        self.x, self.weight, bias = inputs
        if self.after_relu:
            self.turned = np.ascontiguousarray(self.weight.T)
            y = self.products.product(xp, self.x, self.turned)
        else:
            y = self.x @ self.weight.T
        y += bias
        return y

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        """Without a ReLU before it, the zeros are those that the next ReLU leaves in `gradient`."""
        products = self.products
        if self.after_relu:
            gx = products.input_gradient(xp, gradient, self.turned, self.x)
            turned = products.weight_gradient(xp, self.x, gradient, np.empty_like(self.turned))
            g_weight = np.ascontiguousarray(turned.T)
        else:
            gx = products.product(xp, gradient, self.weight)
            g_weight = products.weight_gradient(xp, gradient, self.x, np.empty_like(self.weight))
        return gx, g_weight, column_sums(xp, gradient)


def _is_rectified(x: Array) -> bool:
    """Whether its zeros need no gradient. A subclass may put anything before a layer."""
    maker = getattr(getattr(x, "creator_node", None), "label", None)
    return maker in ("ReLU", "Walk") or not chainer.config.enable_backprop


class Dense(L.Linear):
    """`after_relu` says where the zeros are expected: in its input, or else in its gradient."""

    def __init__(self, n: int, m: int, after_relu: bool = False) -> None:
        super().__init__(n, m)
        self.after_relu = after_relu

    def forward(self, x: Array, n_batch_axes: int = 1) -> Array:
        if (products := products_for(self.W)) is PLAIN or x.ndim != 2:
            return super().forward(x, n_batch_axes)
        return apply(_Affine(products, self.after_relu and _is_rectified(x)), x, self.W, self.b)
