"""From the texts of a goal and its hypotheses to a `Goal`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from p2p.kernel.props import Implies
from p2p.logic.datatypes import plain
from p2p.logic.goal import Given, Goal
from p2p.support.errors import P2PError, ParseError
from p2p.syntax.names import TERM_KEYWORDS
from p2p.syntax.read.binders import Premise
from p2p.syntax.read.statements import parse_premise, parse_statement
from p2p.syntax.read.tokens import is_name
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


def _with(
    given: tuple[Given, ...], premises: Sequence[Premise], classical: bool
) -> tuple[Given, ...]:
    """Those without a name are h1, h2, … by their place. A name that is taken gets primes."""
    taken = {*TERM_KEYWORDS, *["em"] * classical, *(each.name for each in given)}
    chosen, found = {each.name for each in premises}, list(given)
    for place, (name, text, written) in enumerate(premises, len(given) + 1):
        new = name if is_name(name) and name != "_" else f"h{place}"
        while new in taken or (new != name and new in chosen):
            new += "'"
        taken.add(new)
        found.append(Given(new, text, written))
    return tuple(found)


def read_given(texts: Sequence[str], classical: bool = False) -> tuple[Given, ...]:
    if isinstance(texts, str):
        raise P2PError("given takes a list of hypotheses, such as ['f :: a -> b']")
    premises: list[Premise] = []
    for place, text in enumerate(texts, 1):
        try:
            premise = parse_premise(text)
        except ParseError as error:
            raise P2PError(f"given {place}: {error}") from error
        if premise.name and not is_name(premise.name):
            raise P2PError(f"given {place}: its name must begin with a letter, not {premise.name}")
        if premise.name and any(premise.name == each.name for each in premises):
            raise P2PError(f"given {place}: the name {premise.name} is taken")
        premises.append(premise)
    return _with((), premises, classical)


def read_goal(source: str | Source, given: tuple[Given, ...] = (), classical: bool = False) -> Goal:
    """Raises `ParseError`. The text of a TPTP problem becomes its formula in our own notation."""
    text, _, _, name = Source(source) if isinstance(source, str) else source
    bound: tuple[str, ...] = ()
    premises: Sequence[Premise] = ()
    if name is not None or looks_like_tptp(text):
        written, is_ambiguous = parse_tptp(text), False
        text = show_prop(written, "ascii")
    else:
        name, bound, premises, written, is_ambiguous = parse_statement(text)
        if premises or bound:  # a file's other lines are blank between a statement and its context
            text = re.sub(r"\n{3,}", "\n\n", text)
    given = _with(given, premises, classical) if premises else given
    for hypothesis in reversed(given):
        written = Implies(hypothesis.type, written)
    return Goal(
        text.strip(),
        name,
        given,
        written,
        plain(written),
        bound,
        len(premises),
        is_ambiguous,
        classical,
    )
