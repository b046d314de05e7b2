"""What a network makes of a finished proof: its probability for each step, and their product φ."""

from __future__ import annotations

import math
from dataclasses import replace

from p2p.api.engines import MAX_GOAL_SIZE, beyond_the_paper
from p2p.api.result import Result, StepJson, goal_of, plain_theorems
from p2p.kernel.props import Prop
from p2p.kernel.terms import Absurd, Em, Let, Term, Unit, size, subterms
from p2p.paper.procedure.guide import Guide
from p2p.paper.procedure.likelihood import step_probabilities
from p2p.syntax.write.props import show_prop

_MOST_STEPS = 1000


def shown(prop: Prop) -> str:
    return show_prop(prop, "ascii") if prop.size <= MAX_GOAL_SIZE else "(too large to show)"


def obstacle(goal: Prop, proof: Term, most_steps: float = _MOST_STEPS) -> str | None:
    """Why no network can score this proof, if none can."""
    if reason := beyond_the_paper(goal):
        return f"the network {reason}"
    if size(proof) > most_steps:
        return f"the network scores proofs of up to {most_steps:,} nodes"
    if any(isinstance(node, (Unit, Absurd, Let, Em)) for node in subterms(proof)):
        return "the network has no rule for let, (), absurd or em"
    return None


def explained(result: Result, guide: Guide) -> Result:
    """A proved result with its `likelihood` and `steps`, or a `message` that says why not."""
    if not plain_theorems(result):
        return replace(result, message="there are no probabilities, since the proof is not logic")
    goal, proof = goal_of(result).prop, plain_theorems(result)[0].proof
    if reason := obstacle(goal, proof):
        return replace(result, message=f"there are no probabilities, since {reason}")
    steps = [
        StepJson(depth=depth, rule=rule.name, obligation=shown(obligation), probability=p)
        for depth, rule, obligation, p in step_probabilities(goal, proof, guide)
    ]
    return replace(result, steps=steps, likelihood=math.prod(step["probability"] for step in steps))
