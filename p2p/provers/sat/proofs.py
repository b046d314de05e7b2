"""From derivations to a term, with indices and with a type on every node.

A fact or a lemma that is used once is written in its place, and one that is used again gets a
`let`. So the term is no larger than the graph of steps, and is written in one pass.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from math import inf
from typing import Any

from p2p.kernel.props import FALSE, Prop, implying
from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Left,
    Let,
    Pair,
    Right,
    Term,
    Unit,
    Var,
)
from p2p.provers.sat.clauses import (
    APPLY,
    CONSTANT,
    DERIVED,
    LEFT,
    PAIR,
    PART,
    RIGHT,
    UNIT,
    Problem,
    Step,
)
from p2p.provers.sat.derivations import Derivation, Lemma
from p2p.provers.sat.facts import Facts
from p2p.support.limits import Recursion, Tick, evaluate, ticking

#: The steps that are yet to be written in their one place, by their conclusions.
_Pending = dict[int, Step]
_BUILD: dict[str, Callable[..., Term]] = {PAIR: Pair, LEFT: Left, RIGHT: Right, UNIT: Unit}


class _Uses:
    """The lemmas and settled facts that a result rests on."""

    def __init__(self, facts: Facts, tick: Tick) -> None:
        self.settled, self._tick = dict(facts.settled), tick
        self.lemmas: dict[Lemma, int] = {}
        self.facts: set[int] = set()
        #: The settled facts that are used inside a lemma.
        self.inside: set[int] = set()

    def add(self, branches: Sequence[Derivation], wanted: Sequence[int] = ()) -> None:
        todo, facts, lemmas = list(branches), list(wanted), self.lemmas
        while todo or facts:
            self._tick()
            steps: Sequence[Step] = ()
            if todo:
                steps = (branch := todo.pop()).steps
                if branch.settled:
                    self.inside.update(branch.settled)
                    facts += branch.settled
            elif (fact := facts.pop()) not in self.facts:
                self.facts.add(fact)
                if step := self.settled[fact]:
                    steps = (step,)
                    facts += step.premises
            for step in steps:
                if type(step) is Lemma:
                    lemmas[step] = uses = lemmas.get(step, 0) + 1
                    if uses == 1:
                        todo += step.branches


class _Writer:
    def __init__(self, problem: Problem, shared: dict[Lemma, int], tick: Tick) -> None:
        self.problem, self.formulas, self.tick = problem, problem.formulas, tick
        #: The variable of the function that each lemma with several uses has become.
        self.shared: dict[Any, int] = shared
        #: Where each fact is bound, counting binders from the root, and what each binder hides.
        self.levels = [-1] * len(problem.formulas)
        self.scope: list[tuple[int, int]] = []

    def bind(self, variable: int) -> None:
        self.scope.append((variable, self.levels[variable]))
        self.levels[variable] = len(self.scope) - 1

    def unbind(self, depth: int) -> None:
        while len(self.scope) > depth:
            variable, self.levels[variable] = self.scope.pop()

    def name(self, variable: int) -> Var:
        return Var(len(self.scope) - 1 - self.levels[variable], type=self.formulas[variable])

    def function(
        self, branch: Derivation, prop: Prop, inside: Collection[int] = ()
    ) -> Recursion[Term]:
        """A lambda for each that `branch` assumes, around its steps."""
        types = [prop]
        for _ in branch.assumed:
            types.append(types[-1].operands[1])
        term = yield from self.block(branch, types.pop(), inside)
        while types:
            self.tick()
            term = Abs(term, type=types.pop())
        return term

    def _used_once(self, branch: Derivation, inside: Collection[int]) -> Collection[int]:
        """What a lemma uses in its branches counts as used again."""
        uses, pairs = [branch.result], set[int]()
        for step in reversed(branch.steps):
            if step.reason is PART:
                pairs.update(step.premises)
            elif type(step.premises) is set:
                uses += 2 * [each.conclusion for each in branch.steps[: branch.steps.index(step)]]
                break
            else:
                uses += step.premises
                if step.reason is DERIVED and step not in self.shared:
                    uses += step.premises
        uses += pairs
        if len(once := set(uses)) < len(uses):
            once = {fact for fact, count in Counter(uses).items() if count == 1}
        return once.difference(inside) if inside else once

    def block(
        self, branch: Derivation, prop: Prop, inside: Collection[int] = ()
    ) -> Recursion[Term]:
        self.tick()
        depth, steps, result = len(self.scope), branch.steps, branch.result
        for variable in branch.assumed:
            self.bind(variable)
        once = self._used_once(branch, inside) if len(steps) > 1 else (result,)
        pending: _Pending = {}
        binders: list[tuple[type[Let | CasePair], Term]] = []
        opened: set[int] = set()
        for step in steps:
            if step.reason is PART:
                [pair] = step.premises
                if pair not in opened:
                    opened.add(pair)
                    inner = pending.pop(pair, None)
                    subject = (yield self.value(inner, pending)) if inner else self.name(pair)
                    binders.append((CasePair, subject))
                    for part in self.formulas[pair].operands:
                        self.bind(self.problem.variables[part])
            elif step.conclusion in once:
                pending[step.conclusion] = step
            else:
                binders.append((Let, (yield self.value(step, pending))))
                self.bind(step.conclusion)
        term = (
            (yield self.value(pending[result], pending)) if result in pending else self.name(result)
        )
        if term.type is FALSE is not prop:
            term = Absurd(term, type=prop)
        for binder, value in reversed(binders):
            self.tick()
            term = binder(value, term, type=prop)
        self.unbind(depth)
        self.tick()
        return term

    def value(self, step: Step, pending: _Pending) -> Recursion[Term]:
        prop, reason, premises = self.formulas[step.conclusion], step.reason, step.premises
        if type(step) is Lemma:
            if step in self.shared:
                reason, premises = APPLY, (self.shared[step], *premises)
            elif not step.subject:
                return (yield from self.function(step.branches[0], prop))
            else:
                left = yield from self.block(step.branches[0], prop)
                right = yield from self.block(step.branches[1], prop)
                return CaseSum(self.name(step.subject), left, right, type=prop)
        self.tick()
        if reason is CONSTANT:
            return (yield from self._constant(step, pending))
        parts: list[Term] = []
        for x in premises:
            parts.append((yield self.value(pending[x], pending)) if x in pending else self.name(x))
        self.tick()
        if reason is APPLY:
            term = parts[0]
            for argument in parts[1:]:
                term = App(term, argument, type=term.type and term.type.operands[1])
            return term
        return _BUILD[reason](*parts, type=prop)

    def _constant(self, step: Step, pending: _Pending) -> Recursion[Term]:
        [kept], depth, types = step.premises, len(self.scope), [self.formulas[step.conclusion]]
        for _ in self.problem.implications[step.conclusion].assumed:
            self.bind(0)
            types.append(types[-1].operands[1])
        term = (yield self.value(pending[kept], pending)) if kept in pending else self.name(kept)
        self.unbind(depth)
        for prop in reversed(types[:-1]):
            term = Abs(term, type=prop)
        return term


def write_proof(facts: Facts, derive: Callable[[Lemma], Derivation], tick: Tick) -> Term:
    """Once the target is reached. `derive` gives a promised lemma its branch, from the `facts`."""
    problem, uses = facts.problem, _Uses(facts, tick)
    uses.add((), [result := facts.reached(problem.target)])
    for lemma, moment in facts.promised[::-1]:
        if lemma in uses.lemmas:
            facts.rewind(moment)
            lemma.branches = (derive(lemma),)
            uses.add(lemma.branches)
    timed: list[tuple[tuple[float, ...], Step]] = [
        ((place, inf), step)
        for place, (fact, step) in enumerate(ticking(uses.settled.items(), tick))
        if step and fact in uses.facts
    ]
    shared, formulas = {}, problem.formulas
    for lemma, count in uses.lemmas.items():
        if count > 1:
            tick()
            prop = implying([formulas[x] for x in lemma.premises], formulas[lemma.conclusion])
            shared[lemma] = name = problem.fresh(prop)
            copy = Lemma((), lemma.conclusion, DERIVED, lemma.branches, lemma.subject)
            branch = Derivation([*lemma.premises], [copy], lemma.conclusion)
            timed.append((lemma.time, Lemma((), name, DERIVED, (branch,))))
    timed.sort(key=lambda pair: pair[0])
    whole = Derivation(problem.hypotheses, [step for _, step in timed], result)
    inside = uses.inside | {*shared.values()}
    return evaluate(_Writer(problem, shared, tick).function(whole, problem.goal, inside))
