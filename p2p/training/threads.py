"""Sharing a compiled loop among as many threads as BLAS has."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise

from threadpoolctl import threadpool_info


@cache
def _pool() -> tuple[ThreadPoolExecutor, int]:
    count = max((each["num_threads"] for each in threadpool_info()), default=1)
    return ThreadPoolExecutor(count), count


def share(loop: Callable[..., None], arguments: Sequence[object], length: int, most: int) -> None:
    """`loop` takes the `arguments`, and then the two ends of its part of `range(length)`."""
    pool, threads = _pool()
    count = max(1, min(threads, most))
    own, *rest = pairwise(length * part // count for part in range(count + 1))
    others = [pool.submit(loop, *arguments, *ends) for ends in rest]
    loop(*arguments, *own)
    for other in others:
        other.result()
