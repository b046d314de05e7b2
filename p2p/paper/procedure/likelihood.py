"""The probability of each step of a proof. Their product is its likelihood φ (section 4.2)."""

from __future__ import annotations

from typing import NamedTuple

from p2p.kernel.props import Prop
from p2p.kernel.terms import Rule, Term
from p2p.logic.datatypes import type_of
from p2p.paper.paths import positions, scope
from p2p.paper.procedure.guide import Guide, choice_probability


class ScoredStep(NamedTuple):
    depth: int
    rule: Rule
    obligation: Prop
    probability: float


def step_probabilities(goal: Prop, proof: Term, guide: Guide) -> list[ScoredStep]:
    """For an annotated proof by the paper's rules. Each obligation is a node's type."""
    nodes = [(path, node.rule, type_of(node)) for path, node in positions(proof)]
    scores = guide.for_goal(goal)([(path, q) for path, _, q in nodes])
    return [
        ScoredStep(len(path), rule, q, float(choice_probability(row, rule, scope(path))))
        for (path, rule, q), row in zip(nodes, scores, strict=True)
    ]
