"""φ, the likelihood of a proof (section 4.2): the product of its nodes' probabilities."""

from __future__ import annotations

import math

from p2p.logic import kernel
from p2p.logic.inference import subterm_types
from p2p.logic.props import Prop
from p2p.logic.terms import Hole, Term, positions, scope
from p2p.search.guide import Guide, choice_probability


def likelihood(goal: Prop, proof: Term, guide: Guide) -> float:
    """Each node's obligation is its type in the finished proof. Raises `InvalidProof`."""
    kernel.check(goal, proof)
    nodes, types = list(positions(proof)), subterm_types(proof, goal) or []
    scores = guide.for_goal(goal)([(path, q) for (path, _), q in zip(nodes, types, strict=True)])
    return math.prod(
        choice_probability(row, node.rule, scope(path))
        for (path, node), row in zip(nodes, scores, strict=True)
        if not isinstance(node, Hole)
    )
