"""From the texts of a goal and its hypotheses to a `Goal`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from p2p.kernel.props import Implies
from p2p.logic.datatypes import plain
from p2p.logic.goal import Given, Goal
from p2p.support.errors import P2PError, ParseError
from p2p.syntax.names import HASKELL_KEYWORDS
from p2p.syntax.read.props import parse_signature
from p2p.syntax.read.tokens import is_name, without_comments
from p2p.syntax.read.tptp import looks_like_tptp, parse_tptp
from p2p.syntax.write.props import show_prop


class Source(NamedTuple):
    """The text of a goal, and where it begins. A TPTP `problem` is a whole file, and has a name."""

    text: str
    path: str = ""
    line: int = 1
    problem: str | None = None

    def placed(self, error: P2PError) -> str:
        """The error's message, after its place in the file."""
        if not self.path:
            return str(error)
        if self.problem is not None:
            return f"{self.path}: {error}"
        if isinstance(error, ParseError):
            return f"{self.path}:{self.line + error.line - 1}: {error.in_its_line()}"
        return f"{self.path}:{self.line}: {error}"


def read_given(texts: Sequence[str]) -> tuple[Given, ...]:
    """Those without a name are h1, h2, … by their place."""
    if isinstance(texts, str):
        raise P2PError("given takes a list of hypotheses, such as ['f :: a -> b']")
    given: dict[str, Given] = {}
    for place, text in enumerate(texts, 1):
        try:
            name, _, written, start = parse_signature(text, quantified=False)
        except ParseError as error:
            raise P2PError(f"given {place}: {error}") from error
        name = name or f"h{place}"
        if not is_name(name) or name[0].isupper():
            raise P2PError(f"given {place}: its name must begin with a small letter, not {name}")
        if name in given or name in HASKELL_KEYWORDS or name == "absurd":
            raise P2PError(f"given {place}: the name {name} is taken")
        given[name] = Given(name, " ".join(without_comments(text)[start:].split()), written)
    return tuple(given.values())


def read_goal(source: str | Source, given: tuple[Given, ...] = ()) -> Goal:
    """Raises `ParseError`. The text of a TPTP problem becomes its formula in our own notation."""
    text, _, _, name = Source(source) if isinstance(source, str) else source
    bound: tuple[str, ...] = ()
    if name is not None or looks_like_tptp(text):
        written = parse_tptp(text)
        text = show_prop(written, "ascii")
    else:
        name, bound, written, _ = parse_signature(text)
    for hypothesis in reversed(given):
        written = Implies(hypothesis.type, written)
    return Goal(text.strip(), name, given, written, plain(written), bound)
