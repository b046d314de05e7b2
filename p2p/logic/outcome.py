"""What every engine gives back."""

from __future__ import annotations

import time
from dataclasses import dataclass, field

from p2p.kernel.kripke import Model
from p2p.kernel.props import Prop
from p2p.kernel.terms import Term
from p2p.oracle.checker import Checker


@dataclass
class Search:
    """How a search ended. No proof or model in it has been certified yet."""

    proof: Term | None = None
    expansions: int = 0
    guide_seconds: float = 0.0
    checker_seconds: float = 0.0
    #: Further proofs, best first, and whether there are no more than these.
    others: list[Term] = field(default_factory=list)
    exhaustive: bool = False
    #: A countermodel, and whether the goal holds classically, if that is known.
    model: Model | None = None
    classical: bool | None = None
    #: The engine that answered, if it is not simply the one that was asked.
    engine: str | None = None

    def check(
        self, checker: Checker, goal: Prop, term: Term, deadline: float
    ) -> tuple[Prop, ...] | None:
        """Ask the checker, and count its time. Raises `TimeoutError` at the deadline."""
        began = time.monotonic()
        if began >= deadline:
            raise TimeoutError
        try:
            return checker.obligations(goal, term, deadline)
        finally:
            self.checker_seconds += time.monotonic() - began
