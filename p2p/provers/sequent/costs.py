"""Move costs that need no network. `p2p/learned/guide.py` has the network's."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from p2p.logic.formulas import Formulas
from p2p.provers.sequent.calculus import Move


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
    def __init__(self, table: Formulas) -> None:
        self.table = table

    def __call__(self, choices: Sequence[Choice]) -> list[list[float]]:
        return [
            [
                1e-4
                * sum(
                    1 if g is None else 0 if (context | gain) >> g & 1 else 3
                    for g, _, gain in move.premises
                )
                for move in moves
            ]
            for context, goal, moves in choices
        ]
