"""What a value gives when it is applied to arguments, looking through newtypes on the way.

With `newtype State s a = State (s -> (a, s))`, a value of type `a -> State s b` gives itself, a
`State s b`, a function from s, and at last a pair.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from p2p.kernel.props import Implies, Prop
from p2p.kernel.terms import App, Match, Pattern, Ref, Term
from p2p.kernel.theory import Theory
from p2p.logic.datatypes import wrapped


class Spine(NamedTuple):
    """Each step is the type of an argument, or the constructor of a newtype to take off."""

    steps: tuple[Prop | str, ...]
    result: Prop

    @property
    def arguments(self) -> list[Prop]:
        return [step for step in self.steps if isinstance(step, Prop)]

    def term(self, head: Term, arguments: Sequence[Term]) -> Term:
        rest = iter(arguments)
        for step in self.steps:
            if isinstance(step, str):
                head = Match((Pattern(step, 1),), head, (Ref(0),), names=(0,))
            else:
                head = App(head, next(rest))
        return head


def spines(prop: Prop, theory: Theory) -> list[Spine]:
    found = [Spine((), prop)]
    for steps, result in found:  # which grows meanwhile
        if isinstance(result, Implies):
            found.append(Spine((*steps, result.left), result.right))
        elif inside := wrapped(result, theory):
            found.append(Spine((*steps, inside[0]), inside[1]))
    return found
