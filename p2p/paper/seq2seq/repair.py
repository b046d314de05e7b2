"""Turning whatever the seq2seq network wrote into the nearest sequence that parses as a term.

>>> list(repair(bytes([1, 3, 8])))  # λx. (x, …
[1, 3, 8, 8]
"""

from __future__ import annotations

from collections import deque

from p2p.kernel.terms import Rule
from p2p.paper.seq2seq.tokens import ARITY, FIRST_VARIABLE

#: Parsing depends on arities alone, so edits need one token of each.
_SPARE = bytes([FIRST_VARIABLE, Rule.Abs, Rule.Pair, Rule.CaseSum])


def repair(tokens: bytes) -> bytes:
    """The fewest insertions, deletions and replacements, made as late in `tokens` as can be.

    This is a shortest path over (tokens read, subterms still owed). Variables may be left unbound.
    """
    todo, seen = deque([(0, 1, b"")]), set()
    while True:
        read, owed, written = todo.popleft()
        stops = []
        while (read, owed) not in seen:  # keeping a token is free
            seen.add((read, owed))
            stops.append((read, owed, written))
            if read == len(tokens) or not owed:
                break
            owed += ARITY[tokens[read]] - 1
            read, written = read + 1, written + tokens[read : read + 1]
        for read, owed, written in reversed(stops):
            if read == len(tokens) and not owed:
                return written
            if read < len(tokens):
                todo.append((read + 1, owed, written))
            for spare in _SPARE if owed else b"":
                for after in range(read, min(read + 1, len(tokens)) + 1):
                    todo.append((after, owed + ARITY[spare] - 1, written + bytes([spare])))
