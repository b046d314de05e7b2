"""A goal as the user gave it: its text, its name, its hypotheses and the proposition they make."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from p2p.kernel.props import Implies, Prop
from p2p.support.errors import P2PError, ParseError
from p2p.syntax import sugar
from p2p.syntax.names import HASKELL_KEYWORDS
from p2p.syntax.read.props import parse_signature
from p2p.syntax.read.tokens import is_name
from p2p.syntax.read.tptp import looks_like_tptp, parse_tptp
from p2p.syntax.write.props import show_prop


class Problem(NamedTuple):
    """The text of a TPTP file, and its name."""

    text: str
    name: str


class Goal(NamedTuple):
    """`prop` is `first given → … → the goal itself`, and `written` is the same with its sugar."""

    text: str
    name: str | None
    given: tuple[str, ...]
    written: Prop
    prop: Prop

    @property
    def conclusion(self) -> Prop:
        rest = self.prop
        for _ in self.given:
            assert isinstance(rest, Implies)
            rest = rest.right
        return rest


def read_given(texts: Sequence[str]) -> dict[str, Prop]:
    """Hypotheses by name. Those without one are h1, h2, … by their place."""
    if isinstance(texts, str):
        raise P2PError("given takes a list of hypotheses, such as ['f :: a -> b']")
    given: dict[str, Prop] = {}
    for place, text in enumerate(texts, 1):
        try:
            name, written = parse_signature(text, quantified=False)
        except ParseError as error:
            raise P2PError(f"given {place}: {error}") from error
        name = name or f"h{place}"
        if not is_name(name) or name[0].isupper():
            raise P2PError(f"given {place}: its name must begin with a small letter, not {name}")
        if name in given or name in HASKELL_KEYWORDS or name == "absurd":
            raise P2PError(f"given {place}: the name {name} is taken")
        given[name] = written
    return given


def read_goal(source: str | Problem, given: Sequence[str] = ()) -> Goal:
    """Raises `ParseError`. The text of a TPTP problem becomes its formula in our own notation."""
    if isinstance(source, Problem) or looks_like_tptp(source):
        text, name = source if isinstance(source, Problem) else (source, None)
        written = parse_tptp(text)
        text = show_prop(written, "ascii")
    else:
        text, (name, written) = source.strip(), parse_signature(source)
    hypotheses = read_given(given)
    for hypothesis in reversed(hypotheses.values()):
        written = Implies(hypothesis, written)
    return Goal(text, name, tuple(hypotheses), written, sugar.plain(written))
