"""What a network makes of a finished proof: its probability for each step, and their product φ."""

from __future__ import annotations

import math
from typing import Any

from p2p.api.engines import MAX_GOAL_SIZE, beyond_the_paper
from p2p.kernel.props import Prop
from p2p.kernel.terms import Absurd, Let, Term, Unit, size, subterms
from p2p.paper.procedure.guide import Guide
from p2p.paper.procedure.likelihood import step_probabilities
from p2p.syntax.write.props import show_prop

_MOST_STEPS = 1000


def obstacle(goal: Prop, proof: Term, most_steps: float = _MOST_STEPS) -> str | None:
    """Why no network can score this proof, if none can."""
    if reason := beyond_the_paper(goal):
        return f"the network {reason}"
    if size(proof) > most_steps:
        return f"the network scores proofs of up to {most_steps:,} nodes"
    if any(isinstance(node, (Unit, Absurd, Let)) for node in subterms(proof)):
        return "the network has no rule for let, () or absurd"
    return None


def explained(goal: Prop, proof: Term, guide: Guide) -> dict[str, Any]:
    """The fields `likelihood` and `steps` of a result, or a `message` that says why not."""
    if reason := obstacle(goal, proof):
        return {"message": f"there are no probabilities, since {reason}"}
    steps = step_probabilities(goal, proof, guide)
    return {
        "likelihood": math.prod(step.probability for step in steps),
        "steps": [
            {
                "depth": depth,
                "rule": rule.name,
                "obligation": show_prop(q, "ascii") if q.size <= MAX_GOAL_SIZE else "...",
                "probability": probability,
            }
            for depth, rule, q, probability in steps
        ],
    }
