"""Running the candidates for one query in GHCi, many to a request.

| Request | Answer for each candidate |
| `behaviour` | A hash of what it gives on the samples, `!` if it always fails, `?` if unseen |
| `dependence` | A digit for each argument, which says whether the result depends on it |
| `failing` | 1 if it fails or gives an endless list on most samples |
| `examples` | 1 if it passes them all |

A candidate that allocates too much just fails. One that hangs or kills GHCi costs a restart, and
its first function is not run again.
"""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Sequence
from itertools import compress, takewhile
from typing import TypeVar

from p2p.kernel.props import Prop
from p2p.kernel.terms import Term
from p2p.library import spelling
from p2p.library.query import Query
from p2p.library.samples import Samples
from p2p.library.session import Session, complaint
from p2p.library.table import APPLY, Table
from p2p.oracle.process import GhciLost
from p2p.support.errors import CheckerError, GoalError

T = TypeVar("T")

FAILS, UNSEEN, SOMETIMES_FAILS = "!", "?", "~"
_ANSWER = re.compile(r"[!?]|[~=]?[0-9a-f]*")
#: Candidates in a request, and the seconds that it may take.
_BATCH, _PATIENCE = 500, 1.0
#: Entries that will probably be needed are compiled along with those that are, up to so many.
_AHEAD = 30


class Runner:
    """Each method raises `TimeoutError` at its deadline."""

    def __init__(self, session: Session, query: Query, examples: Sequence[str]) -> None:
        self.table, self._session, self._query, self.examples = Table(), session, query, examples
        self._samples = Samples(query, self.table)
        self._declarations = list(spelling.declarations(query))
        self._loaded, self._banned, self._is_prepared = set[str](), set[str](), False
        self._was_slow = False

    def close(self) -> None:
        """Leave the session fit for another query."""
        if self._declarations and self._is_prepared:
            self._session.restart()

    def _recover(self, deadline: float) -> None:
        """After `GhciLost`. The next request prepares the new GHCi."""
        self._session.restart()
        self._is_prepared = False
        if time.monotonic() >= deadline:
            raise TimeoutError from None

    def _guarded(self, action: Callable[[], T], deadline: float) -> T:
        try:
            if not self._is_prepared:
                self._prepare(deadline)
            return action()
        except GhciLost as error:
            self._recover(deadline)
            raise CheckerError(f"GHCi failed: {error}") from error

    def _prepare(self, deadline: float) -> None:
        def fault(line: str) -> str | None:
            return complaint(self._session.ask(line, deadline))

        query, self._is_prepared, self._loaded = self._query, True, set()
        for best, *others in self._declarations:
            said = fault(best)
            for way in others:
                said = said and fault(way)
            if said:
                raise GoalError(f"GHC rejects the goal's declarations: {said}")
        if said := fault(f":kind {spelling.signature(query)}"):
            raise GoalError(f"GHC rejects the goal's type: {said}")
        self._session.ask("P2P.reset", deadline)
        for number, text in enumerate(self.examples, 1):
            if said := fault(spelling.example(query, query.goal.name or "f", text)):
                raise GoalError(f"example {number} does not compile: {said}")
        arguments = " ".join(self._samples.arguments())
        self._load(arguments, deadline)
        self._session.request(f"arguments {arguments}", deadline, _PATIENCE)

    def _compiles(self, sources: dict[str, str], deadline: float) -> bool:
        pairs = ", ".join(f"({ord(letter)}, {source})" for letter, source in sources.items())
        return not complaint(self._session.ask(f"P2P.extend [{pairs}]", deadline))

    def _compile(self, letters: Sequence[str], deadline: float) -> None:
        entries = self.table.entries
        if self._compiles({letter: entries[letter].source for letter in letters}, deadline):
            self._loaded.update(letters)
        elif len(letters) == 1:
            self._compiles({letters[0]: entries[letters[0]].otherwise}, deadline)
            self._loaded.update(letters)
        else:
            self._compile(letters[::2], deadline)
            self._compile(letters[1::2], deadline)

    def _load(self, text: str, deadline: float) -> None:
        if needed := (set(text) - self._loaded) & self.table.entries.keys():
            ahead = [x for x in self.table.entries if x not in self._loaded and x not in needed]
            self._compile([*sorted(needed), *ahead[:_AHEAD]], deadline)

    def _batch(self, question: str, shape: str, codes: Sequence[str], deadline: float) -> list[str]:
        """The answers for the first few of `codes`, perhaps none, or for all.

        Once a request has been slow, GHCi sends each answer as it comes. A candidate is blamed
        only when it has had all the time to itself.
        """
        line = " ".join([question, "singly" if self._was_slow else "together", shape, *codes])
        self._guarded(lambda: self._load(line, deadline), deadline)
        try:
            answers = self._session.request(line, deadline, _PATIENCE).split()
        except GhciLost:
            answers = re.findall(r"\S+(?= )", self._session.said_so_far().partition("\n")[0])
            was_slow, self._was_slow = self._was_slow, True
            self._recover(deadline)
            answers = list(takewhile(_ANSWER.fullmatch, answers))[: len(codes)]
            if answers or not was_slow:
                return answers
            self._banned |= {codes[0].lstrip(APPLY)[0]} & self.table.entries.keys()
            return [FAILS]
        if len(answers) != len(codes):
            raise CheckerError(f"GHCi said {' '.join(answers)[:300]!r} to a candidate")
        return answers

    def _trial(self, question: str, prop: Prop, codes: Sequence[str], deadline: float) -> list[str]:
        shape, answers, done = self._samples.shape(prop), dict[str, str](), 0
        shape = shape.replace("l", "L") if question == "failing" else shape
        while done < len(codes):
            batch = codes[done : done + _BATCH]
            allowed = [x for x in batch if self._banned.isdisjoint(x)] if self._banned else batch
            found = self._batch(question, shape, allowed, deadline) if allowed else []
            answers.update(zip(allowed, found, strict=False))
            done += len(batch) if len(found) == len(allowed) else batch.index(allowed[len(found)])
        return [answers.get(code, FAILS) for code in codes]

    def behaviours(self, prop: Prop, codes: Sequence[str], deadline: float) -> list[str]:
        """One that cannot be seen is taken to differ from all others."""
        found = zip(codes, self._trial("behaviour", prop, codes, deadline), strict=True)
        return [seen + code if seen == UNSEEN else seen for code, seen in found]

    def faults(self, codes: Sequence[str], deadline: float) -> list[int]:
        """The arguments that each ignores, and one more if it mostly fails or never ends.

        Examples say better than samples do where a program must work.
        """
        query = self._query
        used = self._trial("dependence", query.result, codes, deadline)
        failing = ["0"] * len(codes)
        if not self.examples:
            failing = self._trial("failing", query.result, codes, deadline)
        return [
            list(compress(digits[1:], query.needed)).count("0") + (fails != "0")
            for digits, fails in zip(used, failing, strict=True)
        ]

    def passing(self, codes: Sequence[str], deadline: float) -> list[str]:
        if not self.examples:
            return list(codes)
        found = self._trial("examples", self._query.result, codes, deadline)
        return [code for code, each in zip(codes, found, strict=True) if each == "1"]

    def accepts(self, term: Term, deadline: float) -> bool:
        """Whether GHC gives the term's text the goal's type."""
        line = f":type ({spelling.program(self._query, term)}) :: {spelling.signature(self._query)}"
        return not complaint(self._guarded(lambda: self._session.ask(line, deadline), deadline))

    def prepare(self, deadline: float) -> None:
        """Raises `GoalError`, with GHC's message, for a goal or an example that it rejects."""
        self._guarded(lambda: None, deadline)
