"""Engine `context`: the order by hand begins, and on a hard goal the network takes turns with it.

A call of the network costs as much as several expansions, so an easy goal is proved without it.
The two orders go astray on different goals, and the first to find a proof gives the answer.

Invariant: turns are counted in steps, so the answer does not depend on the machine's speed. Up to
its first proof, the search by hand does just what `context-uniform` does.
"""

from __future__ import annotations

from dataclasses import replace

from p2p.learned.guide import NetworkCosts
from p2p.learned.model import ContextNetwork
from p2p.logic.formulas import Formulas
from p2p.logic.outcome import Outcome
from p2p.provers.sequent.procedure import MOST_NODES, first_proof, search_by_hand, small_proof
from p2p.provers.sequent.search import Search
from p2p.support.limits import Tick

#: The steps by hand before the network's first turn. Each later turn comes after twice as many.
_EASY = 1000
#: By the end of a turn, the network has had one expansion for so many steps by hand. They take
#: about as long.
_SHARE = 8


def prove_in_turns(table: Formulas, network: ContextNetwork, tick: Tick) -> Outcome:
    costs, steps, turn = NetworkCosts(network, table), 0, _EASY

    def step() -> None:
        nonlocal steps, turn
        tick()
        steps += 1
        if steps == turn and not by_hand.root.found:
            turn *= 2
            if (proof := first_proof(guided, steps // _SHARE)) and proof.size <= MOST_NODES:
                raise TimeoutError  # which ends the search by hand

    by_hand = search_by_hand(table, step)
    guided = Search(by_hand.root.context, costs, tick, costs.batch)
    outcome = small_proof(by_hand, nodes=MOST_NODES)
    # A proof by hand may be too large to write out, and the network's are often smaller.
    if not outcome.proofs and (guided.root.found or by_hand.root.found):
        outcome = small_proof(guided, nodes=MOST_NODES)
    expansions = by_hand.expansions + guided.expansions
    return replace(outcome, expansions=expansions, guide_seconds=costs.seconds)
