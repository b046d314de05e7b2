"""Whether a user's term fits a goal, and what its holes must prove."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple, NoReturn, cast

from p2p.api.explanation import shown
from p2p.api.result import HoleJson
from p2p.kernel.props import Data, Prop, substitute
from p2p.kernel.terms import (
    Abs,
    Absurd,
    Constant,
    Construct,
    Em,
    Left,
    Match,
    Pair,
    Right,
    Term,
    Unit,
    Var,
    binds,
    children,
    subterms,
)
from p2p.kernel.theory import names_in
from p2p.logic.declarations import selectors_of, types_in
from p2p.logic.expressions import Expressions
from p2p.logic.goal import Goal
from p2p.logic.inference import infer
from p2p.logic.loops import rewritten
from p2p.logic.unification import resolve, unknowns
from p2p.logic.variables import close, indexed
from p2p.logic.vocabulary import Vocabulary
from p2p.syntax.read.terms import prelude, read_term
from p2p.syntax.write.props import as_written

_SORTS = {Abs: "a function", Pair: "a pair", Left: "a sum", Right: "a sum", Unit: "()"}
_SORTS[Em] = "of the form a | ~a"


class Fit(NamedTuple):
    term: Term
    holes: list[HoleJson]


def _levels(term: Term) -> Iterator[tuple[int | None, ...]]:
    """For each of `subterms(term)`, the names that are bound above it, outermost first."""
    todo: list[tuple[int | None, ...]] = [()]
    for node in subterms(term):
        yield (above := todo.pop())
        names = iter(node.names or [None] * sum(binds(node)))
        todo += [(*above, *islice(names, count)) for count in binds(node)][::-1]


class _Attempt:
    """One reading of the text: of the goal as it was written, or of its proposition."""

    def __init__(self, goal: Goal, text: str, is_typed: bool) -> None:
        own = (t for each in goal.setting.declarations if not each.module for t in types_in(each))
        has_lists = not {"[]", "NonEmpty"}.isdisjoint(names_in(goal.written, *own))
        selectors = selectors_of(goal.setting.declarations) if is_typed else {}
        vocabulary = Vocabulary(goal.theory, is_typed, selectors, is_typed and has_lists)
        node, self.tokens = read_term(text)
        self.goal, self.prop = goal, goal.written if is_typed else goal.prop
        is_haskell = is_typed and not (goal.written is goal.prop and goal.is_propositional)
        self.show: Callable[[Prop], str] = as_written if is_haskell else shown
        self.elaborator = Expressions(self.tokens.fail, vocabulary, prelude)
        self._infer(self.elaborator.term(node, goal.given_names))
        if not self.typing.fits and (copied := self.elaborator.generalised(self.term)):
            self._infer(copied)
        if self.typing.fits and (void := {id(node) for node in self._empty_cases_on_void()}):
            self._infer(
                rewritten(self.term, lambda x: Absurd(*children(x)) if id(x) in void else None)
            )

    def _infer(self, term: Term) -> None:
        self.term, self.nodes = term, list(subterms(term))
        self.typing = infer(indexed(term), self.prop, theory=self.goal.theory)

    def _subject_type(self, place: int) -> Prop:
        return resolve([self.typing.types[place + 1]], unknowns(self.prop))[0]

    def _empty_cases_on_void(self) -> Iterator[Term]:
        for place, node in enumerate(self.nodes):
            if isinstance(node, Match) and not node.patterns:
                yield from [node] * (not isinstance(self._subject_type(place), Data))

    def _fail(self, place: int, reason: str) -> NoReturn:
        """A node that a pattern or a Prelude name stands for has no place, so take one before."""
        places = (self.elaborator.places.get(id(node)) for node in self.nodes[place::-1])
        self.tokens.fail(reason, next((each.at for each in places if each), 0))

    def _mismatch(self) -> NoReturn:
        node, wanted = indexed(self.term)[last := len(self.typing.types) - 1], self.typing.types[-1]
        have = self.typing.contexts[last][-1 - node.index] if isinstance(node, Var) else wanted
        if isinstance(node, Match):
            self._fail(last, "this calls itself on a field of another type")
        need, found = map(self.show, resolve([wanted, have], unknowns(self.prop)))
        if isinstance(node, Constant):
            found = self.show(self.goal.theory.constants[node.name].type)
        if isinstance(node, Construct):
            what = f"is built with {node.constructor}"
        else:
            what = f"is {_SORTS[type(node)]}" if type(node) in _SORTS else f"has type {found}"
        if id(self.nodes[last]) not in self.elaborator.places:
            self._fail(last, f"a part of this {what}, but {need} is needed there")
        self._fail(last, f"this {what}, but {need} is needed here")

    def _check_the_rest(self) -> None:
        """What inference leaves out: constraints, and which types may be taken apart."""
        theory, typing = self.goal.theory, self.typing
        for place, types in typing.instances.items():
            variables, needs, _ = theory.constants[cast(Constant, self.nodes[place]).name]
            values = dict(zip(variables, resolve(types, unknowns(self.prop)), strict=True))
            for need in (substitute(each, values) for each in needs):
                is_open = any(name[0] == "?" for name in names_in(need))
                if not theory.holds(need) and not (is_open and typing.contexts):
                    self._fail(
                        place, f"this needs {as_written(need)}, which the goal does not give"
                    )
        for place, node in enumerate(self.nodes):
            if isinstance(node, Match):
                cases = theory.constructors(whole := self._subject_type(place)) or {}
                fields = (cases[x.constructor][n] for x in node.patterns for n, _ in x.calls)
                if not all(theory.recursion_on(whole, field, whole) for field in fields):
                    self._fail(place, "recursion may go only through a list or a Maybe")
                if not node.patterns and theory.constructors(whole) != {}:
                    self._fail(
                        place, f"this case has no branch, but {as_written(whole)} has values"
                    )
                if isinstance(whole, Data) and not theory.can_open(whole.name):
                    self._fail(
                        place, f"{whole.name} may be negative in itself, so it cannot be opened"
                    )

    def holes(self) -> list[HoleJson]:
        if not self.typing.fits:
            self._mismatch()
        self._check_the_rest()
        contexts, found = self.typing.contexts, dict[int, HoleJson]()
        flat = (
            t for at, context in contexts.items() for t in (self.typing.types[at], *context[::-1])
        )
        types = iter(resolve(flat, unknowns(self.prop)))
        for at, levels in enumerate(_levels(self.term) if contexts else ()):
            if at in contexts:
                obligation, *known = map(self.show, islice(types, 1 + len(levels)))
                by_name = dict(zip(levels, known[::-1], strict=True))
                token, scope, _ = self.elaborator.places[id(self.nodes[at])]
                hole = HoleJson(
                    obligation=obligation,
                    context={
                        x: by_name[n] for x, n in scope[::-1] if n in by_name and " " not in x
                    },
                )
                if len(name := self.tokens.words[token]) > 1:
                    hole["name"] = name
                found.setdefault(token, hole)
        return [found[token] for token in sorted(found)]


def fit(goal: Goal, text: str, is_typed: bool) -> Fit:
    """To the goal as it was written, or else to its proposition. Raises `ParseError`."""
    attempt = _Attempt(goal, text, is_typed)
    return Fit(close(attempt.term), attempt.holes())
