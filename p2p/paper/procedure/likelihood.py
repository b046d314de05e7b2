"""The probability of each step of a proof. Their product is its likelihood φ (section 4.2)."""

from __future__ import annotations

from typing import NamedTuple

from p2p.kernel.props import Prop
from p2p.kernel.terms import Compound, Rule, Term, Var, positions, scope
from p2p.logic.inference import subterm_types
from p2p.paper.procedure.guide import Guide, choice_probability


class ScoredStep(NamedTuple):
    depth: int
    rule: Rule
    obligation: Prop
    probability: float


def step_probabilities(goal: Prop, proof: Term, guide: Guide) -> list[ScoredStep]:
    """For a proof by the paper's rules. Each obligation is a node's type in the finished proof."""
    nodes, types = list(positions(proof)), subterm_types(proof, goal) or []
    scores = guide.for_goal(goal)([(path, q) for (path, _), q in zip(nodes, types, strict=True)])
    return [
        ScoredStep(len(path), node.rule, q, float(choice_probability(row, node.rule, scope(path))))
        for (path, node), q, row in zip(nodes, types, scores, strict=True)
        if isinstance(node, Var | Compound)
    ]
