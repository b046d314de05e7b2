"""From the texts of a goal and its hypotheses to a `Goal`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from p2p.kernel.props import Data, implying, subformulas
from p2p.kernel.theory import LOGIC, Scheme, Theory
from p2p.logic.goal import Given, Goal, Imported, Setting
from p2p.support.errors import P2PError, ParseError
from p2p.support.limits import Tick, no_limit
from p2p.syntax.names import TERM_KEYWORDS, is_usable_operator
from p2p.syntax.read.binders import Premise
from p2p.syntax.read.declarations import is_declaration, is_idle, parse_declaration
from p2p.syntax.read.resolving import resolved
from p2p.syntax.read.statements import Statement, parse_premise, parse_statement
from p2p.syntax.read.tokens import check_length, is_name, only, without_comments
from p2p.syntax.read.tptp import looks_like_tptp, parse_tptp
from p2p.syntax.write.props import show_prop

_CLASSICAL = Theory(classical=True)
_DECLARING = ("data", "type", "class")
_MAY_DECLARE = re.compile(r"\b(data|newtype|type|class)\b")


class Source(NamedTuple):
    """The text of a goal, and where it begins. A TPTP `problem` is a whole file, and has a name."""

    text: str
    path: str = ""
    line: int = 1
    problem: str | None = None
    #: The texts of the Haskell declarations that come before it.
    declarations: tuple[str, ...] = ()

    def placed(self, error: P2PError) -> str:
        """The error's message, after its place in the file."""
        if not self.path:
            return str(error)
        if self.problem is not None:
            return f"{self.path}: {error}"
        if isinstance(error, ParseError):
            return f"{self.path}:{self.line + error.line - 1}: {error.in_its_line()}"
        return f"{self.path}:{self.line}: {error}"


class Hypotheses(NamedTuple):
    """What the options give to every goal."""

    given: tuple[Given, ...] = ()
    constants: tuple[tuple[str, str, Scheme], ...] = ()
    declarations: tuple[str, ...] = ()
    imported: Imported = Imported()


def _with(
    given: tuple[Given, ...], premises: Sequence[Premise], classical: bool
) -> tuple[Given, ...]:
    """Those without a name are h1, h2, … by their place. A name that is taken gets primes."""
    taken = {*TERM_KEYWORDS, *["em"] * classical, *(each.name for each in given)}
    chosen, found = {each.name for each in premises}, list(given)
    for place, (name, text, written) in enumerate(premises, len(given) + 1):
        new = name if name and name != "_" else f"h{place}"
        while new in taken or (new != name and new in chosen):
            new += "'"
        taken.add(new)
        found.append(Given(new, text, written))
    return tuple(found)


def read_given(texts: Sequence[str], classical: bool = False) -> Hypotheses:
    if isinstance(texts, str):
        raise P2PError("given takes a list of hypotheses, such as ['f :: a -> b']")
    premises, schemes, declarations = list[Premise](), list[Scheme](), list[str]()
    for place, text in enumerate(texts, 1):
        try:
            if is_declaration(text):
                own, rest = split_declarations(text)
                declarations += own
                if not rest.strip():
                    continue
                text = rest
            premise, scheme = parse_premise(text)
        except ParseError as error:
            raise P2PError(f"given {place}: {error}") from error
        if premise.name and not is_name(premise.name) and not is_usable_operator(premise.name):
            raise P2PError(f"given {place}: {premise.name} is not a name that Haskell takes")
        if premise.name and any(premise.name == each.name for each in premises):
            raise P2PError(f"given {place}: the name {premise.name} is taken")
        premises.append(premise)
        schemes.append(scheme)
    named = list(zip(_with((), premises, classical), schemes, strict=True))
    given = tuple(each for each, scheme in named if not any(scheme[:2]))
    constants = tuple((*each[:2], scheme) for each, scheme in named if any(scheme[:2]))
    return Hypotheses(given, constants, tuple(declarations))


def split_declarations(text: str) -> tuple[list[str], str]:
    """Those that a text begins with, and the rest at its own place. Raises `ParseError`."""
    bare, found, start = without_comments(text), [], 0
    while is_declaration(bare[start:]) or is_idle(bare[start:]):
        start = len(bare) - len(bare[start:].lstrip())
        column = start - bare.rfind("\n", 0, start) - 1
        after = re.compile(rf"\n[^\S\n]{{0,{column}}}(?=[^\s=|{{}}])(?!deriving\b)").search(
            bare, start
        )
        end = after.start() if after else len(bare)
        if not is_idle(own := only(bare, start, end)):
            parse_declaration(own)
            found.append(own)
        start = end
    return found, only(bare, start, len(bare)) if start else text


def read_goal(
    source: str | Source,
    hypotheses: Hypotheses | None = None,
    classical: bool = False,
    tick: Tick = no_limit,
) -> Goal:
    """Raises `GoalError`. The text of a TPTP problem becomes its formula in our own notation."""
    text, _, _, problem, before = Source(source) if isinstance(source, str) else source
    given, constants, declarations, imported = hypotheses or Hypotheses()
    own: list[str] = []
    check_length(text)
    if is_tptp := problem is not None or looks_like_tptp(text):
        statement = Statement(problem, (), (), parse_tptp(text, tick))
        text = show_prop(statement.conclusion, "ascii", tick=tick)
    else:
        may_declare = any(word in text for word in _DECLARING) and _MAY_DECLARE.search(text)
        own, rest = split_declarations(text) if may_declare else ([], text)
        if own and not rest.strip():
            raise ParseError("a goal must follow the declarations", text, len(text.rstrip()))
        statement = parse_statement(rest, tick)
    name, bound, premises, written, is_ambiguous, constraints, is_haskell = statement
    if premises or bound:  # a file's other lines are blank between a statement and its context
        text = re.sub(r"\n{3,}", "\n\n", text)
    given = _with(given, premises, classical) if premises else given
    setting = Setting(
        (*(each.type for each in given), written), constraints, constants, imported=imported
    )
    written = implying(setting.spelt[:-1], written)
    about = bound, len(premises), is_ambiguous, _CLASSICAL if classical else LOGIC, setting
    goal = Goal(text.strip(), name, given, written, written, *about)
    texts = *declarations, *before, *own
    parts = () if is_tptp and not given else subformulas(written, tick=tick)
    if texts or constraints or constants or imported.types or Data in map(type, parts):
        return resolved(goal, texts, is_haskell)
    return goal
