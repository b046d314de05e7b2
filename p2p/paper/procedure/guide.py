"""What the search asks of a guide, and the guide that knows nothing."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol

from p2p.kernel.props import Prop
from p2p.kernel.terms import Rule
from p2p.paper.paths import Path

#: For each hole, given as (path, obligation), a probability for each `Rule` in order.
Scorer = Callable[[Sequence[tuple[Path, Prop]]], Sequence[Sequence[float]]]


class Guide(Protocol):
    """An estimate of p(r | P, ρ, Q)."""

    def for_goal(self, goal: Prop) -> Scorer:
        """Called once a goal, so whatever depends on the goal alone belongs here."""


class UniformGuide:
    """Every rule is as likely as any other."""

    def for_goal(self, goal: Prop) -> Scorer:
        return lambda holes: [[1 / len(Rule)] * len(Rule)] * len(holes)


def choice_probability(scores: Sequence[float], rule: Rule, variables: int) -> float:
    """The probability of one way to fill a hole, if so many variables share that of Var."""
    return scores[rule] / variables if rule is Rule.Var else scores[rule]
