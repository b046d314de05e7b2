"""Engines `context` and `context-uniform`. They differ only in where the moves' costs come from."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING

from p2p.kernel.props import Prop, subformulas
from p2p.kernel.terms import size
from p2p.logic.formulas import Formulas
from p2p.logic.outcome import Search
from p2p.provers.sequent.merging import merged
from p2p.provers.sequent.moves import Moves
from p2p.provers.sequent.search import Costs, SequentSearch, uniform_costs
from p2p.provers.sequent.writing import write
from p2p.support.errors import P2PError
from p2p.support.limits import until

if TYPE_CHECKING:
    from p2p.learned.model import ContextNetwork

#: In distinct subformulas. A call of the network cannot be interrupted, and reads them all.
LARGEST = 10_000
#: A call scores up to this many sequents, as far as their formulas come to no more than `_ROWS`.
_BATCH, _ROWS = 4, 2000
#: After the first proof: how unlikely a smaller one may be, and the effort spent on it.
_NATS, _EXPANSIONS, _VISITS = 4, 30, 1000
#: A proof that was found in time may take this much longer to be written out.
_WRITING_SECONDS = 0.05
#: Memory: a shared subproof is written at each use, so a term can be exponential in the search.
_MOST_NODES = 1_000_000


def batch_for(formulas: Formulas) -> int:
    return min(_BATCH, max(_ROWS // len(formulas), 1))


def find_proof(
    goal: Prop,
    network: ContextNetwork | None,
    deadline: float,
    expansions: float = math.inf,
    nodes: float = _MOST_NODES,
) -> Search:
    """An expansion tries the moves of one sequent, and `expansions` limits those for a first proof.

    A proof of more than about `nodes` nodes is not written out.
    """
    if len(subformulas(goal)) > LARGEST:
        raise P2PError(
            f"engine context takes goals of up to {LARGEST:,} distinct subformulas: "
            "use engine auto or decide"
        )
    formulas, found, tick, guide = Formulas(goal), Search(), until(deadline), None
    if network:
        from p2p.learned.guide import NetworkCosts  # loads NumPy

        guide = NetworkCosts(network, formulas)
    costs: Costs = guide or uniform_costs
    search = SequentSearch(Moves(formulas), costs, batch_for(formulas) if guide else 1, tick)
    with suppress(TimeoutError):
        if search.prove(expansions):
            search.shorten(_NATS, _EXPANSIONS, _VISITS)
    if search.root.proof and search.root.proof.size <= nodes:
        with suppress(TimeoutError):
            found.proof = write(formulas, search.root.proof, until(deadline + _WRITING_SECONDS))
    if search.root.proof:
        most = size(found.proof) - 1 if found.proof else nodes
        found.proof = merged(formulas, search.root.proof, most, tick) or found.proof
    found.expansions, found.guide_seconds = search.expansions, guide.seconds if guide else 0.0
    return found
