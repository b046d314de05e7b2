"""What the commands of a Coq or Lean file say, and which are in force at each statement.

Proofs are passed over, and so are the commands that cannot change what a statement means. Of one
that defines something we keep the names, since they may hide ours.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from p2p.logic.languages import SORTS
from p2p.logic.surface import INFERRED, Binder, Command, Node, Statement
from p2p.logic.telescopes import heads
from p2p.support.errors import ParseError
from p2p.support.limits import Tick, no_limit
from p2p.syntax.read.provers import Coq, Lean, Prover
from p2p.syntax.read.scripts import ROLES, Span, language_of, spans
from p2p.syntax.read.tokens import is_name, only


def _reader(word: str, text: str, rest: int, tick: Tick = no_limit) -> Prover:
    """At the token after the keyword."""
    reader = (Coq if language_of(word) == "coq" else Lean)(text, tick)
    reader.tokens.at = reader.tokens.first_from(rest)
    return reader


def parse_command(text: str, span: Span, tick: Tick) -> Statement:
    """Raises `ParseError`."""
    own = only(text, span.start, span.end)
    reader = _reader(span.word, own, len(own) - span.end + span.rest, tick)
    tokens, name, binders = reader.tokens, None, list[Binder]()
    if span.word != "Goal":
        name = tokens.take() if span.word != "example" and is_name(tokens.peek()) else None
        binders = reader.binders()
        tokens.expect(":")
    conclusion = reader.expression()
    has_cases = tokens.peek() == "<bar>" and tokens.begins_line(tokens.at)
    if not (has_cases or tokens.peek() in (":=", "where") or tokens.peek() + tokens.peek(1) in "."):
        tokens.unexpected("a connective, '.' or ':='")
    statement = Statement(reader.DIALECT, tokens.fail, conclusion, name, tuple(binders))
    return statement._replace(takes_all_variables=span.word not in ("theorem", "lemma"))


def _definition(reader: Prover) -> tuple[Command, bool]:
    """An abbreviation if it can be one. Also whether it is a statement, having no sort for type."""
    tokens, is_statement = reader.tokens, False
    names = (tokens.take(),)
    with suppress(ParseError):
        start, binders = tokens.at, reader.binders()
        if tokens.skip(":"):
            is_statement, result = True, reader.expression()
            while result.head in ("->", "forall"):
                result = result.parts[-1]
            is_statement = result.head not in SORTS
        tokens.expect(":=")
        if tokens.skip("fun", "λ"):
            binders += reader.binders(is_open=True)
            tokens.expect("=>", "↦")
        is_explicit = {"{", "[", "⦃"}.isdisjoint(tokens.words[start : tokens.at])
        body = reader.expression()
        if is_explicit and not is_statement and tokens.peek() in (".", ""):
            return Command("abbreviation", names, tuple(binders), body), False
    return Command("constants", names), is_statement


def _assumed(reader: Prover, is_one: bool) -> tuple[Binder, ...]:
    """Lean's `axiom` has one name, which may have parameters."""
    tokens = reader.tokens
    if is_one:
        name, parameters = tokens.take(), reader.binders()
        tokens.expect(":")
        node = reader.expression()
        for each in reversed(parameters):
            node = Node("forall", (Node(each.name or "_", (), 0), each.type, node), 0)
        binders = [Binder(name, node)]
    else:
        binders = reader.binders(is_open=True)
    tokens.skip(".")
    reader.end()
    return tuple(each for each in binders if each.type.head != INFERRED)


def _command(word: str, text: str, rest: int) -> tuple[Command, bool]:
    """Also whether it is a statement."""
    role, reader = ROLES[word], _reader(word, text, rest)
    tokens, start = reader.tokens, reader.tokens.at
    words = tokens.words[start:]
    if role == "definition":
        command, is_statement = _definition(reader)
        return command, is_statement and word not in ("Let", "abbrev")
    if role in ("variables", "axioms"):
        with suppress(ParseError):
            binders = _assumed(reader, word == "axiom")
            return Command("variables" if role == "variables" else "axioms", (), binders), False
        before_colons = re.findall(r"(?:^|[({])([\w'\s]+):", " ".join(words))
        return Command("unread", tuple(" ".join(before_colons).split())), False
    if role == "include":
        return Command("include", tuple(reader.names())), False
    if role == "signs" and (quoted := re.findall(r'"([^"]*)"', text)):
        inside = type(reader)(quoted[0].replace("'", " ").replace("(*", "( *")).tokens.words
        is_keyword = word != "Notation" or "'" in quoted[0]
        return Command("signs", tuple(x for x in inside if is_keyword or not is_name(x))), False
    firsts = (
        x for before, x in zip(["with", *words], words, strict=False) if before in ("with", "<bar>")
    )
    return Command("constants", tuple(filter(is_name, firsts))), False


def _mentioned(command: Command) -> set[str]:
    return heads(*(each.type for each in command.binders), *filter(None, [command.body]))


class _Scope:
    """The commands of one language that are in force, each with the keyword's role."""

    def __init__(self) -> None:
        self.commands: list[tuple[Command, str]] = []
        #: Each open section's keyword, and how many commands there were before it.
        self.sections: list[tuple[str, int]] = []
        self.variables: set[str] = set()
        #: The places of the commands that define each name. Those of all others are under "".
        self._places = defaultdict[str, list[int]](list)

    def add(self, command: Command, role: str, parameters: set[str], is_hidden: bool) -> None:
        """What mentions these `parameters` takes them too, so we no longer know it."""
        has_more = not parameters.isdisjoint(_mentioned(command))
        if command.kind == "abbreviation" and (is_hidden or has_more):
            parameters.update(command.names)
            command = Command("constants", command.names)
        elif command.kind == "axioms" and has_more:
            command = Command("unread", tuple(each.name for each in command.binders))
        elif command.kind == "variables":
            self.variables.update(each.name for each in command.binders)
        for name in command.names if command.kind in ("abbreviation", "constants") else [""]:
            self._places[name].append(len(self.commands))
        self.commands.append((command, role))

    def close(self) -> None:
        word, first = self.sections.pop()
        inside, self.commands[first:] = self.commands[first:], []
        for name in {"", *(name for each, _ in inside for name in each.names)}:
            self._places[name] = [place for place in self._places[name] if place < first]
        gone = {x.name for each, role in inside if role == "variables" for x in each.binders}
        self.variables -= gone
        for command, role in inside:
            if role not in ("variables", "include"):
                self.add(command, role, gone, word in ("Module", "namespace"))

    def bearing_on(self, text: str) -> tuple[Command, ...]:
        """Definitions count only if the text, or what counts, has their names."""
        names, places = ["", *re.findall(r"[\w'.]*[\w']|[\w']+", text)], set[int]()
        for name in names:  # which grows meanwhile
            for place in {
                *self._places.get(name, ()),
                *self._places.get(name.split(".")[0], ()),
            } - places:
                places.add(place)
                names += _mentioned(self.commands[place][0])
        return tuple(self.commands[place][0] for place in sorted(places))


def statements(text: str, language: str = "") -> Iterator[tuple[Span, tuple[Command, ...] | None]]:
    """Each command, and if it is a statement those of its language that bear on it."""
    coq, lean = _Scope(), _Scope()
    for span in spans(text, language):
        role, own = ROLES.get(span.word, "idle"), text[span.start : span.end]
        scope = coq if span.word[:1].isupper() else lean
        command, is_statement = None, role == "statement"
        if role == "opener" and ":=" not in own:
            scope.sections.append((span.word, len(scope.commands)))
        elif role == "closer" and scope.sections:
            scope.close()
        elif role not in ("statement", "opener", "closer", "idle"):
            command = Command("unread")
            with suppress(ParseError):
                command, is_statement = _command(span.word, own, span.rest - span.start)
        yield span, scope.bearing_on(own) if is_statement else None
        if command:
            scope.add(command, role, scope.variables if scope is lean else set(), False)
