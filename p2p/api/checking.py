"""Checking and scoring a user's own proof."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace

from p2p.api.certify import certified
from p2p.api.explanation import explained, obstacle
from p2p.api.models import ModelChoice, load_guide
from p2p.api.result import Result, is_classical, with_goal
from p2p.kernel import proofs as kernel
from p2p.logic.goal import Logic
from p2p.logic.inference import annotate
from p2p.logic.outcome import Outcome
from p2p.paper.procedure.likelihood import step_probabilities
from p2p.support.errors import P2PError, ParseError
from p2p.support.limits import no_limit
from p2p.syntax.read.goal import read_given, read_goal


def check(
    goal: str,
    term: str,
    *,
    given: Sequence[str] = (),
    model: ModelChoice = None,
    logic: Logic = "intuitionistic",
) -> Result:
    """Whether `term` proves `goal`.

    The status is "proved", or "unknown" for a term that fits but has `holes`, or else "error".

    >>> check("a & b -> b", "\\\\(x, y) -> _").holes
    [{'obligation': 'b', 'context': {'x': 'a', 'y': 'b'}}]
    """
    from p2p.api.fitting import fit  # proving has no need of the reader of terms

    began, part, classical = time.monotonic(), "goal", is_classical(logic)
    hypotheses = read_given(given, classical)
    result = Result(goal=goal.strip(), given=list(given) or None, status="unknown", engine="kernel")
    result = replace(result, logic="classical" if classical else None)
    try:
        read = read_goal(goal, hypotheses, classical)
        result, part = with_goal(result, read), "term"
        proof, holes, is_typed = fit(read, term)
    except ParseError as error:
        result = replace(
            result, status="error", cause=error.cause, message=f"in the {part}, {error}"
        )
    else:
        if holes:
            result = replace(result, holes=holes)
        else:
            result = certified(result, read, Outcome((proof,), is_typed=is_typed), None, no_limit)
            if not is_typed and not obstacle(read.prop, proof):
                result = explained(result, load_guide("paper", model))
    return replace(result, seconds=time.monotonic() - began)


def likelihood(goal: str, proof: str, *, model: ModelChoice = None) -> float:
    """The paper's φ: how likely the model finds this proof of this goal."""
    from p2p.syntax.read.terms import TermReader

    read = read_goal(goal)
    term = annotate(prop := read.prop, TermReader(proof).read(read.given_names))
    try:
        kernel.check(prop, term)
    except kernel.InvalidProof as error:
        raise P2PError(f"the term does not prove the goal: {error}") from error
    if reason := obstacle(prop, term, math.inf):
        raise P2PError(reason)
    steps = step_probabilities(prop, term, load_guide("paper", model))
    return math.prod(step.probability for step in steps)
