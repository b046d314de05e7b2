"""The search for a program: passes of rising depth, until a good one is found or the steps end.

Invariant: the effort is counted in steps, so the answer does not depend on the machine's speed.
"""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from operator import attrgetter

from p2p.kernel.terms import Term
from p2p.logic.goal import Goal
from p2p.logic.inference import is_ambiguous
from p2p.logic.outcome import Outcome
from p2p.provers.programs.plans import Plans
from p2p.provers.programs.scope import Scope
from p2p.provers.sequent.calculus import Derivation
from p2p.provers.sequent.objectives import Ranked
from p2p.provers.sequent.search import UNITS, Search
from p2p.support.limits import Tick

#: Steps for a first program, then for one with no price, and then for a smaller one.
_PATIENCE, _STEPS, _LAST = 30_000, 25_000, 1500
_DEEPEST, _DEEPER = 40, 4


def programs(goal: Goal, tick: Tick, wanted: int, skipped: Collection[str]) -> Outcome:
    """Up to `wanted`, best first. The constants that are `skipped` are not tried."""
    names = [name for name in goal.theory.constants if name not in skipped]
    plans = Plans(goal.theory, names, tick)
    search = Search(Scope(plans, goal.written, len(goal.given)), plans.costs, tick, prune=False)
    search.steps, found, extra = _PATIENCE, dict[Term, Derivation](), 0
    was_good = False
    with suppress(TimeoutError):
        for depth in range(1, _DEEPEST):
            has_more = search.run(Ranked(12, 3), depth * UNITS, Ranked.LARGEST)
            for proof in search.root.found:
                if proof.term not in found and not is_ambiguous(
                    goal.written, proof.term, goal.theory
                ):
                    found[proof.term] = proof
            if found and not extra:
                search.steps = _STEPS
            extra += bool(found)
            is_good = any(not proof.unused for proof in found.values())
            if not has_more or extra > _DEEPER or was_good:
                break
            if was_good := is_good and len(found) >= wanted:
                search.steps = min(search.steps, _LAST)
    best = sorted(found.values(), key=attrgetter("unused", "size", "flips"))[:wanted]
    terms = tuple(proof.term for proof in best)
    return Outcome(terms, is_typed=True, expansions=search.expansions)
