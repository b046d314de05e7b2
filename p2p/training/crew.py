"""A wide network's products and updates on a CPU: the compiled loops, shared among threads.

BLAS's own threads spin while they wait, which would take the cores from these. So BLAS is held to
one thread, and dense products are shared out here too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
from threadpoolctl import ThreadpoolController

from p2p.nn.products import CREW
from p2p.support.archive import Array
from p2p.training import kernels

#: With fewer rows than this, waking a thread costs more than it saves.
_ROWS = 12
_PARAMETERS = 1 << 16


class Crew:
    """It has as many threads as BLAS had."""

    def __init__(self) -> None:
        self._blas = ThreadpoolController().select(user_api="blas")
        self._threads = max((each["num_threads"] for each in self._blas.info()), default=1)
        self._pool = ThreadPoolExecutor(self._threads)

    @contextmanager
    def at_work(self) -> Iterator[None]:
        token = CREW.set(self)
        try:
            with self._blas.limit(limits=1):
                yield
        finally:
            CREW.reset(token)

    def _share(self, count: int, least: int, work: Callable[[slice], object]) -> None:
        """Call `work` on slices that cover `count` items, each with `least` or more."""
        parts = max(1, min(self._threads, count // least))
        first, *rest = (slice(count * i // parts, count * (i + 1) // parts) for i in range(parts))
        others = [self._pool.submit(work, part) for part in rest]
        work(first)
        for other in others:
            other.result()

    def matmul(self, a: Array, b: Array, out: Array | None = None) -> Array:
        y = np.empty((len(a), b.shape[1]), a.dtype) if out is None else out
        self._share(len(a), 4 * _ROWS, lambda r: np.matmul(a[r], b, out=y[r]))
        return y

    def product(self, x: Array, weight: Array, out: Array | None) -> Array:
        y = np.empty((len(x), weight.shape[1]), x.dtype) if out is None else out
        self._share(len(x), _ROWS, lambda r: kernels.product(x[r], y[r], weight))
        return y

    def input_gradient(self, x: Array, g: Array, weight: Array) -> Array:
        g, out = np.ascontiguousarray(g), np.empty_like(x)
        self._share(len(x), _ROWS, lambda r: kernels.input_gradient(x[r], g[r], out[r], weight))
        return out

    def weight_gradient(self, x: Array, g: Array, out: Array) -> Array:
        g = np.ascontiguousarray(g)
        self._share(len(out), _ROWS, lambda r: kernels.weight_gradient(x, g, out, r.start, r.stop))
        return out

    def adam(self, arrays: list[Array], constants: tuple[float, ...]) -> None:
        w, m, v, g = arrays
        numbers = np.array(constants, w.dtype)
        self._share(len(w), _PARAMETERS, lambda r: kernels.adam(w[r], m[r], v[r], g[r], numbers))
