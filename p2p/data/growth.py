"""Growing a proof at its leftmost hole, which both generators of section 6.2 do.

Invariant: the partial term is well typed and has no β or η redex. Its states are immutable, so a
caller backtracks by keeping an old `Gap` and undoing the unifier.
"""

from __future__ import annotations

from typing import NamedTuple

from p2p.logic.inference import Sequent, premises
from p2p.logic.reduction import BETA_REDEXES, Eta, eta_step
from p2p.logic.terms import STEPS, Term, with_children
from p2p.logic.unification import Type, Unifier


class Gap(NamedTuple):
    """The leftmost hole: the next child of `shape`, whose children `done` are finished."""

    shape: Term | None
    done: tuple[Term, ...]
    sequents: tuple[Sequent, ...]
    outer: Gap | None

    @property
    def scope(self) -> int:
        return len(self.sequents[len(self.done)][0])


def empty_proof(goal: Type) -> Gap:
    """The term that is one hole."""
    return Gap(None, (), (((), goal),), None)


def grow(unifier: Unifier, gap: Gap, choice: Term, eta: Eta) -> Gap | Term | None:
    """Put a variable or a shape in `gap`. Gives the next gap, the finished proof, or None."""
    if gap.shape is not None:
        step = STEPS[type(gap.shape)][len(gap.done)]
        if type(choice) in BETA_REDEXES.get(step, ()):
            return None
    below = premises(unifier, choice, *gap.sequents[len(gap.done)])
    if below is None:
        return None
    if below:
        return Gap(choice, (), below, gap)
    while gap.shape is not None and gap.outer is not None:
        done = (*gap.done, choice)
        if len(done) < len(gap.sequents):
            return Gap(gap.shape, done, gap.sequents, gap.outer)
        choice = with_children(gap.shape, done)
        if eta_step(choice, eta) is not None:
            return None
        gap = gap.outer
    return choice
