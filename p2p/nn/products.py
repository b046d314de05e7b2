"""The product x W and its two gradients, with as few multiplications by zero as pays.

Under weight decay, most units of a wide ReLU layer give zero on every row of a batch. Leaving those
out changes only the time and the rounding. Narrow layers, and arrays on a GPU, are taken whole.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from p2p.support.archive import Array

#: In a smaller matrix of weights, finding the columns costs more than it saves.
_LARGE = 200_000
#: With fewer rows, picking columns of the weights costs more than multiplying by them.
_MANY_ROWS = 100


def _busy(rows: Array, weight: Array) -> Array | None:
    """The columns that are not all zero, or None if it is faster to use every column."""
    if weight.size < _LARGE or not isinstance(rows, np.ndarray):
        return None
    columns = np.flatnonzero((rows != 0).any(axis=0))
    return columns if len(columns) < 0.8 * rows.shape[1] else None


def _pick(array: Array, indices: Array | None, axis: int) -> Array:
    return array if indices is None else array.take(indices, axis=axis)


def _busy_gradient(g: Array, weight: Array) -> Array | None:
    return _busy(g, weight) if len(g) >= _MANY_ROWS else None


def _spread(part: Array, columns: Array | None, width: int) -> Array:
    """`part` in these columns, and zero in the others."""
    if columns is None:
        return part
    sources = np.full(width, len(columns))
    sources[columns] = np.arange(len(columns))
    return np.hstack([part, np.zeros((len(part), 1), part.dtype)]).take(sources, axis=1)


def product(xp: Any, x: Array, weight: Array, out: Array | None = None) -> Array:
    units = _busy(x, weight)
    return xp.matmul(_pick(x, units, 1), _pick(weight, units, 0), out=out)


def input_gradient(xp: Any, g: Array, weight: Array, rectified: Array | None) -> Array:
    """g Wᵀ. `rectified` is x, if it came from a ReLU.

    That ReLU discards the gradient wherever x is zero, so the result may be zero there too.
    """
    units = None if rectified is None else _busy(rectified, weight)
    outputs = _busy_gradient(g, weight)
    g, part = _pick(g, outputs, 1), _pick(_pick(weight, units, 0), outputs, 1)
    # BLAS does the second form faster for few rows.
    found = xp.matmul(g, part.T) if len(g) >= _MANY_ROWS else xp.matmul(part, g.T).T
    return _spread(found, units, len(weight))


def weight_gradient(xp: Any, x: Array, g: Array, out: Array) -> Array:
    """xᵀ g, written to `out`."""
    units, outputs = _busy(x, out), _busy_gradient(g, out)
    if units is None and outputs is None:
        return xp.matmul(x.T, g, out=out)
    found = _spread(xp.matmul(_pick(x, units, 1).T, _pick(g, outputs, 1)), outputs, g.shape[1])
    out.fill(0)
    out[slice(None) if units is None else units] = found
    return out
