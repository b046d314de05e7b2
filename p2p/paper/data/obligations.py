"""The obligation Q of a training quadruple. The paper does not say how it is computed.

`finished` takes each subterm's type in the finished proof. A search knows less: in `λx. [] []` the
holes have the types `?1 → b` and `?1`. So the other readings write the proof again, filling the
`leftmost` or a `random` hole each time, and take the principal type that a hole has at its turn.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from random import Random
from typing import Literal

from p2p.kernel.props import Prop
from p2p.kernel.terms import Term, children
from p2p.logic.inference import Judgement, premises, subterm_types
from p2p.logic.unification import Unifier, resolve, unknowns
from p2p.paper.paths import STEPS, Path, positions

Obligations = Literal["finished", "leftmost", "random"]

#: A type for each of `subterms(proof)`, or None if the proof does not prove the goal.
Typing = Callable[[Term, Prop], list[Prop] | None]


def _when_filled(rng: Random | None, proof: Term, goal: Prop) -> list[Prop] | None:
    unifier, found = Unifier(), {}
    holes: list[tuple[Path, Term, Judgement]] = [((), proof, ((), goal))]
    while holes:
        path, node, (context, wanted) = holes.pop(int(rng.random() * len(holes)) if rng else -1)
        [found[path]] = resolve([wanted], unknowns(goal))
        below = premises(unifier, node, context, wanted)
        if below is None:
            return None
        paths = [(*path, step) for step in STEPS[type(node)]]
        opened = list(zip(paths, children(node), below, strict=True))
        holes += opened if rng else reversed(opened)
    return [found[path] for path, _ in positions(proof)]


def typing(reading: Obligations, seed: str) -> Typing:
    if reading == "finished":
        return subterm_types
    return partial(_when_filled, Random(seed) if reading == "random" else None)
