"""How `auto` spends its time: a quick proof, then a better one, and `decide` if there is none."""

from __future__ import annotations

from contextlib import suppress
from operator import itemgetter

from p2p.auto.behaviour import behaviour
from p2p.auto.ranked import OutOfSteps, Proof, RankedSearch, truth_tables
from p2p.logic.limits import deep_recursion, until
from p2p.logic.named import to_term
from p2p.logic.props import TRUE, Prop
from p2p.search.outcome import Search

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


class _Attempt:
    def __init__(self, goal: Prop, given: int, deadline: float, search: Search) -> None:
        self.goal, self.given, self.search, self.tick = goal, given, search, until(deadline)
        self.tables = truth_tables(goal)
        self.found: list[Proof] = []
        self.depth = 0

    def first(self, steps: int) -> None:
        ranked = RankedSearch(self.tables, self.given, 1, 1, steps, self.tick)
        with suppress(OutOfSteps, TimeoutError):
            for self.depth in _DEPTHS:
                self.found = ranked.proofs(self.goal, self.depth)
                if self.found or not ranked.cuts:
                    break
        self.search.expansions += ranked.expansions

    def improve(self, wanted: int) -> None:
        listing = wanted > 1
        steps = _BETTER_IF_SMALL if self.goal.size <= _SMALL else _BETTER
        width, copies = (8 + 8 * wanted, 4 * wanted) if listing else (8, 2)
        steps = _LISTING * (4 + wanted) if listing else steps
        ranked = RankedSearch(self.tables, self.given, width, copies, steps, self.tick)
        enough = self.depth + _DEEPER + (wanted if listing else 0)
        seen: dict[tuple[int, ...], Proof] = {}
        with suppress(OutOfSteps, TimeoutError):
            for depth in range(self.depth, enough + 1):
                found = ranked.proofs(self.goal, depth)
                self.found += found
                if not ranked.cuts:
                    self.search.exhaustive = not ranked.dropped
                    break
                if not listing and depth > self.depth and found and not found[0][0]:
                    break
        self.search.expansions += ranked.expansions
        self.found = _best_first(list(dict.fromkeys(self.found)))
        if len(self.found) > 1:
            candidates, self.found, whole = self.found, self.found[:1], False
            with suppress(TimeoutError):
                for proof in candidates:
                    self.tick()
                    seen.setdefault(behaviour(self.goal, proof[3], 128 if listing else 6), proof)
                    self.found = list(seen.values())
                    if len(seen) > wanted:
                        break
                else:
                    whole = True
            self.search.exhaustive &= whole and listing


@deep_recursion()
def auto(goal: Prop, given: int, wanted: int, deadline: float) -> Search:
    """Up to `wanted` proofs and one more, to show that there are more. See `RankedSearch`."""
    search, attempt = Search(), None
    if goal.size <= LARGEST:
        attempt = _Attempt(goal, given, deadline, search)
        if attempt.tables[goal] == attempt.tables[TRUE]:
            attempt.first(_FIRST)
    if not (attempt and attempt.found):
        from p2p.decide.procedure import decide  # loads the SAT library

        decided = decide(goal, deadline)
        if attempt and decided.proof:
            attempt.first(_SECOND)
        if not (attempt and attempt.found):
            decided.expansions += search.expansions
            return decided
    attempt.improve(wanted)
    search.proof, *search.others = (to_term(proof[3]) for proof in attempt.found)
    return search
