"""Running candidates in the session, many to a request. This is the search's `Observer`.

| Request | Answer for each candidate |
| `behaviour` | A hash of what it gives on the samples, `!` if it always fails, `?` if unseen |
| `faults` | For each variable, whether the result depends on it, and whether it mostly fails |
| `examples` | For each example, 1 if it holds and 2 if it needs an empty hole, up to a 0 |
| `survey` | The same, for all the examples |

A candidate that allocates too much just fails. One that hangs or kills GHCi costs a restart, and
its first function is not run again.
"""

from __future__ import annotations

import math
import re
import time
from collections.abc import Mapping, Sequence
from itertools import takewhile

from p2p.ghc.encoding import OPAQUE, Encoder, letter
from p2p.ghc.messages import complaint
from p2p.ghc.process import GhciLost
from p2p.ghc.session import Session
from p2p.kernel.props import Prop
from p2p.kernel.terms import Constant, Term, subterms
from p2p.support.errors import CheckerError, GoalError

_FAILS, _UNSEEN = "!", "?"
_ANSWER = re.compile(r"[!?]|[~=]?[0-9a-f]*")
#: Candidates in a request, and the seconds that it may take.
_BATCH, _PATIENCE = 500, 1.0


class Trials:
    """Each method raises `TimeoutError` at the deadline.

    `examples` are statements that register one each. They call the hole with the number `hole`.
    Unless `is_alone`, they may need other holes too, which are still empty.
    """

    def __init__(
        self,
        session: Session,
        encoder: Encoder,
        deadline: float,
        examples: Sequence[str] = (),
        hole: int = 0,
        is_alone: bool = True,
    ) -> None:
        self._session, self._encoder, self.deadline = session, encoder, deadline
        self._examples, self._hole, self._is_alone = examples, letter(hole), is_alone
        self._compiled, self._defined, self._is_prepared = set[str](), set[str](), False
        self._banned, self._was_slow = set[str](), False
        self._answers: dict[tuple[str, str], dict[str, str]] = {}

    def prepare(self) -> None:
        """Raises `GoalError`, with GHC's message, for an example that does not compile."""
        self._compiled, self._defined, self._is_prepared = set(), set(), True
        for number, line in enumerate(
            ["P2PTrial.forget", *self._examples] if self._examples else ()
        ):
            if said := complaint(self._session.ask(line)):
                raise GoalError(f"example {number} does not compile: {said}")

    def _compile(self, sources: Mapping[str, str]) -> None:
        pairs = ", ".join(f"({ord(name)}, {source})" for name, source in sources.items())
        if complaint(self._session.ask(f"P2PTrial.extend [{pairs}]")):
            names = sorted(sources, key=lambda name: "Text.Show.show" not in sources[name])
            if len(names) == 1 and sources[names[0]] != OPAQUE:
                self._compile({names[0]: OPAQUE})
            cut = 1 if "Text.Show.show" in sources[names[0]] else len(names) // 2  # that is a guess
            for part in (names[:cut], names[cut:]) if names[1:] else ():
                self._compile({name: sources[name] for name in part})

    def _catch_up(self) -> None:
        """Give GHCi the entries and shapes that are new."""
        sources, shapes = self._encoder.sources, self._encoder.shapes
        if not self._is_prepared:
            self.prepare()
        if len(sources) > len(self._compiled):
            self._compile({x: source for x, source in sources.items() if x not in self._compiled})
            self._compiled = set(sources)
        if new := [name + text for name, text in shapes.items() if name not in self._defined]:
            self._session.request(" ".join(["shapes", *new]), self.deadline + _PATIENCE, _PATIENCE)
            self._defined = set(shapes)

    def _batch(self, question: str, about: str, codes: Sequence[str]) -> list[str]:
        """The answers for the first few of `codes`, perhaps none, or for all.

        Once a request has been slow, GHCi sends each answer as it comes. A candidate is blamed
        only when it has had all the time to itself.
        """
        if time.monotonic() >= self.deadline:
            raise TimeoutError
        self._catch_up()
        line = " ".join([question, "singly" if self._was_slow else "together", about, *codes])
        try:
            answers = self._session.request(line, self.deadline, _PATIENCE).split()
        except GhciLost:
            answers = re.findall(r"\S+(?= )", self._session.said_so_far().partition("\n")[0])
            was_slow, self._was_slow, self._is_prepared = self._was_slow, True, False
            self._session.restart()
            answers = list(takewhile(_ANSWER.fullmatch, answers))[: len(codes)]
            if time.monotonic() >= self.deadline:
                raise TimeoutError from None
            return answers if answers or not was_slow else [""]
        if len(answers) != len(codes):
            raise CheckerError(f"GHCi said {' '.join(answers)[:300]!r} to a candidate")
        return answers

    def _trial(self, question: str, about: str, terms: Sequence[Term]) -> list[str]:
        codes = list(map(self._encoder.code, terms))
        answers = self._answers.setdefault((question, about), {})
        todo = {code: term for code, term in zip(codes, terms, strict=True) if code not in answers}
        while todo:
            if self._banned:
                todo = {x: term for x, term in todo.items() if _first(term) not in self._banned}
            batch = list(todo)[:_BATCH]
            for code, answer in zip(
                batch, self._batch(question, about, batch) if batch else (), strict=False
            ):
                term, answers[code] = todo.pop(code), answer
                self._banned |= {_first(term)} - {""} if not answer else set()
        return [answers.get(code) or _FAILS for code in codes]

    def _about(self, variables: Mapping[int, Prop], prop: Prop, is_whole: bool = False) -> str:
        encoder, result = self._encoder, self._encoder.shape(prop)
        names = letter(len(variables)) + "".join(map(letter, variables))
        shapes = result.replace("l", "L") if is_whole else result
        shapes += "".join(map(encoder.shape, variables.values()))
        return encoder.sample_evidence((prop, *variables.values())) + names + shapes

    def behaviours(
        self, variables: Mapping[int, Prop], prop: Prop, terms: Sequence[Term]
    ) -> list[str | None]:
        """One that cannot be seen is taken to differ from all others."""
        found = zip(
            terms, self._trial("behaviour", self._about(variables, prop), terms), strict=True
        )
        return [
            None if seen == _FAILS else seen + self._encoder.code(term) * (seen == _UNSEEN)
            for term, seen in found
        ]

    def ignored(
        self, variables: Mapping[int, Prop], prop: Prop, terms: Sequence[Term]
    ) -> list[tuple[set[int], bool]]:
        found = self._trial("faults", self._about(variables, prop, True), terms)
        return [
            (
                {x for x, digit in zip(variables, each[1:], strict=False) if digit == "0"},
                each[-1] != "0",
            )
            for each in found
        ]

    def verdicts(self, terms: Sequence[Term]) -> list[bool | None]:
        if not self._examples:
            return [None] * len(terms)
        found = self._trial("examples", self._hole, terms)
        wrong = {"0", _FAILS, *"2" * self._is_alone}
        return [False if wrong & set(each) else "1" in each or None for each in found]

    def leave(self, term: Term) -> None:
        """Put this in the hole, for the examples of other holes."""
        self._trial("survey", self._hole, [term])


def failing(session: Session, examples: Sequence[str]) -> int:
    """The number of the first that does not hold in the module as it is loaded, or else 0."""
    for number, line in enumerate(examples, 1):
        session.ask("P2PTrial.forget")
        try:
            request = f"survey singly {letter(0)} {letter(0)}"
            if complaint(session.ask(line)) or "1" not in session.request(request, math.inf, 10):
                return number
        except GhciLost:
            session.restart()
            return number
    return 0


def _first(term: Term) -> str:
    return next((x.name for x in subterms(term) if type(x) is Constant), "")
