"""How `auto` spends its time: a quick proof, then a better one, and `decide` if there is none."""

from __future__ import annotations

import time
from contextlib import suppress
from operator import itemgetter

from p2p.api.shortening import shorten
from p2p.kernel.props import TRUE, Prop
from p2p.logic.named import to_term
from p2p.logic.outcome import Search
from p2p.provers.sequent.behaviour import behaviour
from p2p.provers.sequent.ranked import OutOfSteps, Proof, RankedSearch, truth_tables
from p2p.support.limits import deep_recursion, until

#: Larger goals go straight to `decide`.
LARGEST = 600
_DEPTHS = (0, 1, 2, 3, 4, 5, 6, 8, 12, 20, 40, 150)
#: Steps for a first proof, and for one once the goal is known to have some. A step takes a few µs.
_FIRST, _SECOND = 3000, 20_000
#: Steps for better proofs. People write small goals, and care most about the answers to those.
_SMALL, _BETTER_IF_SMALL, _BETTER = 60, 15_000, 1500
#: Steps for each proof of a list.
_LISTING = 60_000
#: How much deeper than the first proof better ones are looked for.
_DEEPER = 3


def _best_first(proofs: list[Proof]) -> list[Proof]:
    """By unused arguments and then size. But if another is no worse in both, a proof waits."""
    leaders, rest = list[Proof](), list[Proof]()
    for proof in sorted(proofs, key=itemgetter(0, 1)):
        leads = not leaders or proof[:2] == leaders[-1][:2] or proof[1] < leaders[-1][1]
        (leaders if leads else rest).append(proof)
    return leaders + rest


def _early(deadline: float) -> float:
    """Better proofs are looked for only so long that they can still be checked and printed."""
    return deadline - min(0.2 * (deadline - time.monotonic()), 1)


class _Attempt:
    def __init__(self, goal: Prop, given: int, deadline: float, search: Search) -> None:
        self.goal, self.given, self.search, self.deadline = goal, given, search, deadline
        self.early = until(_early(deadline))
        self.tables = truth_tables(goal)
        self.found: list[Proof] = []
        self.depth = 0

    def first(self, steps: int) -> None:
        ranked = RankedSearch(self.tables, self.given, 1, 1, steps, until(self.deadline))
        with suppress(OutOfSteps, TimeoutError):
            for self.depth in _DEPTHS:
                self.found = ranked.proofs(self.goal, self.depth)
                if self.found or not ranked.cuts:
                    break
        self.search.expansions += ranked.expansions

    def improve(self, wanted: int) -> None:
        """Leaves `found` with distinct proofs, best first: `wanted` and one more, if it can."""
        listing = wanted > 1
        steps = _BETTER_IF_SMALL if self.goal.size <= _SMALL else _BETTER
        width, copies = (8 + 8 * wanted, 4 * wanted) if listing else (8, 2)
        steps = _LISTING * (4 + wanted) if listing else steps
        tick = self.early
        ranked = RankedSearch(self.tables, self.given, width, copies, steps, tick)
        behaviours: dict[Proof, tuple[int, ...]] = {}

        def distinct(proofs: list[Proof]) -> list[Proof]:
            ordered, seen = _best_first(list(dict.fromkeys(proofs))), dict[object, Proof]()
            for proof in ordered if len(ordered) > 1 else ():
                if proof not in behaviours:
                    behaviours[proof] = behaviour(self.goal, proof[3], 128 if listing else 6, tick)
                seen.setdefault(behaviours[proof], proof)
                if len(seen) > wanted:
                    break
            return list(seen.values()) or ordered

        with suppress(OutOfSteps, TimeoutError):
            for extra in range(_DEEPER + (wanted if listing else 1)):
                self.found = distinct(self.found + ranked.proofs(self.goal, self.depth + extra))
                if not ranked.cuts:
                    self.search.exhaustive = listing and not ranked.dropped
                    break
                has_best = extra >= (_DEEPER if self.found[0][0] else 1)
                if has_best and (not listing or len(self.found) > wanted):
                    break
        self.search.expansions += ranked.expansions


def _symbolic(goal: Prop, given: int, wanted: int, deadline: float) -> Search:
    search, attempt = Search(), None
    if goal.size <= LARGEST:
        attempt = _Attempt(goal, given, deadline, search)
        if attempt.tables[goal] == attempt.tables[TRUE]:
            attempt.first(_FIRST)
    if not (attempt and attempt.found):
        from p2p.provers.sat.procedure import decide  # loads the SAT library

        decided = decide(goal, deadline)
        if attempt and decided.proof:
            attempt.first(_SECOND)
        if not (attempt and attempt.found):
            decided.expansions += search.expansions
            return decided
    # A wide search may not finish even its first depth, so long lists are approached in stages.
    for count in [*(n for n in (6, 30, 150) if n < wanted), wanted]:
        if not search.exhaustive:
            attempt.improve(count)
    search.proof, *search.others = (to_term(proof[3]) for proof in attempt.found)
    return search


@deep_recursion()
def auto(goal: Prop, given: int, wanted: int, deadline: float) -> Search:
    """Up to `wanted` proofs and one more, to show that there are more. See `RankedSearch`."""
    search = _symbolic(goal, given, wanted, deadline)
    if search.proof and (wanted == 1 or not search.others):
        shorten(search, goal, given, _early(deadline))
    return search
