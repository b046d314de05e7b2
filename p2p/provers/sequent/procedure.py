"""The search for one small proof: engines `context` and `context-uniform`.

First any proof is found, then a smaller one near it, and last the branches of its `case`s are made
to meet.
"""

from __future__ import annotations

import math
from contextlib import suppress

from p2p.logic.formulas import Formulas
from p2p.logic.outcome import Outcome
from p2p.provers.sequent.calculus import Derivation, Moves
from p2p.provers.sequent.contexts import Facts
from p2p.provers.sequent.costs import ByHand
from p2p.provers.sequent.merging import merged
from p2p.provers.sequent.objectives import Objective, Smallest
from p2p.provers.sequent.search import UNITS, Search
from p2p.support.limits import Tick

#: After the first proof: how much a smaller one may cost beyond it, and the effort spent on that.
_NATS, _EXPANSIONS, _STEPS = 4, 30, 1000
#: Memory: a shared subproof is written at each use, so a term can be exponential in the search.
MOST_NODES = 1_000_000


def first_proof(search: Search, expansions: float = math.inf) -> Derivation | None:
    """Within so many expansions. Raises what the search's `tick` raises."""
    search.most_expansions, budget, step, before = expansions, UNITS, UNITS // 2, 0
    while search.run(Objective(), budget) and not search.root.found:
        # Passes should grow geometrically, so that going over old ground costs little.
        if search.expansions < 1.2 * before:
            step += 1 + step // 2
        elif search.expansions > 2 * before:
            step = max(step // 2, 1)
        budget, before = budget + step, search.expansions
    return next(iter(search.root.found), None)


def shorten(search: Search, nats: int, expansions: int, steps: float = math.inf) -> None:
    """Try for a smaller proof than the root's, straying from it by moves that cost `nats`."""
    search.most_expansions, search.steps = search.expansions + expansions, steps
    for budget in range(1, nats + 1):
        if not search.run(Smallest(), budget * UNITS):
            break


def search_by_hand(table: Formulas, tick: Tick) -> Search:
    return Search(Facts(moves := Moves(table)), ByHand(moves), tick)


def small_proof(search: Search, expansions: float = math.inf, nodes: float = MOST_NODES) -> Outcome:
    """A proof of at most so many `nodes`. `expansions` limits the search for the first."""
    with suppress(TimeoutError):
        if first_proof(search, expansions):
            shorten(search, _NATS, _EXPANSIONS, _STEPS)
    for proof in search.root.found:
        assert isinstance(context := search.root.context, Facts)
        proof = merged(context.moves, proof, min(proof.size - 1, nodes), search.tick) or proof
        if proof.size <= nodes:
            return Outcome((proof.term,), expansions=search.expansions)
    return Outcome(expansions=search.expansions)
