"""From the texts of a goal and its hypotheses to a `Goal`."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from p2p.kernel.props import Quantified, implying, subformulas
from p2p.kernel.theory import LOGIC, TYPES, Scheme, Signature, Theory
from p2p.logic.elaboration import Elaborator
from p2p.logic.goal import Given, Goal, Imported, Setting
from p2p.logic.individuals import atomic, signature_of
from p2p.logic.library import name_of
from p2p.logic.surface import Command, Statement
from p2p.logic.telescopes import Telescope, telescope
from p2p.logic.theories import unfolded
from p2p.support.errors import GoalError, P2PError, ParseError
from p2p.support.limits import Tick, no_limit
from p2p.syntax.names import TERM_KEYWORDS, is_usable_operator
from p2p.syntax.read import scripts
from p2p.syntax.read.comments import blank, visible, without_comments
from p2p.syntax.read.declarations import is_declaration, is_idle, parse_declaration
from p2p.syntax.read.imports import import_lines, sources
from p2p.syntax.read.meanings import in_haskell
from p2p.syntax.read.predicates import may_be_first_order
from p2p.syntax.read.statements import (
    parse_first_order,
    parse_premise,
    parse_rank_n,
    parse_statement,
)
from p2p.syntax.read.tokens import check_length, is_name, only
from p2p.syntax.read.tptp import looks_like_tptp, parse_tptp
from p2p.syntax.write.props import show_prop

_CLASSICAL = Theory(classical=True)
_MAY_DECLARE = re.compile(r"(?:data|type|class|import)\b")
#: What only a Haskell signature or a proof window has.
_OF_OTHERS = re.compile(
    r"::|∷|=>.*->|: *(?:Prop|Type|Set)\b|→ *Prop|\b(?:data|newtype|class) [A-Z]"
)
_LONGEST_FIRST_ORDER = 200_000
_SPACES = re.compile(r"\s*")


class Source(NamedTuple):
    """The text of a goal, and where it begins. A TPTP `problem` is a whole file, and has a name."""

    text: str
    path: str = ""
    line: int = 1
    problem: str | None = None
    #: The texts of the Haskell declarations that come before it.
    declarations: tuple[str, ...] = ()
    #: The same for Coq's or Lean's commands.
    commands: tuple[Command, ...] = ()
    #: Why the file could not be read from here on, if it could not.
    refusal: str = ""
    #: Haskell's `import` lines before it.
    imports: tuple[str, ...] = ()
    #: The name of a doubt that is to be settled in the less usual way.
    otherwise: str = ""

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
    #: As they were written. If one `is_first_order`, there is nothing else.
    texts: tuple[str, ...] = ()
    is_first_order: bool = False


def _with(
    given: tuple[Given, ...], premises: Sequence[Given], classical: bool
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
    premises, schemes, declarations = list[Given](), list[Scheme](), list[str]()
    for place, text in enumerate(texts, 1):
        try:
            if is_declaration(text):
                own, rest = split_declarations(text)
                declarations += own
                if not rest.strip():
                    continue
                text = rest
            name, written, scheme = parse_premise(text)
        except ParseError as error:
            with suppress(ParseError):
                if "forall" not in text.partition("::")[2] and _first_order(
                    Source(text.replace("::", ": ")), (), classical, no_limit, True
                ):
                    return Hypotheses(texts=tuple(texts), is_first_order=True)
            raise P2PError(f"given {place}: {error}") from error
        if name and not is_name(name) and not is_usable_operator(name):
            raise P2PError(f"given {place}: {name} is not a name that Haskell takes")
        if name and any(name == each.name for each in premises):
            raise P2PError(f"given {place}: the name {name} is taken")
        premises.append(Given(name, written, scheme.type))
        schemes.append(scheme)
    named = list(zip(_with((), premises, classical), schemes, strict=True))
    given = tuple(each for each, scheme in named if not any(scheme[:2]))
    constants = tuple((*each[:2], scheme) for each, scheme in named if any(scheme[:2]))
    return Hypotheses(given, constants, tuple(declarations), texts=tuple(texts))


def split_declarations(text: str) -> tuple[list[str], str]:
    """Those that a text begins with, and the rest at its own place. Raises `ParseError`."""
    bare, found, start = without_comments(text), [], 0
    while is_declaration(bare, start) or is_idle(bare, start):
        start = next(_SPACES.finditer(bare, start)).end()
        column = start - bare.rfind("\n", 0, start) - 1
        after = re.compile(rf"\n[^\S\n]{{0,{column}}}(?=[^\s=|{{}}])(?!deriving\b)")
        end = next((each.start() for each in after.finditer(bare, start)), len(bare))
        if not is_idle(bare, start):
            found.append(own := blank(bare[start - column : start]) + bare[start:end])
            try:
                parse_declaration(own)
            except ParseError:
                parse_declaration(only(bare, start, end))  # again, for its place
        start = end
    return found, only(bare, start, len(bare)) if start else text


def _command(text: str, tick: Tick) -> tuple[Statement, tuple[Command, ...]]:
    """The one statement of a piece of Coq or Lean, and what comes before it."""
    from p2p.syntax.read import commands

    found, rest = list[tuple[scripts.Span, tuple[Command, ...]]](), text
    for span, in_force in commands.statements(text):
        found += [(span, in_force)] if in_force is not None else []
        rest = rest[: span.start] + blank(rest[span.start : span.after]) + rest[span.after :]
    if found[1:]:
        reason = "this is a second statement: put several in a file, and use --file"
        raise ParseError(reason, text, found[1][0].start)
    other = re.search(r"\S", without_comments(rest))
    if other or not found:
        at = other.start() if other else len(text.rstrip())
        raise ParseError("expected a statement, such as Lemma or theorem", text, at)
    return commands.parse_command(text, found[0][0], tick), found[0][1]


def _statement(source: Source, tick: Tick) -> tuple[Statement, Source]:
    """The source gains what its own text declares."""
    if source.refusal:
        raise GoalError(source.refusal)
    check_length(text := source.text)
    if source.problem is not None or looks_like_tptp(text):
        return parse_tptp(text, tick, Path(source.path) if source.path else None)._replace(
            name=source.problem
        ), source
    if scripts.has_statement(text):
        statement, own = _command(visible(text), tick)
        return statement, source._replace(commands=source.commands + own)
    declarations, rest = split_declarations(text) if _MAY_DECLARE.search(text) else ([], text)
    if declarations and not rest.strip():
        raise ParseError("a goal must follow the declarations", text, len(text.rstrip()))
    source = source._replace(declarations=(*source.declarations, *declarations))
    source = source._replace(imports=source.imports + import_lines(text))
    return parse_statement(rest, tick, source.otherwise), source


def _goal(
    statement: Statement,
    source: Source,
    given: tuple[Given, ...],
    found: Telescope,
    classical: bool,
) -> Goal:
    given = _with(given, found.hypotheses, classical) if found.hypotheses else given
    spelt = *(each.type for each in given), found.conclusion
    written, theory = implying(spelt[:-1], found.conclusion), found.theory
    theory = theory if theory.classical == classical else replace(theory, classical=classical)
    about = statement.bound, len(found.hypotheses), statement.is_ambiguous, theory, Setting(spelt)
    rest = found.stated, statement.gloss, None, found.variables
    return Goal(source.text.strip(), statement.name, given, written, written, *about, *rest)


def _elaborated(statement: Statement, classical: bool, tick: Tick) -> Telescope:
    """Any statement but one of Coq's or Lean's."""
    elaborator = Elaborator(statement.dialect, statement.fail, tick)
    pairs = zip(statement.binders, statement.texts, strict=True)
    premises = [Given(name, text, elaborator.type(node)) for (name, node), text in pairs]
    if statement.gloss.is_respelt:
        premises = [x._replace(text=show_prop(x.type, "unicode")) for x in premises]
    conclusion, theory = elaborator.type(statement.conclusion), _CLASSICAL if classical else LOGIC
    return Telescope(premises, conclusion, theory, None, None, tuple(elaborator.variables))


def _with_individuals(goal: Goal) -> Goal:
    opaque, signature = goal.gloss.opaque, signature_of(goal.prop)
    return goal._replace(theory=replace(goal.theory, signature=signature, opaque=opaque))


def _first_order(
    source: Source, options: Sequence[str], classical: bool, tick: Tick, is_given: bool = False
) -> Goal | None:
    """A textbook's goal, unless a name in it is both an individual and a formula."""
    statement = parse_first_order(source.text, tick, source.otherwise)
    given = list[Given]()
    for text in options:
        own = parse_first_order(text.replace("::", ": "), tick)
        given.append(
            Given(
                own.name or "",
                text.rpartition(": ")[2].strip(),
                _elaborated(own, classical, tick).conclusion,
            )
        )
    found = _elaborated(statement, classical, tick)
    goal = _goal(statement, source, _with((), given, classical), found, classical)
    atoms = list(atomic(goal.prop))
    terms = subformulas(*(each for atom in atoms for each in atom.operands))
    is_higher = any(name_of(x)[0] == "#" for x in (*atoms, *(x for x in terms if x.operands)))
    is_mixed = {x for x in terms if not x.operands} & {*atoms} or any(not name_of(x) for x in terms)
    is_plain = not any(
        isinstance(x, Quantified) for x in subformulas(goal.prop)
    ) and "=" not in map(name_of, atoms)
    is_bare = not any(each.operands for each in terms) and all(
        name_of(x) == "=" or not x.operands for x in atoms
    )
    # `p & q = q & p`, `~~a = a` and `a = b` may each be meant as an equivalence.
    is_vague = any(re.fullmatch("[p-rA-Z]", name_of(x)) for x in terms)
    is_vague |= any(not each.operands for each in atoms)
    is_vague |= len(atoms) < 2 and (len(terms) > 1 or goal.prop not in atoms)
    is_vague &= is_bare and not (is_given or found.variables or "≠" in source.text)
    return None if is_higher or is_mixed or is_plain or is_vague else _with_individuals(goal)


def _rank_n(source: Source, classical: bool, tick: Tick) -> Goal | None:
    """A Haskell type with an inner `forall`, if it has nothing but variables and connectives."""
    statement = parse_rank_n(source.text, tick)
    goal = _goal(statement, source, (), _elaborated(statement, classical, tick), classical)
    if statement.constraints or any(
        x.operands or name_of(x)[0].isupper() for x in atomic(goal.prop)
    ):
        return None
    signature, opaque = Signature((TYPES,), {}, {}), ("a forall over types",)
    return goal._replace(theory=replace(goal.theory, signature=signature, opaque=opaque))


def _propositional(
    source: Source, hypotheses: Hypotheses, classical: bool, tick: Tick, classes: Collection[str]
) -> Goal:
    """Also a first-order goal of TPTP's, Coq's or Lean's, since those have one grammar each."""
    given, constants, declarations, imported, *_ = hypotheses
    statement, source = _statement(source, tick)
    if (dialect := statement.dialect) in ("coq", "lean"):
        if constants or imported.types:
            raise GoalError(
                "Coq and Lean goals take no imports or givens with a forall", "unsupported"
            )
        show = partial(show_prop, notation=dialect, tick=tick)
        found = telescope(statement, source.commands, given, show, tick)
        goal = unfolded(_goal(statement, source, given, found, classical), show, tick)
        other = found.first_order and _goal(statement, source, (), found.first_order, classical)
        return goal._replace(first_order=other)
    goal = _goal(
        statement, source, given, found := _elaborated(statement, classical, tick), classical
    )
    if dialect == "tptp":
        goal = goal._replace(text=show_prop(found.conclusion, "ascii", tick=tick))
        if found.variables or re.search(r"[\w']\(|=(?!>)", goal.text):
            return _with_individuals(goal)
        if not (given or constants or imported.types):
            return goal
    if statement.constraints or constants or imported.types:
        constraints = tuple(
            map(Elaborator(dialect, statement.fail, tick).type, statement.constraints)
        )
        goal = goal._replace(
            setting=Setting(goal.setting.spelt, constraints, constants, imported=imported)
        )
    goal = in_haskell(goal, statement, (*declarations, *source.declarations), classes, tick)
    if source.imports:
        brought = sources(goal.setting.arities, source.imports)
        goal = goal._replace(setting=goal.setting._replace(imports=brought))
    if opaque := statement.gloss.opaque:
        return goal._replace(theory=replace(goal.theory, opaque=opaque + goal.theory.opaque))
    return goal


def _read(
    source: Source, hypotheses: Hypotheses, classical: bool, tick: Tick, classes: Collection[str]
) -> Goal:
    text, other, complaint = source.text, None, None
    is_textbook = not (
        source.problem
        or source.refusal
        or source.declarations
        or hypotheses.declarations
        or hypotheses.imported.types
    )
    if (
        is_textbook
        and len(text) < _LONGEST_FIRST_ORDER
        and any(map(may_be_first_order, (text, *hypotheses.texts)))
        and not _OF_OTHERS.search(text)
        and not scripts.has_statement(text)
        and not looks_like_tptp(text)
    ):
        try:
            other = _first_order(source, hypotheses.texts, classical, tick)
        except ParseError as error:
            complaint = error
    if other and (other.variables or hypotheses.is_first_order):
        return other
    if hypotheses.is_first_order:
        raise complaint or GoalError("a first-order given needs a textbook's goal", "unsupported")
    try:
        goal = _propositional(source, hypotheses, classical, tick, classes)
    except ParseError as error:
        if not other and "quantifier" in error.reason and not hypotheses.texts and is_textbook:
            with suppress(ParseError):
                other = _rank_n(source, classical, tick)
        if other:
            return other
        raise (
            complaint if complaint and re.search(r"[∀∃]|\\forall|\\exists", text) else error
        ) from None
    return goal._replace(first_order=other) if other else goal


def read_goal(
    source: str | Source,
    hypotheses: Hypotheses | None = None,
    classical: bool = False,
    tick: Tick = no_limit,
    classes: Collection[str] = (),
) -> Goal:
    """Raises `GoalError`. The text of a TPTP problem becomes its formula in our own notation.

    `classes` are those whose methods a proof may use, though the goal does not mention them.
    """
    source = Source(source) if isinstance(source, str) else source
    try:
        return _read(source, hypotheses or Hypotheses(), classical, tick, classes)
    except RecursionError:
        raise GoalError("terms or binders stand too deep in each other", "too large") from None
