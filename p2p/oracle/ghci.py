"""The paper's checker: partial terms rendered to Haskell and typed by GHCi (section 6).

Invariant: None means that GHCi reported a type error. A process that dies or hangs is replaced and
asked again, and anything else that it says is a `CheckerError`. Atoms are sent as numbers, so no
text of the user's ever reaches GHCi. `haskell/Oracle.hs` shows a query.
"""

from __future__ import annotations

import math
import re
import time
from typing import Self

from p2p.kernel.props import Atom, Implies, Prop, atoms
from p2p.kernel.terms import Hole, Term, subterms
from p2p.logic.unification import substitute, unknowns
from p2p.oracle.process import GhciLost, GhciProcess
from p2p.support.errors import CheckerError, ParseError
from p2p.syntax.read.props import parse_prop
from p2p.syntax.write.props import show_prop
from p2p.syntax.write.terms import show_term

_TYPE_ERROR = re.compile(r"Couldn't match|Occurs check")
_ATTEMPTS = 4
_START_SECONDS = 60
#: A query that is under way at the deadline may finish, so that the next goal needs no restart.
_GRACE_SECONDS = 0.1
#: Once a goal has had this many queries it is given a name, so that GHCi need not read it again.
#: GHCi never forgets a declaration, so it is replaced after `_MOST_NAMES` of them.
_NAME_AFTER, _MOST_NAMES = 20, 300


class GhciChecker:
    """Use it in a `with` block, which owns the process.

    A query with no answer after `patience` seconds counts as hung. Each new attempt at the same
    query waits four times as long, so a term that is only slow still gets its verdict.
    """

    def __init__(self, patience: float = 2.0) -> None:
        self.patience = patience
        self.restarts = 0
        self._process: GhciProcess | None = None
        self._goal: Prop | None = None
        self._queries = self._names = 0
        self._declaration = self._declared = ""

    def __enter__(self) -> Self:
        self._ask("", math.inf)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    def close(self) -> None:
        if self._process:
            self._process.close()
            self._process = None
        self._declared, self._names = "", 0

    def _ask(self, line: str, deadline: float) -> str:
        for attempt in range(_ATTEMPTS):
            try:
                if self._process is None:
                    self._process = GhciProcess()
                    self._process.wait_until_ready(min(deadline, time.monotonic() + _START_SECONDS))
                hung = time.monotonic() + self.patience * 4**attempt
                limit = min(deadline + _GRACE_SECONDS, hung)
                if self._declaration and self._declared != self._declaration:
                    self._process.ask(self._declaration, limit)
                    self._declared, self._names = self._declaration, self._names + 1
                return self._process.ask(line, limit)
            except GhciLost as lost:
                self.close()
                if time.monotonic() >= deadline:
                    raise TimeoutError from lost
                self.restarts += 1
                cause = lost
            except BaseException:
                self.close()  # its answer may still come, and be taken for the next one
                raise
        raise CheckerError(f"GHCi failed {_ATTEMPTS} times in a row: {cause}")

    def obligations(self, goal: Prop, term: Term, deadline: float) -> tuple[Prop, ...] | None:
        if goal is not self._goal:
            numbers = {atom: number for number, atom in enumerate(atoms(goal))}
            self._constants: dict[Atom, Prop] = {Atom(f"A{n}"): atom for atom, n in numbers.items()}
            self._type = show_prop(goal, name=lambda atom: f"(A {numbers[atom]})")
            self._constants[Atom("Goal")] = goal
            self._goal, self._queries, self._declaration = goal, 0, ""
            if self._names >= _MOST_NAMES:
                self.close()
        self._queries += 1
        if self._queries == _NAME_AFTER:
            self._declaration, self._type = f"type Goal = {self._type}", "Goal"
        holes = sum(isinstance(node, Hole) for node in subterms(term))
        try:
            body = show_term(term, hole=lambda number: f"h{number}", monomorphic=True)
        except ValueError:
            return None  # an unbound variable has no name to send
        binders = "".join(f"\\h{number} -> " for number in range(holes))
        answer = self._ask(f":type {binders}fits (({body}) :: {self._type})", deadline)
        if time.monotonic() > deadline:
            raise TimeoutError
        if "error" in answer and _TYPE_ERROR.search(answer):
            return None
        return self._read(goal, answer, holes)

    def _read(self, goal: Prop, answer: str, holes: int) -> tuple[Prop, ...]:
        """Take the holes' types from `… :: Q1 -> … -> Qn -> Fits`."""
        text = answer.rpartition("::")[2]
        try:
            whole = parse_prop(re.sub(r"\bA\s+(\d+)", r"A\1", text))
        except ParseError:
            whole = None
        if whole is None or not text.rstrip().endswith("Fits"):
            raise CheckerError(f"GHCi gave an answer that is not a type:\n{answer.strip()[:500]}")
        fresh = unknowns(goal)
        renaming = {atom: self._constants.get(atom) or next(fresh) for atom in atoms(whole)}
        rest = substitute(whole, renaming)
        found: list[Prop] = []
        while isinstance(rest, Implies) and len(found) < holes:
            found.append(rest.left)
            rest = rest.right
        return tuple(found)
