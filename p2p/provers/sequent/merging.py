r"""Rebuilding a proof so that the branches of a `case` meet again, where that makes it smaller.

The search eliminates only hypotheses, so what follows a `case` is repeated in each branch. In the
paper's normal forms a `case` may itself be applied or taken apart, and that need be written once:

    \x -> case x of { Left f -> f a; Right f -> f a }
    \x -> (case x of { Left f -> f; Right f -> f }) a

This is dynamic programming over such terms, with just the eliminations that the proof made.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import count
from random import Random
from typing import NamedTuple

from p2p.kernel.terms import Abs, Absurd, App, CasePair, CaseSum, Left, Pair, Right, Term, Unit, Var
from p2p.logic.formulas import AND, ATOM, FALSITY, IMPLIES, OR, TRUTH, Formulas, members
from p2p.logic.named import Named, to_term
from p2p.provers.sequent.search import Proof
from p2p.support.limits import Tick, deep_recursion, no_limit

#: Effort, in sequents. Past it the proof stays as it is.
_STEPS = 5000
_VALUATIONS = 1024
_ALWAYS = (1 << _VALUATIONS) - 1


class _Plan(NamedTuple):
    """`formula` is what the node introduces or eliminates."""

    size: int
    node: type
    formula: int
    parts: tuple[_Plan, ...] = ()


def _needed(table: Formulas, proof: Proof) -> int:
    """The formulas that the proof uses as hypotheses, or passes through on the way to them."""
    found, seen, todo = 0, set[int](), [proof]
    while todo:
        if id(step := todo.pop()) not in seen:
            seen.add(id(step))
            found |= step.uses
            todo += step.premises
            if step.move and step.move.hypothesis != step.goal:
                formula = step.move.hypothesis
                while formula != step.move.target:
                    found |= 1 << (formula := table.rights[formula])
    pairs = (n for n, kind in enumerate(table.kinds) if kind == AND and table.parts[n] & found)
    return found | sum(1 << n for n in pairs)


def _truth_tables(table: Formulas) -> list[int]:
    """Values in fixed random valuations. A sequent that fails in one of them has no proof."""
    bits, values = Random(0).getrandbits, list[int]()
    for kind, left, right in zip(table.kinds, table.lefts, table.rights, strict=True):
        if kind == ATOM:
            values.append(bits(_VALUATIONS) | bits(_VALUATIONS // 2))
        elif kind in (FALSITY, TRUTH):
            values.append(_ALWAYS * (kind == TRUTH))
        else:
            a, b = values[left], values[right]
            values.append(a & b if kind == AND else a | b if kind == OR else _ALWAYS ^ a | b)
    return values


class _Planner:
    def __init__(self, table: Formulas, needed: int, tick: Tick) -> None:
        self.table, self.needed, self.tick = table, needed, tick
        self.values = _truth_tables(table)
        self.subjects = sum(1 << n for n in members(needed) if table.kinds[n] in (AND, OR, FALSITY))
        self.falsity = sum(1 << n for n in members(needed) if table.kinds[n] == FALSITY)
        self.functions: dict[int, list[int]] = {}
        for n in members(needed):
            if table.kinds[n] == IMPLIES:
                self.functions.setdefault(table.rights[n], []).append(n)
        self.contexts: dict[int, tuple[int, int]] = {}
        self.wanted: dict[int, int] = {}
        self.plans: dict[tuple[int, int, bool], _Plan | None] = {}

    def _about(self, context: int) -> tuple[int, int]:
        """The valuations in which it holds, and what its hypotheses can give."""
        if context not in self.contexts:
            holds, results = _ALWAYS, 0
            for n in members(context):
                holds, results = holds & self.values[n], results | self.table.results[n]
            self.contexts[context] = holds, results
        return self.contexts[context]

    def _wanted(self, goal: int) -> int:
        """What a proof of `goal` could have a use for."""
        if goal not in self.wanted:
            table, before = self.table, 0
            found = table.positive[goal] | self.falsity
            while found != before:
                before = found
                for result, functions in self.functions.items():
                    for function in functions if table.results[result] & found else ():
                        found |= table.positive[table.lefts[function]]
            self.wanted[goal] = found
        return self.wanted[goal]

    def best(self, context: int, goal: int, head: bool = False) -> _Plan | None:
        """A `head` is going to be eliminated, so it is not an introduction."""
        if context >> goal & 1:
            return _Plan(1, Var, goal)
        if (key := (context, goal, head)) in self.plans:
            return self.plans[key]
        holds, results = self._about(context)
        if holds & ~self.values[goal] or (head and not results >> goal & 1):
            return None
        self.tick()
        if len(self.plans) >= _STEPS:
            raise TimeoutError  # out of effort, which ends as being out of time does
        self.plans[key] = None  # so that a loop fails
        options = [] if head else self._introductions(context, goal)
        for function in self.functions.get(goal, ()):
            argument = context, self.table.lefts[function], False
            options += self._step(App, function, (context, function, True), argument)
        for subject in members(results & self.subjects):
            if subject != goal and (not head or self.table.results[subject] >> goal & 1):
                options += self._case(context, goal, subject)
        found = self.plans[key] = min(options, key=lambda plan: plan.size, default=None)
        return found

    def _step(self, node: type, formula: int, *premises: tuple[int, int, bool]) -> list[_Plan]:
        parts = []
        for premise in premises:
            if not (part := self.best(*premise)):
                return []
            parts.append(part)
        return [_Plan(1 + sum(part.size for part in parts), node, formula, tuple(parts))]

    def _introductions(self, context: int, goal: int) -> list[_Plan]:
        kind, left, right = self.table.kinds[goal], self.table.lefts[goal], self.table.rights[goal]
        if kind == IMPLIES:
            return self._step(Abs, goal, (context | self.needed & 1 << left, right, False))
        first, second = (context, left, False), (context, right, False)
        if kind == AND:
            return self._step(Pair, goal, first, second)
        if kind == OR:
            return self._step(Left, goal, first) + self._step(Right, goal, second)
        return self._step(Unit, goal) if kind == TRUTH else []

    def _case(self, context: int, goal: int, subject: int) -> list[_Plan]:
        table, new, head = self.table, self.needed & ~context, (context, subject, True)
        left, right = (
            new & 1 << part if table.results[part] & self._wanted(goal) else 0
            for part in (table.lefts[subject], table.rights[subject])
        )
        if table.kinds[subject] == FALSITY:
            return self._step(Absurd, subject, head)
        if table.kinds[subject] == AND and left | right:
            return self._step(CasePair, subject, head, (context | left | right, goal, False))
        if left and right:
            branches = (context | left, goal, False), (context | right, goal, False)
            return self._step(CaseSum, subject, head, *branches)
        return []


def _written(table: Formulas, plan: _Plan, tick: Tick) -> Named:
    fresh = count()

    def write(plan: _Plan, scope: dict[int, int]) -> Named:
        tick()
        node, parts = plan.node, plan.parts
        left, right = table.lefts[plan.formula], table.rights[plan.formula]
        x, y = next(fresh), next(fresh)
        if node is Var:
            return scope[plan.formula]
        if node is Abs:
            return Abs, x, write(parts[0], {left: x} | scope)
        if node is CasePair:
            return node, write(parts[0], scope), x, y, write(parts[1], {right: y, left: x} | scope)
        if node is CaseSum:
            first, second = write(parts[1], {left: x} | scope), write(parts[2], {right: y} | scope)
            return node, write(parts[0], scope), x, first, y, second
        return node, *(write(part, scope) for part in parts)

    return write(plan, {})


@deep_recursion()
def merged(table: Formulas, proof: Proof, nodes: float, tick: Tick = no_limit) -> Term | None:
    """A proof of the same goal with at most so many nodes, if one is found in time."""
    needed = _needed(table, proof)
    if any(table.kinds[n] == OR for n in members(needed)):
        with suppress(TimeoutError):
            plan = _Planner(table, needed, tick).best(0, table.goal)
            if plan and plan.size <= nodes:
                return to_term(_written(table, plan, tick), tick)
    return None
