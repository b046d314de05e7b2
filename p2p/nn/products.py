"""The product x W and its two gradients, with as few multiplications by zero as pays.

Under weight decay, most units of a wide ReLU layer give zero on every row of a batch, and the rest
on most rows. NumPy can leave out the first kind; training's compiled loops leave out both. That
changes only the time and the rounding. Narrow layers, and arrays on a GPU, are taken whole.
"""

from __future__ import annotations

from contextvars import ContextVar
from typing import Any

import numpy as np

from p2p.support.archive import Array

#: In a smaller matrix of weights, finding the columns costs more than it saves.
_LARGE = 200_000
#: With fewer rows, picking columns of the weights costs more than multiplying by them.
_MANY_ROWS = 100
#: Once this share of x is not zero, BLAS is faster than the compiled loops.
_DENSE = 0.3

#: A `p2p.training.crew.Crew`, while one is at work. The prover itself needs no compiler.
CREW: ContextVar[Any] = ContextVar("crew", default=None)


def _crew(weight: Array) -> Any:
    return CREW.get() if weight.size >= _LARGE // 10 else None


def _is_sparse(x: Array) -> bool:
    sample = x[:: 1 + len(x) // 16]
    return np.count_nonzero(sample != 0) <= _DENSE * sample.size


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
    if (crew := _crew(weight)) and _is_sparse(x):
        return crew.product(x, weight, out)
    units = _busy(x, weight)
    return (crew or xp).matmul(_pick(x, units, 1), _pick(weight, units, 0), out=out)


def input_gradient(xp: Any, g: Array, weight: Array, rectified: Array | None) -> Array:
    """g Wᵀ. `rectified` is x, if it came from a ReLU.

    That ReLU discards the gradient wherever x is zero, so the result may be zero there too.
    """
    if (crew := _crew(weight)) and rectified is not None and _is_sparse(rectified):
        return crew.input_gradient(rectified, g, weight)
    units = None if rectified is None else _busy(rectified, weight)
    outputs, matmul = _busy_gradient(g, weight), (crew or xp).matmul
    g, part = _pick(g, outputs, 1), _pick(_pick(weight, units, 0), outputs, 1)
    # BLAS does the second form faster for few rows.
    found = matmul(g, part.T) if len(g) >= _MANY_ROWS else matmul(part, g.T).T
    return _spread(found, units, len(weight))


def weight_gradient(xp: Any, x: Array, g: Array, out: Array) -> Array:
    """xᵀ g, written to `out`."""
    if (crew := _crew(out)) and _is_sparse(x):
        return crew.weight_gradient(x, g, out)
    units, outputs, matmul = _busy(x, out), _busy_gradient(g, out), (crew or xp).matmul
    if units is None and outputs is None:
        return matmul(x.T, g, out=out)
    found = _spread(matmul(_pick(x, units, 1).T, _pick(g, outputs, 1)), outputs, g.shape[1])
    out.fill(0)
    out[slice(None) if units is None else units] = found
    return out
