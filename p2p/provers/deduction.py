"""The shortest proof in the textbook's rules, counted in the lines of a Fitch proof.

It searches normal deductions, as Sieg and Byrnes's intercalation calculus does (1998): a formula is
introduced, or is taken out of a hypothesis by eliminations, or in classical logic is proved
indirectly. The limit on lines rises until there is a proof, and truth tables rule most steps out.

A hypothesis is known by its formula, so its `Ref` has the formula's number. Each node has its type.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial, reduce
from itertools import count, filterfalse, permutations
from operator import and_
from typing import NamedTuple

from p2p.kernel.props import (
    FALSE,
    TRUE,
    And,
    Atom,
    Data,
    Exists,
    Forall,
    Implies,
    Or,
    Prop,
    instance,
    negation,
)
from p2p.kernel.quantifiers import sides
from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Em,
    Gen,
    Inst,
    Left,
    Pair,
    Ref,
    Refl,
    Rewrite,
    Right,
    Term,
    Unit,
    Unpack,
    Witness,
)
from p2p.kernel.theory import Theory
from p2p.logic.datatypes import type_of
from p2p.logic.formulas import ALWAYS, Formulas, equivalent_pair
from p2p.provers import samples
from p2p.provers.first_order.proofs import assuming
from p2p.provers.individuals import Individuals, in_scope, is_mark, opened, replaced
from p2p.support.limits import Tick

Facts = frozenset[Prop]
_Terms = tuple[tuple[Prop, Prop], ...]
_Build = Callable[..., Term]


class Deduction(NamedTuple):
    lines: int
    term: Term


class _Need(NamedTuple):
    """A formula, or a subproof that ends in it. `marks` bring new names into scope."""

    goal: Prop
    assumed: Prop | None = None
    marks: Facts = frozenset()

    def inside(self, facts: Facts) -> Facts:
        return facts.union(self.marks, [self.assumed] if self.assumed else ())


class _Move(NamedTuple):
    """It takes so many `lines` besides those of its `needs`, from whose terms it builds its own."""

    lines: int
    needs: tuple[_Need, ...]
    build: _Build


@dataclass
class _State:
    """No proof has fewer than `least` lines."""

    least: float
    moves: list[_Move] | None = None
    best: Deduction | None = None


def _then(move: _Move, needs: Sequence[_Need], build: _Build, lines: int = 1) -> _Move:
    """One more rule, whose first premise is what the move gives."""

    def whole(*terms: Term) -> Term:
        return build(move.build(*terms[: len(move.needs)]), *terms[len(move.needs) :])

    return _Move(move.lines + lines, (*move.needs, *needs), whole)


class Search:
    """`formulas` must have every hypothesis and goal. `closed` has the subproofs that cost nothing.

    Each of those is an implication, and stands in a term as a hypothesis does, with a name below 0.
    """

    def __init__(
        self, formulas: Sequence[Prop], theory: Theory, tick: Tick, names: Sequence[str] = ()
    ) -> None:
        self._individuals = theory.signature and Individuals(theory.signature, names)
        if theory.signature:
            self._samples, self._always = samples.Samples(), samples.ALWAYS
        else:
            table, self._always = Formulas(*formulas), ALWAYS
            self._truth = {x: table.truth[number] for x, number in table.numbers.items()}
        self._is_classical, self._tick, numbers = theory.classical, tick, count(1)
        #: For each formula that has been assumed, those that its subproofs were to end in.
        self.aims = defaultdict[Prop, dict[Prop, None]](dict)
        self.name: Callable[[Prop], int] = cache(lambda _: next(numbers))
        self._results = cache(
            lambda x, terms: list(self._taken_apart(x, _Move(0, (), partial(self.ref, x)), terms))
        )
        self._states: dict[tuple[Facts, Prop], _State] = {}
        self._closed: Collection[Prop] = ()

    def ref(self, formula: Prop) -> Term:
        return Ref(self.name(formula), type=formula)

    def _true(self, formula: Prop) -> int:
        """The rows of the truth table. A formula that is new is the negation of one that is not."""
        if self._individuals:
            return self._always if is_mark(formula) else self._samples.truth(formula)
        if (rows := self._truth.get(formula)) is None:
            rows = 0 if formula is FALSE else ALWAYS ^ self._true(formula.operands[0])
        return rows

    def _half(self, side: int, whole: Term) -> Term:
        halves = type_of(whole).operands
        names = tuple(map(self.name, halves))
        return CasePair(whole, self.ref(halves[side]), names=names, type=halves[side])

    def _taken_apart(
        self, formula: Prop, move: _Move, terms: _Terms
    ) -> Iterator[tuple[Prop, _Move]]:
        """Each formula that eliminations can get out of this one. ↔E needs no ∧E before it."""
        self._tick()
        yield formula, move
        if isinstance(formula, Forall):
            for each in (x for x, sort in terms if sort is formula.domain):
                own = instance(formula.body, each)
                yield from self._taken_apart(
                    own, _then(move, (), partial(Inst, each, type=own)), terms
                )
        elif isinstance(formula, Implies):
            result = partial(App, type=formula.right)
            yield from self._taken_apart(
                formula.right, _then(move, [_Need(formula.left)], result), terms
            )
        elif isinstance(formula, And):
            is_free = bool(equivalent_pair(formula))
            for side, half in enumerate(formula.operands):
                step = _then(move, (), partial(self._half, side), not is_free)
                yield from list(self._taken_apart(half, step, terms))[is_free:]

    def _function(self, formula: Prop, body: Term) -> Term:
        return Abs(body, names=(self.name(formula.operands[0]),), type=formula)

    def _cases(self, goal: Prop, subject: Term, left: Term, right: Term) -> Term:
        names = tuple(map(self.name, type_of(subject).operands))
        return CaseSum(subject, left, right, names=names, type=goal)

    def _indirectly(self, goal: Prop, falsity: Term) -> Term:
        middle = Em(goal, type=Or(goal, negation(goal)))
        return self._cases(goal, middle, self.ref(goal), Absurd(falsity, type=goal))

    def _opened(self, facts: Facts, formula: Prop, goal: Prop) -> tuple[Atom, Prop, Facts]:
        """A new name for a quantifier's variable, the body with that, and its mark."""
        assert self._individuals
        name, (sort, body) = self._individuals.new(facts, formula, goal), formula.operands
        return name, instance(body, name), frozenset([in_scope(name, sort)])

    def _unpacked(self, name: Atom, fact: Prop, subject: Term, body: Term) -> Term:
        return Unpack(name.name, subject, body, names=(self.name(fact),), type=body.type)

    def _rewritings(
        self, equation: Prop, move: _Move, goal: Prop, terms: _Terms
    ) -> Iterator[_Move]:
        """=E, for one occurrence of a side in an atom, or for all."""
        sorts = dict(terms)
        for old, new in permutations(sides(equation)):
            for which in ({0}, {1}, range(goal.size)) if old is not new and new in sorts else ():
                if (before := replaced(goal, new, old, which)) is not goal:
                    motive = Forall(sorts[new], replaced(goal, new, Atom("#0"), which))
                    yield _then(move, [_Need(before)], partial(Rewrite, motive, type=goal))

    def _introductions(self, facts: Facts, goal: Prop, terms: _Terms) -> Iterator[_Move]:
        if pair := equivalent_pair(goal):

            def both(*bodies: Term) -> Term:
                return Pair(*map(self._function, goal.operands, bodies), type=goal)

            yield _Move(1, (_Need(*pair[::-1]), _Need(*pair)), both)
        elif isinstance(goal, Implies):
            yield _Move(1, (_Need(goal.right, goal.left),), partial(self._function, goal))
        elif isinstance(goal, And):
            yield _Move(1, tuple(map(_Need, goal.operands)), partial(Pair, type=goal))
        elif isinstance(goal, Or):
            for side, half in zip((Left, Right), goal.operands, strict=True):
                yield _Move(1, (_Need(half),), partial(side, type=goal))
        elif isinstance(goal, Forall):
            name, own, marks = self._opened(facts, goal, goal)
            yield _Move(1, (_Need(own, None, marks),), partial(Gen, name.name, type=goal))
        elif isinstance(goal, Exists):
            for each in (x for x, sort in terms if sort is goal.domain):
                yield _Move(
                    1, (_Need(instance(goal.body, each)),), partial(Witness, each, type=goal)
                )
        elif len({*sides(goal)}) == 1:
            yield _Move(1, (), partial(Refl, type=goal))
        elif goal is TRUE:
            yield _Move(1, (), partial(Unit, type=TRUE))

    def _moves(self, facts: Facts, goal: Prop) -> Iterator[_Move]:
        terms = self._individuals.known(facts, goal) if self._individuals else ()
        known = sorted(filterfalse(is_mark, facts), key=self.name)
        results = [each for x in known for each in self._results(x, terms)]
        yield from (move for result, move in results if result is goal)
        yield from self._introductions(facts, goal, terms)
        for result, move in results:
            if result is FALSE and goal is not FALSE:
                yield _then(move, (), partial(Absurd, type=goal))
            elif isinstance(result, Or) and facts.isdisjoint(result.operands):
                needs = [_Need(goal, each) for each in result.operands]
                yield _then(move, needs, partial(self._cases, goal))
            elif isinstance(result, Exists) and opened(result) not in facts:
                name, own, marks = self._opened(facts, result, goal)
                need = _Need(goal, own, marks | {opened(result)})
                yield _then(move, [need], partial(self._unpacked, name, own))
            elif sides(result) and type(goal) is Data and result is not goal:
                yield from self._rewritings(result, move, goal, terms)
        is_plain = not (isinstance(goal, Implies) or equivalent_pair(goal) or goal is FALSE)
        is_begun = Implies(negation(goal), FALSE) in self._closed
        if self._is_classical and (is_begun or (is_plain and negation(goal) not in facts)):
            yield _Move(1, (_Need(FALSE, negation(goal)),), partial(self._indirectly, goal))

    def _state(self, facts: Facts, goal: Prop) -> _State:
        if (state := self._states.get((facts, goal))) is None:
            if goal in facts:
                state = _State(0, None, Deduction(0, self.ref(goal)))
            else:
                against = reduce(and_, map(self._true, facts), self._always) & ~self._true(goal)
                state = _State(math.inf if against else 1)
            self._states[facts, goal] = state
        return state

    def _least(self, facts: Facts, need: _Need) -> float:
        """A subproof has its assumption, and at least one more line."""
        goal, assumed, marks = need
        if not assumed:
            return self._state(facts | marks if marks else facts, goal).least
        if self._closed and Implies(assumed, goal) in self._closed:
            return 0
        self.aims[assumed][goal] = None
        return 1 + max(1, self._state(need.inside(facts), goal).least)

    def _met(self, facts: Facts, need: _Need, most: float) -> Deduction | None:
        goal, assumed, _ = need
        if not assumed:
            return self._within(need.inside(facts), goal, most)
        if self._closed and (whole := Implies(assumed, goal)) in self._closed:
            known = Ref(-self.name(whole), type=whole)
            return Deduction(0, App(known, self.ref(assumed), type=goal))
        found = self._within(need.inside(facts), goal, most - 1)
        return found and Deduction(1 + max(1, found.lines), found.term)

    def _tried(self, facts: Facts, move: _Move, most: float) -> Deduction | float:
        """Or else the fewest lines that it might take."""
        self._tick()
        least, terms = [self._least(facts, each) for each in move.needs], []
        for place, need in enumerate(move.needs):
            if (spare := most - move.lines - sum(least)) < 0:
                break
            found = self._met(facts, need, least[place] + spare)
            least[place] = found.lines if found else self._least(facts, need)
            if not found:
                break
            terms.append(found.term)
        lines = move.lines + sum(least)
        is_done = len(terms) == len(least) and lines <= most
        return Deduction(int(lines), move.build(*terms)) if is_done else lines

    def _within(self, facts: Facts, goal: Prop, most: float) -> Deduction | None:
        state = self._state(facts, goal)
        while not state.best and state.least <= most:
            if state.moves is None:
                state.moves = list(self._moves(facts, goal))
            limit, further, kept = state.least, math.inf, []
            state.least += 1  # so that a circle back to this state ends at once
            for move in state.moves:
                if isinstance(found := self._tried(facts, move, limit), Deduction):
                    state.least, state.best = found.lines, found
                    break
                further = min(further, found)
                kept += [move] * (found < math.inf)
            else:
                state.least, state.moves = max(state.least, further), kept
        return state.best if state.best and state.best.lines <= most else None

    def shortest(
        self, facts: Collection[Prop], goal: Prop, most: int, closed: Collection[Prop] = ()
    ) -> Deduction | None:
        """None if it would take more than `most` lines."""
        if closed != self._closed:
            self._states, self._closed = {}, closed
        for each in facts:  # in this order, so that the answer is the same on every run
            self.name(each)
        return self._within(frozenset(facts), goal, most)

    def closed_term(self, term: Term, facts: Sequence[Prop], closed: Sequence[Prop] = ()) -> Term:
        """With a lambda for each of these."""
        bound = [*((self.name(x), x) for x in facts), *((-self.name(x), x) for x in closed)]
        for name, formula in reversed(bound):
            term = assuming(name, formula, term)
        return term
