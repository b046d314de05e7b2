"""Quadruples with the obligations that a search sees. Ours, not the paper's.

The paper's network learns from each subterm's type in the finished proof. A search knows less: in
`λx. [] []` the holes have the types `?1 → b` and `?1`, and the network takes `?1` for an atom. Here
each proof is written again one random hole at a time, and a node's Q is the principal type that
its hole had when it was filled. Goals, paths and rules stay as they are.
"""

from __future__ import annotations

from functools import partial
from random import Random

from p2p.kernel.props import Prop
from p2p.kernel.terms import Term, children
from p2p.logic.inference import Judgement, premises
from p2p.logic.unification import Unifier, resolve, unknowns
from p2p.paper.data.dataset import Dataset, Proofs
from p2p.paper.paths import STEPS, Path, positions


def types_when_filled(rng: Random, proof: Term, goal: Prop) -> list[Prop] | None:
    """A type for each of `subterms(proof)`, or None if `proof` does not prove `goal`."""
    unifier, found = Unifier(), {}
    holes: list[tuple[Path, Term, Judgement]] = [((), proof, ((), goal))]
    while holes:
        path, node, (context, wanted) = holes.pop(int(rng.random() * len(holes)))
        [found[path]] = resolve([wanted], unknowns(goal))
        below = premises(unifier, node, context, wanted)
        if below is None:
            return None
        paths = [(*path, step) for step in STEPS[type(node)]]
        holes += zip(paths, children(node), below, strict=True)
    return [found[path] for path, _ in positions(proof)]


def as_searched(data: Dataset, seed: int) -> Dataset:
    types = partial(types_when_filled, Random(f"{seed}/partial"))
    sides = [Proofs.from_codes(side.codes(), types) for side in (data.training, data.validation)]
    return Dataset(sides[0], sides[1], data.settings | {"obligations": "partial"})
