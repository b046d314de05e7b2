"""Errors that are the user's to fix. The command line prints their text, with no traceback."""


class P2PError(Exception):
    """The base of every error that p2p raises on purpose."""


class ParseError(P2PError):
    """Text that is not a goal or a term. `line` and `column` count from 1."""

    def __init__(self, reason: str, text: str, offset: int) -> None:
        super().__init__(reason, text, offset)
        self.reason = reason
        start = text.rfind("\n", 0, offset) + 1
        self.line = text.count("\n", 0, offset) + 1
        self.column = offset - start + 1
        self._source, self._lines = text[start:].split("\n", 1)[0], "\n" in text

    def __str__(self) -> str:
        place = f"line {self.line}, " if self._lines else ""
        skipped = max(0, self.column - 60)
        shown = "".join(c if c.isprintable() else " " for c in self._source[skipped : skipped + 90])
        caret = " " * (self.column - 1 - skipped) + "^"
        return f"{place}column {self.column}: {self.reason}\n  {shown}\n  {caret}"


class CheckerError(P2PError):
    """The checker could not give a verdict. This never means that the term is ill-typed."""


class FormatError(P2PError):
    """A stored file is missing, damaged, of another kind, or from a later release."""
