"""An upper bound on how many different functions prove a goal.

When a list has that many proofs that are seen to differ, there is no other. The method follows
Scherer and Rémy, *Which simple types have a unique inhabitant?* (2015).

A type is first written as a product of factors `A1 → … → An → R`, by currying and by turning a
function on a sum into one function for each side. Then every sum that the hypotheses can give is
split, so that a proof is left to choose only a side or a hypothesis. `Bool -> Maybe Bool` is two
factors `Maybe Bool`, each with 1 + 2 proofs, so it has 9.

Invariant: the bound is never too low. Where counting is too hard, it is infinite.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from p2p.logic.formulas import ALWAYS, AND, ATOM, IMPLIES, OR, TRUTH, Formulas
from p2p.support.limits import Tick


class _Factor(NamedTuple):
    """`result` is an atom, a sum or falsity. No argument is a bare sum or bare falsity."""

    arguments: tuple[_Factor, ...]
    result: int
    truth: int


#: Each hypothesis, with how many of its applications have been split, if it gives a sum.
_Hypotheses = tuple[tuple[_Factor, int], ...]


def _product(counts: Iterable[float]) -> float:
    """It stops at the first factor that settles it. An infinite bound is never too low."""
    total = 1.0
    for number in counts:
        if not 0 < (total := total * number) < math.inf:
            break
    return total


def _all_true(factors: Iterable[_Factor]) -> int:
    truth = ALWAYS
    for factor in factors:
        truth &= factor.truth
    return truth


class _Counter:
    def __init__(self, table: Formulas, tick: Tick) -> None:
        self.table, self.tick = table, tick

    def factors(self, formula: int) -> tuple[_Factor, ...]:
        self.tick()
        kind, left, right = self.table[formula]
        if kind == AND:
            return self.factors(left) + self.factors(right)
        if kind != IMPLIES:
            return () if kind == TRUTH else (_Factor((), formula, self.table.truth[formula]),)
        results, found = self.factors(right), []
        for arguments in self.cases(self.factors(left)):
            missing = ALWAYS ^ _all_true(arguments)
            for more, result, truth in results:
                self.tick()
                found.append(_Factor(arguments + more, result, missing | truth))
        return tuple(found)

    def cases(self, factors: tuple[_Factor, ...]) -> Iterator[tuple[_Factor, ...]]:
        """The ways to have all of `factors`, with their bare sums split."""
        self.tick()
        for place, (arguments, result, _) in enumerate(factors):
            if not arguments and (kind := self.table.kinds[result]) != ATOM:
                for side in self.sides(result) if kind == OR else ():
                    yield from self.cases(factors[:place] + side + factors[place + 1 :])
                return
        yield factors

    def sides(self, either: int) -> list[tuple[_Factor, ...]]:
        return [self.factors(self.table.lefts[either]), self.factors(self.table.rights[either])]

    def proofs(self, known: _Hypotheses, goal: _Factor, above: tuple[int, ...]) -> float:
        """`above` has the atoms that wait for this goal. One that recurs may do so for ever."""
        self.tick()
        known += tuple((argument, 0) for argument in goal.arguments)
        truth, kinds = _all_true([factor for factor, _ in known]), self.table.kinds
        if truth & ~self.table.truth[goal.result]:
            return 0
        if not truth and self.table.falsity:  # contradictory hypotheses make all proofs equal
            return 1 if self.table.has_few_atoms else math.inf
        if goal.result in above:
            return math.inf
        for place, (factor, split) in enumerate(known):
            if (
                kinds[factor.result] == OR
                and (calls := self.calls(known, truth, factor, ())) > split
            ):
                if calls == math.inf:
                    return calls
                known = (*known[:place], (factor, split + 1), *known[place + 1 :])
                branches = self.cases((_Factor((), factor.result, 0),))
                return _product(
                    self.proofs(known, _Factor(new, goal.result, 0), above) for new in branches
                )
        if kinds[goal.result] == OR:
            ways = self.sides(goal.result)
        else:
            ways = [factor.arguments for factor, _ in known if factor.result == goal.result]
            above += (goal.result,)
        return sum(self.all_of(known, truth, goals, above) for goals in ways)

    def all_of(
        self, known: _Hypotheses, truth: int, goals: tuple[_Factor, ...], above: tuple[int, ...]
    ) -> float:
        if truth & ~_all_true(goals):
            return 0
        return _product(self.proofs(known, goal, above) for goal in goals)

    def calls(
        self, known: _Hypotheses, truth: int, function: _Factor, above: tuple[int, ...]
    ) -> float:
        """The ways to give it its arguments. Only atoms that are made of atoms are counted."""
        self.tick()
        if truth & ~_all_true(function.arguments):
            return 0
        if any(each.arguments or each.result in above for each in function.arguments):
            return math.inf
        return _product(
            sum(
                self.calls(known, truth, giver, (*above, atom))
                for giver, _ in known
                if giver.result == atom
            )
            for _, atom, _ in function.arguments
        )


def most_proofs(table: Formulas, tick: Tick) -> float:
    """The bound for the table's goal. It is infinite if `tick` raises."""
    counter = _Counter(table, tick)
    try:
        return counter.all_of((), ALWAYS, counter.factors(table.goal), ())
    except (TimeoutError, RecursionError):
        return math.inf
