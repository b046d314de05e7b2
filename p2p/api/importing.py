"""Engine `auto` when it has imports or examples. It never refutes: a library is no closed logic."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from p2p.api.auto import auto
from p2p.api.certify import certified
from p2p.api.result import Result, changed
from p2p.kernel.terms import Term
from p2p.library.catalogue import Catalogue, Import, import_of
from p2p.library.procedure import programs
from p2p.library.query import query_of
from p2p.library.session import Session, session
from p2p.logic.goal import Goal
from p2p.support.errors import GoalError, P2PError
from p2p.support.limits import no_limit
from p2p.syntax.names import HASKELL_KEYWORDS, is_usable_operator

#: How many programs the search of `auto` offers when examples will choose among them, and the part
#: of the time that it may take.
_OFFERED, _SHARE = 8, 0.2


def _without_library(blank: Result, goal: Goal, wanted: int, deadline: float) -> list[Term]:
    now = time.monotonic()
    with suppress(TimeoutError):
        if (outcome := auto(goal, now + _SHARE * (deadline - now), wanted)).proofs:
            result = certified(blank, goal, outcome, wanted, no_limit)
            return [term for term in (result.term, *result.others) if term]
    return []


def _is_variable(name: str) -> bool:
    is_word = name.replace("'", "").isidentifier() and not name[0].isupper()
    return (is_word and name not in HASKELL_KEYWORDS) or is_usable_operator(name)


def _in_one_line(example: str) -> str:
    """GHCi would take a second line for a command of its own."""
    line = re.sub(r"[\t\r\n]", " ", example)
    if odd := re.search(r"[\x00-\x1f\x7f\ud800-\udfff]", line):
        raise P2PError(f"an example cannot have the character {odd[0]!r}: write it as an escape")
    if line != example and re.search(r"--.*[\r\n]\s*\S", example):
        raise P2PError("an example of several lines cannot have -- in it: put it on one line")
    return line


class Library:
    def __init__(self, opened: Session, catalogue: Catalogue, examples: Sequence[str]) -> None:
        self._session, self._catalogue, self._examples = opened, catalogue, examples
        self.imported = catalogue.imported

    def answer(self, blank: Result, goal: Goal, listed: int | None, deadline: float) -> Result:
        if self._examples and goal.name and not _is_variable(goal.name):
            raise GoalError(f"an example cannot call {goal.name}, which is no Haskell variable")
        query, wanted = query_of(goal, self._catalogue), listed or 1
        offered = max(wanted, _OFFERED) if self._examples else wanted
        outcome = programs(
            self._session,
            query,
            self._examples,
            wanted,
            deadline,
            lambda: _without_library(blank, goal, offered, deadline),
        )
        blank = changed(blank, _goal=query.goal, expansions=outcome.expansions)
        if not outcome.proofs:
            which = "passes the examples" if self._examples else "has this type"
            message = f"no program was found that {which}, though there may be one"
            return changed(
                blank, cause="timeout" if outcome.ran_out else "gave up", message=message
            )
        result = certified(blank, query.goal, outcome, listed, no_limit)
        return changed(result, partial=query.partial_in(*outcome.proofs) or None)


@contextmanager
def library(imports: Sequence[str | Import], examples: Sequence[str]) -> Iterator[Library]:
    with session(list(map(import_of, imports))) as (opened, catalogue):
        yield Library(opened, catalogue, list(map(_in_one_line, examples)))
