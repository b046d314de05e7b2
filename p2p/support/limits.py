"""Deep recursion and deadlines, for code that works on large formulas and terms."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: Called now and then by long computations. It raises `TimeoutError` when their time is up.
Tick = Callable[[], None]

_FRAMES = 5_000_000
_lock = threading.Lock()
_earlier: list[int] = []


def no_limit() -> None:
    """The `Tick` that never raises."""


def until(deadline: float) -> Tick:
    def tick() -> None:
        if time.monotonic() > deadline:
            raise TimeoutError

    return tick


@contextmanager
def deep_recursion() -> Iterator[None]:
    """Lift Python's limit on recursion, in a block or as a decorator.

    Since Python 3.11 a plain call uses no C stack. Code under this must not recurse any other way:
    not through generators, `*arguments`, or the `==`, `hash` and `repr` of deep terms.
    """
    with _lock:
        _earlier.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(_FRAMES, _earlier[0]))
    try:
        yield
    finally:
        with _lock:
            sys.setrecursionlimit(_earlier.pop())  # the last one out restores the first limit
