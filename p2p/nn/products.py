"""The product x W and its two gradients.

Under weight decay, most units of a wide ReLU layer give zero. Leaving those out changes only the
time and the rounding. Narrow layers, and arrays on a GPU, are taken whole.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from p2p.support.archive import Array

#: In a smaller matrix of weights, finding the zeros costs more than it saves.
_LARGE = 200_000


def is_wide(weight: Array) -> bool:
    """Whether it is, or holds, a large matrix on the CPU."""
    return isinstance(weight, np.ndarray) and weight.shape[-1] * weight.shape[-2] >= _LARGE


class Products:
    """These need only `xp`. `p2p/training/sparse.py` has compiled ones, for training."""

    def product(self, xp: Any, x: Array, weight: Array, out: Array | None = None) -> Array:
        if is_wide(weight):
            units = np.flatnonzero((x != 0).any(axis=0))
            if len(units) < 0.8 * x.shape[1]:
                x, weight = x.take(units, axis=1), weight.take(units, axis=0)
        return xp.matmul(x, weight, out=out)

    def input_gradient(self, xp: Any, g: Array, weight: Array, rectified: Array) -> Array:
        """g Wᵀ. `rectified` is x, which came from a ReLU.

        That ReLU discards the gradient wherever x is zero, so the result may be zero there too.
        """
        # BLAS does the second form faster for few rows.
        return xp.matmul(g, weight.T) if len(g) >= 100 else xp.matmul(weight, g.T).T

    def weight_gradient(self, xp: Any, x: Array, g: Array, out: Array) -> Array:
        """xᵀ g, written to `out`."""
        return xp.matmul(x.T, g, out=out)


PLAIN = Products()
