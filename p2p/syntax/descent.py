"""Recursive descent that does not use Python's stack, so that nesting has no limit."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, TypeVar

T = TypeVar("T")

#: A recursive function, written with `result = yield call(...)` for each recursive call.
Descent = Generator[Any, Any, T]


def descend(call: Descent[T]) -> T:
    stack: list[Descent[Any]] = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as stop:
            stack.pop()
            result = stop.value
    return result
