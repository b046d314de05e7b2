r"""Rebuilding a proof so that the branches of a `case` meet again, where that makes it smaller.

The calculus eliminates only hypotheses, so what follows a `case` is repeated in each branch. In the
paper's normal forms a `case` may itself be applied or taken apart, and that need be written once:

    \x -> case x of { Left f -> f a; Right f -> f a }
    \x -> (case x of { Left f -> f; Right f -> f }) a

So the search runs again, on moves in which h ⇒ T is a premise of its own: a subject. A subject is
proved like any goal, but not by an introduction. That makes far more moves, so only the hypotheses
that the first proof needed are let into a context.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from p2p.kernel.terms import Rule
from p2p.logic.formulas import AND, IMPLIES, OR, Formulas, members
from p2p.provers.sequent.calculus import CASES, Derivation, Move, Moves, Premise
from p2p.provers.sequent.contexts import Facts
from p2p.provers.sequent.costs import free
from p2p.provers.sequent.objectives import Smallest
from p2p.provers.sequent.search import Search
from p2p.support.limits import Tick, no_limit

_STEPS = 1500


def _needed(table: Formulas, proof: Derivation) -> int:
    """The formulas that the proof uses as hypotheses, or passes through on the way to them."""
    found, seen, todo = 0, set[int](), [proof]
    while todo:
        if id(step := todo.pop()) not in seen:
            seen.add(id(step))
            found |= step.uses
            todo += step.premises
            if step.move and step.move.variable is not None:
                formula = step.move.hypothesis
                while formula != step.move.target:
                    found |= 1 << (formula := table.rights[formula])
    pairs = (n for n, kind in enumerate(table.kinds) if kind == AND and table.parts[n] & found)
    return found | sum(1 << n for n in pairs)


class _Means:
    """The eliminations of the `needed` formulas, and the contexts that have been made of those."""

    def __init__(self, moves: Moves, needed: int) -> None:
        self.moves, self.needed, table = moves, needed, moves.formulas
        self.contexts: dict[tuple[type, int], _Meeting] = {}
        self.calls: defaultdict[int, list[Move]] = defaultdict(list)  # by what they give
        self.cases: list[Move] = []
        self.wanted = cache(self._wanted)
        for n in members(needed):
            if table.kinds[n] == IMPLIES:
                call = Move(Rule.App, n, table.rights[n], (Premise(n), Premise(table.lefts[n])))
                self.calls[call.target].append(call)
            elif table.kinds[n] in CASES:
                self.cases.append(
                    Move(CASES[table.kinds[n]], n, n, (Premise(n), *moves.branches(n)))
                )

    def _wanted(self, goal: int) -> int:
        """What a proof of `goal` could have a use for."""
        table, before = self.moves.formulas, 0
        found = table.positive[goal] | table.falsity & self.needed
        while found != before:
            before = found
            for result, calls in self.calls.items():
                for call in calls if table.results[result] & found else ():
                    found |= table.positive[table.lefts[call.hypothesis]]
        return found


class _Meeting(Facts):
    def __init__(self, means: _Means, formulas: int = 0) -> None:
        super().__init__(means.moves, formulas)
        self.means, self.results = means, 0
        for n in members(formulas):
            self.truth &= self.table.truth[n]
            self.results |= self.table.results[n]

    def _cases_for(self, goal: int) -> Iterator[Move]:
        """Those in which every branch learns something of use."""
        results, new = self.table.results, self.means.needed & ~self.formulas
        for move in self.means.cases:
            if (
                move.target != goal
                and self.results >> move.target & 1
                and all(
                    any(
                        new >> n & 1 and results[n] & self.means.wanted(goal)
                        for n in branch.assumed
                    )
                    for branch in move.premises[1:]
                )
            ):
                yield move

    def moves_to(self, goal: int) -> list[Move]:
        return [
            *self.moves.introductions(goal),
            *self.means.calls.get(goal, ()),
            *self._cases_for(goal),
        ]

    def enter(self, move: Move, place: int) -> Facts:
        kind = _Subject if not place and move.rule in (Rule.App, *CASES.values()) else _Meeting
        formulas = self.formulas | move.premises[place].gain & self.means.needed
        if (inner := self.means.contexts.get((kind, formulas))) is None:
            inner = self.means.contexts[kind, formulas] = kind(self.means, formulas)
        return inner


class _Subject(_Meeting):
    """Its goal is going to be eliminated, so it must come from a hypothesis."""

    def moves_to(self, goal: int) -> list[Move]:
        if not self.results >> goal & 1:
            return []
        cases = (m for m in self._cases_for(goal) if self.table.results[m.target] >> goal & 1)
        return [*self.means.calls.get(goal, ()), *cases]


def merged(
    moves: Moves, proof: Derivation, room: float, tick: Tick = no_limit
) -> Derivation | None:
    """A proof of the same goal with at most `room` nodes, if one is found in time."""
    needed = _needed(moves.formulas, proof)
    if not any(moves.formulas.kinds[n] == OR for n in members(needed)):
        return None
    search = Search(_Meeting(_Means(moves, needed)), free, tick)
    search.steps = _STEPS
    with suppress(TimeoutError):
        search.run(Smallest(), 0, room)
    return next(iter(search.root.found), None)
