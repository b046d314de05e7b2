"""The steps of a normal proof. A sequent is a context, which is a set of formulas, and a goal.

A move is an introduction, or a hypothesis applied to arguments. What that gives is the goal itself,
or is taken apart by cases, or is absurd. Nothing else is ever eliminated, so no β redex can arise.

Invariant: a context holds the parts of each conjunction in it, so taking those apart is no move.
"""

from __future__ import annotations

from typing import NamedTuple

from p2p.kernel.terms import Rule
from p2p.logic.formulas import AND, FALSITY, IMPLIES, OR, Formulas, members

#: What a network chooses among: the paper's rules, then `absurd`, and then giving a sequent up.
ABSURD, GIVE_UP = len(Rule), len(Rule) + 1
RULES = GIVE_UP + 1

_CASES = {AND: Rule.CasePair, OR: Rule.CaseSum, FALSITY: ABSURD}


class Move(NamedTuple):
    """`target` is what `hypothesis` gives. An introduction has its goal as both."""

    rule: int
    hypothesis: int
    target: int
    #: For each premise, the set that its context gains, and its goal or else None for the same.
    premises: tuple[tuple[int, int | None], ...] = ()
    #: The nodes that it adds to those of the premises' proofs.
    size: int = 1


#: A context, a goal, and the moves to choose among.
Choice = tuple[int, int, list[Move]]


class Moves:
    def __init__(self, formulas: Formulas) -> None:
        self.formulas, kinds, rights = formulas, formulas.kinds, formulas.rights
        #: For each formula, the implications that give it, and what it gives in the end.
        self._givers, self._ends = [0] * len(formulas), list(range(len(formulas)))
        implications = [number for number, kind in enumerate(kinds) if kind == IMPLIES]
        for number in reversed(implications):
            self._givers[rights[number]] |= self._givers[number] | 1 << number
        for number in implications:
            self._ends[number] = self._ends[rights[number]]
        self._subjects = sum(1 << n for n, end in enumerate(self._ends) if kinds[end] in _CASES)
        self._made: dict[tuple[int, int | None], Move] = {}
        self._useful: dict[int, list[Move]] = {}

    def _elimination(self, hypothesis: int, goal: int | None) -> Move:
        """The move that applies `hypothesis` until it gives `goal`, or without one, takes cases."""
        if move := self._made.get((hypothesis, goal)):
            return move
        table, target = self.formulas, hypothesis
        premises: list[tuple[int, int | None]] = []
        while target != goal and table.kinds[target] == IMPLIES:
            premises.append((0, table.lefts[target]))
            target = table.rights[target]
        rule = _CASES[table.kinds[target]] if goal is None else Rule.App
        size = 1 + len(premises) + (goal is None)
        left, right = table.parts[table.lefts[target]], table.parts[table.rights[target]]
        if rule == Rule.CaseSum:
            premises += (left, None), (right, None)
        elif rule == Rule.CasePair:
            premises.append((left | right, None))
        move = self._made[hypothesis, goal] = Move(rule, hypothesis, target, tuple(premises), size)
        return move

    def applications(self, context: int, goal: int) -> list[Move]:
        return [self._elimination(each, goal) for each in members(context & self._givers[goal])]

    def cases(self, context: int) -> list[Move]:
        return [self._elimination(each, None) for each in members(context & self._subjects)]

    def introductions(self, goal: int) -> list[Move]:
        table = self.formulas
        kind, left, right = table.kinds[goal], table.lefts[goal], table.rights[goal]
        if kind == IMPLIES:
            return [Move(Rule.Abs, goal, goal, ((table.parts[left], right),))]
        if kind == AND:
            return [Move(Rule.Pair, goal, goal, ((0, left), (0, right)))]
        sides = ((Rule.Left, left), (Rule.Right, right)) if kind == OR else ()
        return [Move(rule, goal, goal, ((0, side),)) for rule, side in sides]

    def _useful_cases(self, context: int) -> list[Move]:
        """Those in which every branch learns something, and whose subject is not at hand."""
        if (found := self._useful.get(context)) is None:
            found = self._useful[context] = [
                move
                for move in self.cases(context)
                if all(gain & ~context for gain, goal in move.premises if goal is None)
                and (move.target == move.hypothesis or not context >> move.target & 1)
            ]
        return found

    def at(self, context: int, goal: int) -> list[Move]:
        """The moves that the search tries. If the sequent has a proof, one of them leads to it."""
        found = self.applications(context, goal) + self.introductions(goal)
        if self.formulas.kinds[goal] != IMPLIES:
            return found + [move for move in self._useful_cases(context) if move.target != goal]
        # Cases can wait until after the lambda, unless they give the function itself.
        results = self.formulas.results
        if any(results[each] >> goal & 1 for each in members(context & self._subjects)):
            cases = self._useful_cases(context)
            found += [move for move in cases if results[move.target] >> goal & 1]
        return found
