"""Engine `auto`: the proofs that a programmer would write, and `decide` for everything else.

1. The ranked search looks for the best proof. If it finds none, the goal goes to `decide`.
2. The search of engine `context` looks for a smaller one. For a large proof, it loads its network.
3. If no second proof has been seen, or a list is wanted, the search for distinct proofs runs.

A goal with recursive types, classes or a forall is more than logic, and gets a search for programs.

All of these but `decide` are the one search of `p2p/provers/sequent`, with different objectives.
"""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from p2p.api.models import load_network
from p2p.api.reasons import always_inhabited, why_not_refuted
from p2p.kernel.props import Implies, implying, subformulas
from p2p.kernel.terms import CaseSum, Term, size, subterms
from p2p.logic.formulas import ALWAYS, Formulas
from p2p.logic.goal import Goal
from p2p.logic.inference import annotate
from p2p.logic.outcome import Outcome
from p2p.logic.variables import with_lambdas
from p2p.provers.sequent.calculus import Moves
from p2p.provers.sequent.procedure import search_by_hand, small_proof
from p2p.provers.sequent.ranking import Contender, Ranking, unused_arguments
from p2p.support.limits import until
from p2p.syntax.base import NOT_SEARCHED

if TYPE_CHECKING:
    from p2p.learned.model import ContextNetwork

#: In nodes. A larger goal is not ranked. People write small functions, and care most about those.
_LARGEST, _SMALL = 600, 60
#: Expansions for a smaller proof.
_SHORTER = 400
#: The nodes that a proof must have for a smaller one to be sought, with the network and without.
_WITH_NETWORK, _WITHOUT = 80, 20
#: In distinct subformulas. On a larger goal each call of the network is too slow.
_MOST_FORMULAS = 600
#: Loading the network cannot be interrupted, so it does not begin with less time than this.
_LOADING_SECONDS = 0.5
#: Steps for each proof of a list.
_LISTING = 20_000


class _Effort(NamedTuple):
    """Steps for a first proof, for the best one, and for a second."""

    first: int
    best: int
    second: int


_IF_SMALL, _IF_LARGE = _Effort(400, 1000, 1000), _Effort(200, 50, 40)


@cache
def _network() -> ContextNetwork:
    from p2p.learned.model import ContextNetwork

    return load_network(ContextNetwork, "context")


def _decide(goal: Goal, deadline: float) -> Outcome:
    from p2p.provers.sat.procedure import decide  # loads the SAT library

    return decide(goal.prop, deadline)


def _shorter(proof: Term, table: Formulas, deadline: float, is_decided: bool) -> Outcome:
    """A smaller proof than this one, if looking for one is likely to pay."""
    nodes, tick = size(proof), until(deadline)
    limits, outcome = {"expansions": _SHORTER, "nodes": nodes - 1}, Outcome()
    if nodes >= _WITH_NETWORK and deadline - time.monotonic() >= _LOADING_SECONDS:
        from p2p.learned.guide import prove_with_network

        outcome = replace(prove_with_network(table, _network(), tick, **limits), engine="context")
        if outcome.proof or outcome.expansions < _SHORTER:
            return outcome
    has_cases = nodes >= _WITHOUT and any(isinstance(node, CaseSum) for node in subterms(proof))
    if has_cases or (is_decided and not outcome.engine):
        by_hand = small_proof(search_by_hand(table, tick), **limits)
        spent = outcome.expansions + by_hand.expansions
        return replace(outcome, proofs=by_hand.proofs, engine="context-uniform", expansions=spent)
    return outcome


def _early(deadline: float) -> float:
    """Better proofs are looked for only so long that they can still be checked and printed."""
    return deadline - min(0.2 * (deadline - time.monotonic()), 1)


def _as_far_as_it_goes() -> suppress:
    """What was found stands if the time runs out, or a term is too deep for `Behaviours` to run."""
    return suppress(TimeoutError, RecursionError)


def _contender(goal: Goal, proof: Term) -> Contender:
    typed = annotate(goal.prop, with_lambdas(proof, len(goal.given)))
    return Contender(unused_arguments(typed, len(goal.given)), size(typed), proof)


def _beyond_logic(goal: Goal, deadline: float, listed: int | None) -> Outcome:
    """A search for a program comes between the two things that logic can still do for the goal."""
    from p2p.provers.programs.procedure import programs

    early = _early(deadline)
    granted = implying(always_inhabited(goal)[::-1], goal.prop)
    decided = _decide(goal._replace(prop=granted), deadline)
    if decided.countermodel and not why_not_refuted(goal, decided.countermodel, "auto"):
        return replace(decided, double_negation=None)
    own = {name for name, _, _ in goal.setting.constants}
    found = programs(goal, until(early), listed or 1, NOT_SEARCHED - own)
    if found.proofs:
        return found
    is_late = time.monotonic() >= early
    outcome = decided if decided.countermodel else _in_logic(goal, deadline, listed)
    if is_late and not outcome.proofs:
        raise TimeoutError
    return replace(outcome, expansions=outcome.expansions + found.expansions)


def auto(goal: Goal, deadline: float, listed: int | None = None) -> Outcome:
    """Up to `listed` proofs and one more, to show that there are more."""
    return (_in_logic if goal.is_propositional else _beyond_logic)(goal, deadline, listed)


def _in_logic(goal: Goal, deadline: float, listed: int | None) -> Outcome:
    nodes = goal.prop.size
    if nodes > _LARGEST and len(subformulas(goal.prop)) > _MOST_FORMULAS:
        return _decide(goal, deadline)
    early = _early(deadline)
    is_small = nodes <= _SMALL and isinstance(goal.prop, Implies)
    table, effort = Formulas(goal.prop), _IF_SMALL if is_small else _IF_LARGE
    ranking = Ranking(Moves(table), len(goal.given), until(early))
    decided = shorter = Outcome()
    if nodes <= _LARGEST and table.truth[table.goal] == ALWAYS:
        with _as_far_as_it_goes():
            ranking.find_best(effort.best, effort.first)
    if not ranking.found:
        decided = _decide(goal, deadline)
    with _as_far_as_it_goes():
        if decided.proof and is_small:
            ranking.find_best(effort.best, 5 * effort.first)
        if proof := ranking.found[0].term if ranking.found else decided.proof:
            shorter = _shorter(proof, table, early, not ranking.found)
            if shorter.proof:
                ranking.add([_contender(goal, shorter.proof)])
        if len(ranking.found) == 1:
            ranking.find_others(1, effort.second, effort.first)
        if ranking.found and listed:
            ranking.find_others(listed, _LISTING * (4 + listed), _LISTING)
    expansions = ranking.expansions + decided.expansions + shorter.expansions
    if not ranking.found:
        return replace(decided, expansions=expansions, guide_seconds=shorter.guide_seconds)
    return Outcome(
        tuple(each.term for each in ranking.found),
        exhaustive=bool(listed) and ranking.is_whole,
        engine=shorter.engine if ranking.found[0].term is shorter.proof else None,
        expansions=expansions,
        guide_seconds=shorter.guide_seconds,
    )
