"""Compiled loops for a wide network on a CPU: products that skip each zero of x, and Adam.

Under weight decay a wide ReLU layer gives zero nine times in ten or more, and BLAS multiplies by
every one of those zeros. All arrays here are C-contiguous.

Invariant: each row of a result is computed alone, in a fixed order. So it does not matter how rows
are shared among threads.
"""

from __future__ import annotations

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros

from p2p.support.archive import Array

_SUMS = {"contract", "reassoc"}  # lets sums use vector instructions, and keeps NaN and infinity
#: The columns of x that are looked at together, one bit each.
_BLOCK = 64


@njit(cache=True)
def _find(row: Array, places: Array, values: Array) -> int:
    """List the entries of `row` that are not zero, and count them."""
    count = 0
    for first in range(0, len(row), _BLOCK):
        part, bits = row[first : first + _BLOCK], np.uint64(0)
        for k in range(len(part)):  # this compiles to vector instructions
            bits |= np.uint64(part[k] != 0) << np.uint64(k)
        while bits:
            place = first + np.int64(trailing_zeros(bits))  # type: ignore[call-arg]
            places[count], values[count] = place, row[place]
            count += 1
            bits &= bits - np.uint64(1)
    return count


@njit(cache=True, fastmath=_SUMS)
def _combine(matrix: Array, places: Array, values: Array, count: int, out: Array) -> None:
    """The sum of `count` rows of `matrix`, each times its value. Four go in one pass."""
    for j in range(len(out)):
        out[j] = 0
    for t in range(0, count - 3, 4):
        a, b = matrix[places[t]], matrix[places[t + 1]]
        c, d = matrix[places[t + 2]], matrix[places[t + 3]]
        p, q, r, s = values[t], values[t + 1], values[t + 2], values[t + 3]
        for j in range(len(out)):
            out[j] += p * a[j] + q * b[j] + r * c[j] + s * d[j]
    for t in range(count - count % 4, count):
        a, p = matrix[places[t]], values[t]
        for j in range(len(out)):
            out[j] += p * a[j]


@njit(cache=True, fastmath=_SUMS)
def _dots(matrix: Array, places: Array, count: int, row: Array, out: Array) -> None:
    """At each of `count` places, `row` times that row of `matrix`. Zero elsewhere."""
    zero = out.dtype.type(0)
    for j in range(len(out)):
        out[j] = 0
    for t in range(0, count, 4):
        k, m = places[t], places[min(t + 1, count - 1)]
        n, o = places[min(t + 2, count - 1)], places[min(t + 3, count - 1)]
        a, b, c, d = matrix[k], matrix[m], matrix[n], matrix[o]
        p = q = r = s = zero
        for j in range(len(row)):
            p += a[j] * row[j]
            q += b[j] * row[j]
            r += c[j] * row[j]
            s += d[j] * row[j]
        out[k], out[m], out[n], out[o] = p, q, r, s


@njit(cache=True, nogil=True)
def product(x: Array, out: Array, weight: Array) -> None:
    """x W."""
    places, values = np.empty(x.shape[1], np.int32), np.empty(x.shape[1], x.dtype)
    for i in range(len(x)):
        _combine(weight, places, values, _find(x[i], places, values), out[i])


@njit(cache=True, nogil=True)
def input_gradient(x: Array, g: Array, out: Array, weight: Array) -> None:
    """g Wᵀ where x is not zero, and zero elsewhere."""
    places, values = np.empty(x.shape[1], np.int32), np.empty(x.shape[1], x.dtype)
    for i in range(len(x)):
        _dots(weight, places, _find(x[i], places, values), g[i], out[i])


@njit(cache=True, nogil=True)
def weight_gradient(x: Array, g: Array, out: Array, start: int, stop: int) -> None:
    """Rows `start` to `stop` of xᵀ g."""
    places, values = np.empty((_BLOCK, len(x)), np.int32), np.empty((_BLOCK, len(x)), x.dtype)
    units, found = np.empty(_BLOCK, np.int32), np.empty(_BLOCK, x.dtype)
    for first in range(start, stop, _BLOCK):
        width = min(_BLOCK, stop - first)
        counts = np.zeros(width, np.int64)
        for i in range(len(x)):
            for t in range(_find(x[i, first : first + width], units, found)):
                k = units[t]
                places[k, counts[k]], values[k, counts[k]] = i, found[t]
                counts[k] += 1
        for k in range(width):
            _combine(g, places[k], values[k], counts[k], out[first + k])


@njit(cache=True, nogil=True, error_model="numpy")
def adam(w: Array, m: Array, v: Array, gradient: Array, constants: Array) -> None:
    """The update of `adam.py`, on flat arrays."""
    decay, beta1, beta2, eps, rate = constants
    for i in range(len(w)):
        g = w[i] * decay + gradient[i]
        first, second = m[i] * beta1 + g, v[i] * beta2 + g * g
        m[i], v[i] = first, second
        w[i] -= first / (np.sqrt(second) + eps) * rate
