"""From the clauses that refute a world to a term.

Each lemma is proved once, for all values of its names, and stands before the proof that uses it.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterable, Mapping
from functools import cache

from p2p.kernel.props import Implies, Prop
from p2p.kernel.terms import Abs, Absurd, CaseSum, Gen, Let, Ref, Term, Unpack
from p2p.provers.first_order import proofs
from p2p.provers.first_order.grounding import FALSITY, Ground
from p2p.provers.first_order.plans import Plan, Planner, Split, repeated
from p2p.provers.first_order.worlds import Lemma
from p2p.provers.sat import solver as sat
from p2p.support.limits import Recursion, evaluate


class Writer:
    """A variable's `Ref` has its number. That of a lemma comes after them all."""

    def __init__(
        self, ground: Ground, lemmas: Mapping[int, Lemma], hypotheses: Collection[int]
    ) -> None:
        self._ground, self._lemmas, self._hypotheses = ground, lemmas, hypotheses
        self._values, self._names = cache(self._value), itertools.count(len(ground.formulas))
        #: The name of each lemma that has been used, and not proved yet.
        self._wanted = dict[int, int]()

    def _ref(self, x: int) -> Term:
        return Ref(x, type=self._ground.formulas[x])

    def _core(self, facts: Collection[int], target: int, count: int) -> list[int]:
        """Few of the first so many clauses that give the target."""
        first, tick = len(self._ground.formulas), self._ground.tick
        literals = (
            [
                -first - n,
                *self._ground.clauses[n].conclusions,
                *(-x for x in self._ground.clauses[n].needs),
            ]
            for n in range(count)
        )
        units, core = (
            [[-FALSITY], [-target], *([x] for x in facts)],
            list(range(first, first + count)),
        )
        with sat.incremental([*literals, *units], tick) as solver:
            for _ in range(4):
                assert not sat.solve(solver, core, tick), "the search has refuted this"
                core = (solver.get_core() or [])[::-1]
        return sorted(x - first for x in core)

    def _facts(self, premises: Iterable[int]) -> list[int]:
        """Without the guards that say only that a name is in scope."""
        return [x for x in premises if x not in self._ground.names or self._ground.names[x].fact]

    def _applied(self, lemma: Term, premises: Iterable[int], guards: Iterable[int]) -> Term:
        individuals = [self._ground.names[each].atom for each in sorted(guards)]
        return proofs.applied(proofs.at(lemma, individuals), *map(self._ref, self._facts(premises)))

    def _closed(self, premises: Iterable[int], guards: Iterable[int], term: Term) -> Term:
        for x in reversed(self._facts(premises)):
            term = proofs.assuming(x, self._ground.formulas[x], term)
        for x in sorted(guards, reverse=True):
            term = proofs.for_all(*self._ground.names[x][:2], term)
        return term

    def _value(self, number: int) -> Term:
        premises, guards, (x,), build = self._ground.clauses[number]
        if build:
            return build(*map(self._ref, self._facts(premises)))
        whole = self._closed(premises, guards, self._ref(x))
        self._wanted[number] = name = next(self._names)
        return self._applied(Ref(name, type=whole.type), premises, guards)

    def _step(self, number: int, body: Term) -> Term:
        premises, _, (x,), _ = self._ground.clauses[number]
        if name := self._ground.names.get(x):
            return Unpack(name.atom.name, self._ref(premises[0]), body, names=(x,), type=body.type)
        if type(body) is Ref and body.name == x:
            return self._values(number)
        return Let(self._values(number), body, names=(x,), type=body.type)

    def _term(self, plan: Plan, goal: Prop, shared: Mapping[Split, Term]) -> Recursion[Term]:
        self._ground.tick()
        if isinstance(plan.end, Split):
            term = shared.get(plan.end) or (yield self._by_cases(plan.end, goal, shared))
        elif (term := self._ref(plan.end)).type is not goal:
            term = Absurd(term, type=goal)
        for number in reversed(plan.steps):
            term = self._step(number, term)
        return term

    def _by_cases(self, split: Split, goal: Prop, shared: Mapping[Split, Term]) -> Recursion[Term]:
        (subject,), _, sides, _ = self._ground.clauses[split.clause]
        left = yield self._term(split.branches[0], goal, shared)
        right = yield self._term(split.branches[1], goal, shared)
        return CaseSum(self._ref(subject), left, right, names=sides, type=goal)

    def _proof(self, assumed: Collection[int], target: int, count: int) -> Term:
        """A split that is used more than once becomes a lemma."""
        ground, facts = self._ground, dict.fromkeys([0, *self._hypotheses, *assumed])
        numbers: Iterable[int] = range(count)
        if not Planner(ground.clauses, numbers, target, ground.tick).chain(facts):
            numbers = self._core([*facts][1:], target, count)
        plan = Planner(ground.clauses, numbers, target, ground.tick).plan(facts)
        goal, shared, lemmas = (
            ground.formulas[target],
            dict[Split, Term](),
            list[tuple[int, Term]](),
        )
        for split in repeated(plan):
            guards = frozenset[int]().union(*map(ground.scope_of, split.needs)) - facts.keys()
            premises = sorted(split.needs - facts.keys() | guards)
            value = self._closed(premises, guards, evaluate(self._by_cases(split, goal, shared)))
            lemmas.append((name := next(self._names), value))
            shared[split] = self._applied(Ref(name, type=value.type), premises, guards)
        term = evaluate(self._term(plan, goal, shared))
        for name, value in reversed(lemmas):
            term = Let(value, term, names=(name,), type=goal)
        return term

    def _lemma(self, lemma: Lemma) -> Term:
        body = self._proof([*lemma.premises, lemma.inside], lemma.target, lemma.clauses)
        if type(whole := self._ground.formulas[lemma.conclusion]) is Implies:
            body = Abs(body, names=(lemma.inside,), type=whole)
        else:
            body = Gen(self._ground.names[lemma.inside].atom.name, body, type=whole)
        return self._closed(lemma.premises, lemma.guards, body)

    def written(self, target: int) -> Term:
        term = self._proof((), target, len(self._ground.clauses))
        while self._wanted:  # a lemma uses only those before it
            name = self._wanted.pop(number := max(self._wanted))
            term = Let(self._lemma(self._lemmas[number]), term, names=(name,), type=term.type)
        return term
