"""The baseline of Sekiyama, Imanishi and Suenaga (2017), as reconstructed in docs/differences.md.

The seq2seq network writes one guess, which is repaired so that it parses. If it is a proof, that is
the answer. Otherwise the search is best first over well-typed partial terms, by size plus tree edit
distance to the guess. It fills the leftmost hole, in all the ways that Procedure 1 does.
"""

from __future__ import annotations

import heapq
import time
from contextlib import suppress
from itertools import count

from p2p.kernel.props import Prop
from p2p.kernel.terms import HOLE, STEPS, Path, Term, Var, fill, scope
from p2p.logic.outcome import Search
from p2p.oracle.checker import Checker
from p2p.paper.data.codes import encode_prop
from p2p.paper.procedure.search import choices, trim
from p2p.paper.seq2seq.distance import DistanceTo
from p2p.paper.seq2seq.model import Seq2Seq
from p2p.paper.seq2seq.repair import repair
from p2p.paper.seq2seq.tokens import HOLE_TOKEN, from_tokens, token

#: (cost, distance, serial number, parent term, its holes, its tokens before them, the filling)
_Candidate = tuple[int, int, int, Term, tuple[Path, ...], bytes, Term]

#: The network reads a goal a node at a time and cannot be interrupted, so it gets only this many.
_MOST_NODES = 2001


def imitate(goal: Prop, network: Seq2Seq, checker: Checker, deadline: float) -> Search:
    """Search until a proof is found or `time.monotonic()` passes `deadline`."""
    search, began = Search(), time.monotonic()
    [written] = network.translate([encode_prop(goal)[:_MOST_NODES]])
    search.guide_seconds = time.monotonic() - began
    with suppress(TimeoutError):
        search.proof = search_near(goal, repair(written), checker, deadline, search)
    return search


def search_near(
    goal: Prop, guess: bytes, checker: Checker, deadline: float, search: Search
) -> Term | None:
    """Partial terms are checked as they leave the queue. Ties go to the one nearer the guess."""
    term = from_tokens(guess)
    if term is not None and search.check(checker, goal, term, deadline) is not None:
        return term
    distance, serial = DistanceTo(guess), count(1)
    queue: list[_Candidate] = [(0, 0, 0, HOLE, ((),), b"", HOLE)]
    while queue:
        *_, parent, holes, written, choice = heapq.heappop(queue)
        term = fill(parent, holes[0], choice)
        if search.check(checker, goal, term, deadline) is None:
            continue
        if choice is not HOLE:
            written += bytes([token(choice, scope(holes[0]))])
            holes = (*((*holes[0], step) for step in STEPS[type(choice)]), *holes[1:])

        search.expansions += 1
        variables = scope(holes[0])
        for choice in choices(variables):
            if len(holes) == 1 and isinstance(choice, Var):
                complete = fill(term, holes[0], choice)
                if search.check(checker, goal, complete, deadline) is not None:
                    return complete
                continue
            left = len(holes) - 1 + len(STEPS[type(choice)])
            tokens = written + bytes([token(choice, variables)] + [HOLE_TOKEN] * left)
            far = distance(tokens)
            entry = len(tokens) + far, far, next(serial), term, holes, written, choice
            heapq.heappush(queue, entry)
        trim(queue)
    return None
