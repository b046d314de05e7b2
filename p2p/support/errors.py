"""Errors that are the user's to fix. The command line prints their text, with no traceback."""

from __future__ import annotations

from typing import Literal

#: Why a goal has no answer. The first two go with the status "unknown", and the rest with "error".
Cause = Literal["timeout", "gave up", "unreadable", "unsupported", "too large", "failed"]


class P2PError(Exception):
    """The base of every error that p2p raises on purpose."""

    cause: Cause = "failed"


class GoalError(P2PError):
    """A goal or a term that cannot be taken."""

    def __init__(self, message: str, cause: Cause = "unreadable") -> None:
        super().__init__(message)
        self.cause = cause


class ParseError(GoalError):
    """The same, at a place in the text. `line` and `column` count from 1."""

    def __init__(self, reason: str, text: str, offset: int, cause: Cause = "unreadable") -> None:
        P2PError.__init__(self, reason, text, offset, cause)
        self.reason, self.cause = reason, cause
        start = text.rfind("\n", 0, offset) + 1
        self.line = text.count("\n", 0, offset) + 1
        self.column = offset - start + 1
        self._source, self._lines = text[start:].split("\n", 1)[0], "\n" in text

    def in_its_line(self) -> str:
        """The column and the reason, and then the line with a caret under it."""
        skipped = max(0, self.column - 60)
        shown = "".join(c if c.isprintable() else " " for c in self._source[skipped : skipped + 90])
        caret = " " * (self.column - 1 - skipped) + "^"
        return f"column {self.column}: {self.reason}\n  {shown}\n  {caret}"

    def __str__(self) -> str:
        return (f"line {self.line}, " if self._lines else "") + self.in_its_line()


class CheckerError(P2PError):
    """The checker could not give a verdict. This never means that the term is ill-typed."""


class FormatError(P2PError):
    """A stored file is missing, damaged, of another kind, or from a later release."""
