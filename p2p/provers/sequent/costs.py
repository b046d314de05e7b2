"""Move costs that need no network. `p2p/learned/guide.py` has the network's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from p2p.logic.formulas import AND, ATOM, IMPLIES, OR, members
from p2p.provers.sequent.calculus import Move, Moves


class Choice(NamedTuple):
    """A set of hypotheses, a goal, and the moves to choose among."""

    context: int
    goal: int
    moves: list[Move]


#: For each choice, the cost of each of its moves. An infinite one is never tried.
Costs = Callable[[Sequence[Choice]], Sequence[Sequence[float]]]


def free(choices: Sequence[Choice]) -> list[list[float]]:
    """Nothing costs anything, so one pass tries it all."""
    return [[0.0] * len(moves) for _, _, moves in choices]


def by_depth(choices: Sequence[Choice]) -> list[list[float]]:
    """An elimination costs 1, so the budget is how many may stand inside each other."""
    return [
        [move.variable is not None and bool(move.premises) for move in moves]
        for _, _, moves in choices
    ]


class ByHand:
    """The best order that we could write: easiest premises first, and then fewest open branches.

    A premise weighs an estimate of the steps from the context to its goal, as in the additive
    heuristic of planning (Bonet and Geffner, 2001). From `a`, `a -> b` and `b -> c | d`, the
    formula a is 0 steps away, b is 1 and `c | d` is 2. Since c holds in just one branch, it is
    `_BRANCH` steps further.

    The costs are far below a unit of budget, so they only order the moves of a single pass.
    """

    #: These were tuned on practice goals. No estimate is above `_FAR`.
    _BRANCH, _FAR, _ROUNDS = 6, 12, 2

    def __init__(self, moves: Moves) -> None:
        self.moves, self.table = moves, moves.formulas
        self._steps = lru_cache(maxsize=64)(self._estimate)
        self._rule = cache(self._as_rule)

    def _as_rule(self, hypothesis: int) -> tuple[list[int], list[tuple[int, int]]]:
        """Its arguments, and what it then gives, each with the steps that this takes."""
        table, arguments = self.table, []
        while table.kinds[hypothesis] == IMPLIES:
            arguments.append(table.lefts[hypothesis])
            hypothesis = table.rights[hypothesis]
        gives = [(part, 1) for part in members(table.parts[hypothesis])]
        if table.kinds[hypothesis] == OR:
            gives += [(side[hypothesis], 1 + self._BRANCH) for side in (table.lefts, table.rights)]
        return arguments, gives

    def _estimate(self, context: int) -> list[int]:
        table, steps, known = self.table, [self._FAR] * len(self.table), members(context)
        for formula in known:
            steps[formula] = 0
        rules = list(map(self._rule, known))
        for _ in range(self._ROUNDS):
            for arguments, gives in rules:
                if (needed := sum([steps[each] for each in arguments])) < self._FAR:
                    for formula, more in gives:
                        steps[formula] = min(steps[formula], needed + more)
            for formula, kind in enumerate(table.kinds):
                if kind < ATOM and steps[formula]:
                    a, b = steps[table.lefts[formula]], steps[table.rights[formula]]
                    built = 1 + (a + b if kind == AND else min(a, b) if kind == OR else b)
                    steps[formula] = min(steps[formula], built)
        return steps

    def _ends_at_once(self, context: int, goal: int) -> bool:
        return bool(context & (1 << goal | self.table.falsity)) or any(
            all(context >> (premise.goal or 0) & 1 for premise in move.premises)
            for move in self.moves.applications(context, goal)
        )

    def _weight(self, context: int, goal: int, move: Move) -> int:
        weight = 0
        for wanted, _, gain in move.premises:
            if wanted is None:
                weight += not self._ends_at_once(context | gain, goal)
            elif not (context | gain) >> wanted & 1:
                weight += 1 + self._steps(context | gain)[wanted]
        return weight

    def __call__(self, choices: Sequence[Choice]) -> list[list[float]]:
        return [
            [1e-6 * self._weight(context, goal, move) for move in moves]
            for context, goal, moves in choices
        ]
