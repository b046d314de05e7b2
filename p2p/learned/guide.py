"""The context network as the costs of the search.

A move costs log(best / p), where p is its probability and best is that of the likeliest option. So
the likeliest is free, since a long proof has many choices between equally good moves.
"""

from __future__ import annotations

import time
from collections.abc import Sequence

import numpy as np

from p2p.learned.graphs import Graphs, Wiring, marks
from p2p.learned.model import ContextNetwork
from p2p.logic.formulas import Formulas
from p2p.provers.sequent.calculus import GIVE_UP
from p2p.provers.sequent.costs import Choice
from p2p.support.archive import Array

#: No move costs more, so that a network that is sure and wrong only delays a proof.
_DEAREST = 10.0
#: A call scores up to this many sequents, as far as their formulas come to no more than `_ROWS`.
_BATCH, _ROWS = 4, 2000


def options(choice: Choice) -> list[tuple[int, ...]]:
    """What the network chooses among: the moves, and last giving up."""
    _, goal, moves = choice
    return [*(move[:3] for move in moves), (GIVE_UP, goal, goal)]


class NetworkCosts:
    """`seconds` is the time spent in it, and `calls` how often the network ran."""

    def __init__(self, network: ContextNetwork, formulas: Formulas) -> None:
        self.network, self.formulas, self.seconds, self.calls = network, formulas, 0.0, 0
        self.batch = min(_BATCH, max(_ROWS // len(formulas), 1))
        self._copies: dict[int, tuple[Wiring, Array, Array]] = {}

    def _side_by_side(self, count: int) -> tuple[Wiring, Array, Array]:
        if count not in self._copies:
            table, starts = self.formulas, len(self.formulas) * np.arange(count)
            kinds = np.tile(table.kinds, count)
            lefts, rights = (np.add.outer(starts, s).ravel() for s in (table.lefts, table.rights))
            self._copies[count] = Wiring.of(kinds, lefts, rights), 256 * kinds, starts
        return self._copies[count]

    def __call__(self, choices: Sequence[Choice]) -> list[list[float]]:
        began = time.monotonic()
        wiring, kinds, starts = self._side_by_side(len(choices))
        graphs = Graphs.of(
            wiring,
            kinds + marks(self.formulas, [choice[:2] for choice in choices]),
            starts,
            np.array([goal for _, goal, _ in choices]),
            np.array([len(moves) + 1 for _, _, moves in choices]),
            np.array([option for choice in choices for option in options(choice)]),
        )
        logits = self.network(graphs)
        costs = np.fmin(logits.max(axis=1, keepdims=True) - logits, _DEAREST).tolist()
        self.seconds += time.monotonic() - began
        self.calls += 1
        return [row[: len(moves)] for row, (_, _, moves) in zip(costs, choices, strict=True)]
