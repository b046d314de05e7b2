"""Deadlines, and recursion that is not bounded by Python's stack."""

from __future__ import annotations

import gc
import math
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

#: Called now and then by long computations. It raises `TimeoutError` when their time is up.
Tick = Callable[[], None]

#: So many objects take about that long to free.
_MANY_OBJECTS, _SECONDS_TO_FREE = 100_000, 0.02

T = TypeVar("T")
#: A recursive function, written as a generator for `evaluate`, that returns a T.
Recursion = Generator[Any, Any, T]


def no_limit() -> None:
    """The `Tick` that never raises."""


def time_to_free() -> float:
    """For the objects that were made `without_collector`. It is 0 unless they are many."""
    return gc.get_count()[0] // _MANY_OBJECTS * _SECONDS_TO_FREE


def until(deadline: float) -> Tick:
    """It raises soon enough for the work's memory to be freed by then."""

    next_look = -math.inf

    def tick() -> None:
        nonlocal next_look
        if (now := time.monotonic()) > next_look:
            if now + time_to_free() > deadline:
                raise TimeoutError
            next_look = min(now + 0.01, deadline)

    return tick


def at_most(steps: int, tick: Tick) -> Tick:
    """A `Tick` that also raises after so many calls. That is the same on every machine."""

    def counting() -> None:
        nonlocal steps
        steps -= 1
        if steps < 0:
            raise TimeoutError
        tick()

    return counting


def ticking(items: Iterable[T], tick: Tick) -> Iterator[T]:
    """For a loop whose turns are too short for each to look at the clock."""
    for place, item in enumerate(items):
        if not place & 255:
            tick()
        yield item


@contextmanager
def without_collector() -> Iterator[None]:
    """For work that makes many objects and no cycles. A collection would overrun its deadline."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            if time_to_free() and not gc.get_freeze_count():
                gc.freeze()  # this pair makes them old, so the next collection passes them by
                gc.unfreeze()
            gc.enable()


def evaluate(call: Recursion[T]) -> T:
    """Run a function that writes each recursive call as `(yield f(x))`, to any depth.

    The calls wait in a list, so the recursion limit, which all threads share, is never touched.
    An exception leaves `evaluate` directly: the calls that are waiting cannot catch it.

    >>> def total(n):
    ...     return n and n + (yield total(n - 1))
    >>> evaluate(total(100_000))
    5000050000
    """
    waiting: list[Recursion[Any]] = []
    value: Any = None
    while True:
        try:
            inner = call.send(value)
        except StopIteration as stop:
            value = stop.value
            if not waiting:
                return value
            call = waiting.pop()
        else:
            waiting.append(call)
            call, value = inner, None
