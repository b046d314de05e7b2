"""First-order goals: the procedure of `provers/first_order`, and then a proof as a book has it."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace

from p2p.kernel.terms import Term
from p2p.kernel.theory import Theory
from p2p.logic.goal import Goal
from p2p.logic.outcome import Outcome
from p2p.logic.variables import close
from p2p.provers.deduction import Search
from p2p.provers.first_order.procedure import settle
from p2p.support.limits import Tick, at_most, until

#: The most nodes of a goal that gets a short proof, and the steps and lines of the search for one.
_LARGEST, _STEPS, _LINES = 150, 30_000, 60


def _short(goal: Goal, theory: Theory, tick: Tick) -> Term | None:
    search = Search([goal.prop], theory, tick)
    with suppress(TimeoutError):
        if found := search.shortest(goal.hypotheses, goal.conclusion, _LINES):
            return close(search.closed_term(found.term, goal.hypotheses))
    return None


def answer(goal: Goal, deadline: float) -> Outcome:
    """A Haskell type with an inner `forall` has only the short search, and is never refuted."""
    theory, now = goal.theory, time.monotonic()
    early = until(now + 0.8 * (deadline - now))
    if goal.is_rank_n:
        proof = _short(goal, theory, at_most(20 * _STEPS, early))
        return Outcome((proof,) if proof else (), engine="first-order")
    outcome = settle(goal.prop, theory, deadline)
    if outcome.proof and goal.prop.size <= _LARGEST:
        for each in dict.fromkeys([False, theory.classical]):
            if proof := _short(goal, replace(theory, classical=each), at_most(_STEPS, early)):
                return replace(outcome, proofs=(proof,))
    return outcome
