"""Products that visit only the entries of x that are not zero, compiled for a CPU.

Under weight decay, a wide ReLU layer soon gives zero in more than nine places of ten.

Invariant: one thread computes each row of a result, so the number of threads does not change it.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import njit

from p2p.nn.products import Products, is_wide
from p2p.support.archive import Array
from p2p.training.threads import share

#: With more of its entries than this in use, BLAS is faster.
_DENSEST = 0.25
#: With fewer entries in x, waking a thread costs more than it saves.
_SHARE = 30_000

_compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "reassoc"})


@_compiled
def _in_use(row: Array, places: Array, values: Array) -> int:
    count = 0
    for i in range(len(row)):
        places[count], values[count] = i, row[i]
        count += row[i] != 0
    return count


@_compiled
def _combine(matrix: Array, places: Array, values: Array, count: int, out: Array) -> None:
    """The sum of these rows, each times its value. Four at a time spare most passes over `out`."""
    out[:] = 0
    for k in range(0, count - 3, 4):
        a, b, c, d = values[k], values[k + 1], values[k + 2], values[k + 3]
        p, q = matrix[places[k]], matrix[places[k + 1]]
        r, s = matrix[places[k + 2]], matrix[places[k + 3]]
        for j in range(len(out)):
            out[j] += a * p[j] + b * q[j] + c * r[j] + d * s[j]
    for k in range(count - count % 4, count):
        a, p = values[k], matrix[places[k]]
        for j in range(len(out)):
            out[j] += a * p[j]


@_compiled
def _product(x: Array, weight: Array, out: Array, first: int, end: int) -> None:
    places, values = np.empty(x.shape[1], np.int32), np.empty(x.shape[1], x.dtype)
    for row in range(first, end):
        _combine(weight, places, values, _in_use(x[row], places, values), out[row])


@_compiled
def _weight_gradient(x: Array, g: Array, out: Array, first: int, end: int) -> None:
    shape = end - first, len(x)
    places, values = np.empty(shape, np.int32), np.empty(shape, x.dtype)
    counts = np.zeros(end - first, np.int32)
    for row in range(len(x)):
        part = x[row, first:end]
        for i in range(len(part)):
            if part[i] != 0:
                places[i, counts[i]], values[i, counts[i]] = row, part[i]
                counts[i] += 1
    for i in range(end - first):
        _combine(g, places[i], values[i], counts[i], out[first + i])


@_compiled
def _input_gradient(x: Array, g: Array, weight: Array, out: Array, first: int, end: int) -> None:
    places, values = np.empty(x.shape[1] + 3, np.int32), np.empty(x.shape[1], x.dtype)
    for row in range(first, end):
        count, own = _in_use(x[row], places, values), g[row]
        out[row] = 0
        places[count : count + 3] = places[0]  # fills the last four
        for k in range(0, count, 4):
            p, q = weight[places[k]], weight[places[k + 1]]
            r, s = weight[places[k + 2]], weight[places[k + 3]]
            a = b = c = d = x.dtype.type(0)
            for j in range(len(own)):
                a += own[j] * p[j]
                b += own[j] * q[j]
                c += own[j] * r[j]
                d += own[j] * s[j]
            out[row, places[k]], out[row, places[k + 1]] = a, b
            out[row, places[k + 2]], out[row, places[k + 3]] = c, d


def _is_sparse(x: Array, weight: Array) -> bool:
    sample = x[:: 1 + len(x) // 16]
    return is_wide(weight) and np.count_nonzero(sample != 0) <= _DENSEST * sample.size


def _run(loop: Callable[..., None], x: Array, *others: Array, out: Array) -> Array:
    arrays = [np.ascontiguousarray(array) for array in (x, *others)]
    share(loop, (*arrays, out), len(out), x.size // _SHARE)
    return out


class SparseProducts(Products):
    def product(self, xp: Any, x: Array, weight: Array, out: Array | None = None) -> Array:
        if not _is_sparse(x, weight):
            return np.matmul(x, weight, out=out)
        out = np.empty((len(x), weight.shape[1]), x.dtype) if out is None else out
        return _run(_product, x, weight, out=out)

    def input_gradient(self, xp: Any, g: Array, weight: Array, rectified: Array) -> Array:
        if not _is_sparse(rectified, weight):
            return super().input_gradient(xp, g, weight, rectified)
        return _run(_input_gradient, rectified, g, weight, out=np.empty(rectified.shape, g.dtype))

    def weight_gradient(self, xp: Any, x: Array, g: Array, out: Array) -> Array:
        if not _is_sparse(x, out):
            return super().weight_gradient(xp, x, g, out)
        return _run(_weight_gradient, x, g, out=out)
