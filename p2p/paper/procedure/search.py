"""Procedure 1 (section 4.3): best-first search over partial proofs.

Take the most likely term, pick the hole whose best rule is most likely, and fill that hole in every
way. For `a -> a` the terms taken are `[]` and `λx. []`, and filling the last gives `λx. x`.

Invariant: terms are expanded in the paper's order and the same proof is returned. The paper checks
a candidate before it enters the queue. Here only complete ones are checked at once, and the rest
when they leave it, which spares the checker the many that never do. Ties go to the leftmost hole,
and to the candidate queued first: nearest variable, then the order of `Rule`.
"""

from __future__ import annotations

import heapq
import math
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from typing import Any

from p2p.kernel.props import Prop
from p2p.kernel.terms import Term, Var
from p2p.logic.outcome import Outcome
from p2p.oracle.checker import Checker, TimedChecker
from p2p.paper.paths import HOLE, SHAPES, STEPS, Path, fill, scope
from p2p.paper.procedure.guide import Guide, choice_probability

#: A fuller queue loses its less likely half. This bounds memory, whatever the time limit.
QUEUE_LIMIT = 300_000

#: A term with a larger obligation is dropped. Types can double with each node of a term.
OBLIGATION_LIMIT = 100_000

#: (-log likelihood, serial number, parent term, its holes, the hole to fill, the filling)
_Candidate = tuple[float, int, Term, tuple[Path, ...], int, Term]


def trim(queue: list[Any]) -> None:
    """Keep a heap within `QUEUE_LIMIT`."""
    if len(queue) > QUEUE_LIMIT:
        queue.sort()
        del queue[QUEUE_LIMIT // 2 :]


def choices(variables: int) -> Iterator[Term]:
    """The ways to fill a hole."""
    yield from map(Var, range(variables))
    yield from SHAPES


def synthesize(goal: Prop, guide: Guide, checker: Checker, deadline: float) -> Outcome:
    """Search until a proof is found or `time.monotonic()` passes `deadline`."""
    check, serial, expansions = TimedChecker(checker, goal, deadline), count(1), 0
    began = time.monotonic()
    score = guide.for_goal(goal)
    guide_seconds = time.monotonic() - began

    def ended(*proof: Term) -> Outcome:
        return Outcome(
            proof, expansions=expansions, guide_seconds=guide_seconds, checker_seconds=check.seconds
        )

    queue: list[_Candidate] = [(0.0, 0, HOLE, ((),), 0, HOLE)]
    with suppress(TimeoutError):
        while queue:
            cost, _, parent, holes, place, choice = heapq.heappop(queue)
            term = fill(parent, holes[place], choice)
            obligations = check(term)
            if obligations is None or any(q.size > OBLIGATION_LIMIT for q in obligations):
                continue
            if choice is not HOLE:
                opened = ((*holes[place], step) for step in STEPS[type(choice)])
                holes = (*holes[:place], *opened, *holes[place + 1 :])

            began = time.monotonic()
            scores = score(list(zip(holes, obligations, strict=True)))
            guide_seconds += time.monotonic() - began
            expansions += 1
            best = [max(row) for row in scores]
            place = best.index(max(best))
            variables = scope(holes[place])
            for choice in choices(variables):
                if len(holes) == 1 and isinstance(choice, Var):
                    if check(complete := fill(term, holes[0], choice)) is not None:
                        return ended(complete)
                    continue
                p = choice_probability(scores[place], choice.rule, variables)
                total = cost - math.log(max(p, sys.float_info.min))
                heapq.heappush(queue, (total, next(serial), term, holes, place, choice))
            trim(queue)
    return ended()
