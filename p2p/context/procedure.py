"""Engines `context` and `context-uniform`. They differ only in where the moves' costs come from."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from p2p.context.formulas import Formulas
from p2p.context.moves import Moves
from p2p.context.search import Costs, SequentSearch, uniform_costs
from p2p.context.writing import write
from p2p.errors import P2PError
from p2p.logic.limits import until
from p2p.logic.props import Prop, subformulas
from p2p.search.outcome import Search

if TYPE_CHECKING:
    from p2p.models.context import ContextNetwork

#: In distinct subformulas. A call of the network cannot be interrupted, and reads them all.
LARGEST = 10_000
#: A call scores up to this many sequents, as far as their formulas come to no more than `_ROWS`.
_BATCH, _ROWS = 4, 2000
#: After the first proof: how unlikely a smaller one may be, and the expansions spent on it.
_NATS, _EXPANSIONS = 4, 30


def batch_for(formulas: Formulas) -> int:
    return min(_BATCH, max(_ROWS // len(formulas), 1))


def find_proof(goal: Prop, network: ContextNetwork | None, deadline: float) -> Search:
    """`expansions` counts the sequents whose moves were tried."""
    if len(subformulas(goal)) > LARGEST:
        raise P2PError(
            f"engine context takes goals of up to {LARGEST:,} distinct subformulas: "
            "use engine auto or decide"
        )
    formulas, found, tick, guide = Formulas(goal), Search(), until(deadline), None
    if network:
        from p2p.context.guide import NetworkCosts  # loads NumPy

        guide = NetworkCosts(network, formulas)
    costs: Costs = guide or uniform_costs
    search = SequentSearch(Moves(formulas), costs, batch_for(formulas) if guide else 1, tick)
    with suppress(TimeoutError):
        if first := search.prove():
            found.proof = write(formulas, first, tick)
            search.shorten(_NATS, _EXPANSIONS)
            if search.root.proof and search.root.proof is not first:
                found.proof = write(formulas, search.root.proof, tick)
    found.expansions, found.guide_seconds = search.expansions, guide.seconds if guide else 0.0
    return found
