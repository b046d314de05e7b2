"""What `fill` gives back."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class FilledHole:
    """It has either its `code`, or the `reason` why it was left. Its place is the original one."""

    name: str
    type: str
    line: int
    column: int
    code: str | None = None
    reason: str | None = None


@dataclass(frozen=True, kw_only=True)
class Filled:
    """`text` is the module with its holes filled, and `diff` is a unified diff that leads to it."""

    text: str
    diff: str
    holes: tuple[FilledHole, ...]
