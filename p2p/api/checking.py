"""Checking and scoring a user's own proof."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from p2p.api.certify import certified
from p2p.api.explanation import explained, obstacle, shown
from p2p.api.models import ModelChoice, load_guide
from p2p.api.result import HoleJson, Result, is_classical, with_goal
from p2p.kernel import proofs as kernel
from p2p.kernel.terms import Abs, Em, Left, Pair, Right, Term, Unit, Var, subterms
from p2p.logic.goal import Goal, Logic
from p2p.logic.inference import annotate, infer
from p2p.logic.outcome import Outcome
from p2p.logic.unification import resolve, unknowns
from p2p.paper.procedure.likelihood import step_probabilities
from p2p.support.errors import P2PError, ParseError
from p2p.support.limits import no_limit
from p2p.syntax.read.goal import read_given, read_goal
from p2p.syntax.read.terms import TermReader

_SORTS = {Abs: "a function", Pair: "a pair", Left: "a sum", Right: "a sum", Unit: "()"}
_SORTS[Em] = "of the form a | ~a"


def _holes(goal: Goal, term: Term, reader: TermReader) -> list[HoleJson]:
    """What each hole must prove, and from what. Raises `ParseError` where `term` does not fit."""
    typing = infer(nodes := list(subterms(term)), goal.prop)
    if not typing.fits:
        node, wanted = nodes[last := len(typing.types) - 1], typing.types[-1]
        have = typing.contexts[last][-1 - node.index] if isinstance(node, Var) else wanted
        need, found = map(shown, resolve([wanted, have], unknowns(goal.prop)))
        what = f"has type {found}" if isinstance(node, Var) else f"is {_SORTS[type(node)]}"
        # A node that a pattern or a Prelude name stands for has no place, so take the one before.
        places = (reader.places.get(id(other)) for other in nodes[last::-1])
        at = next((place[0] for place in places if place), 0)
        if id(node) not in reader.places:
            reader.tokens.fail(f"a part of this {what}, but {need} is needed there", at)
        reader.tokens.fail(f"this {what}, but {need} is needed here", at)

    flat = (
        t for at, context in typing.contexts.items() for t in (typing.types[at], *context[::-1])
    )
    types, holes = iter(resolve(flat, unknowns(goal.prop))), []
    for at, context in typing.contexts.items():
        obligation, *known = map(shown, islice(types, 1 + len(context)))
        in_scope = zip(reader.places[id(nodes[at])][1][::-1], known[::-1], strict=True)
        holes.append(HoleJson(obligation=obligation, context={x: a for x, a in in_scope if x}))
    return holes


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
    began, part, classical = time.monotonic(), "goal", is_classical(logic)
    hypotheses = read_given(given, classical)
    result = Result(goal=goal.strip(), given=list(given) or None, status="unknown", engine="kernel")
    result = replace(result, logic="classical" if classical else None)
    try:
        read = read_goal(goal, hypotheses, classical)
        result, part = with_goal(result, read), "term"
        proof = (reader := TermReader(term, classical)).read(read.given_names)
        holes = _holes(read, proof, reader)
    except ParseError as error:
        result = replace(
            result, status="error", cause=error.cause, message=f"in the {part}, {error}"
        )
    else:
        if holes:
            result = replace(result, holes=holes)
        else:
            result = certified(result, read, Outcome((proof,)), None, no_limit)
            if not obstacle(read.prop, proof):
                result = explained(result, load_guide("paper", model))
    return replace(result, seconds=time.monotonic() - began)


def likelihood(goal: str, proof: str, *, model: ModelChoice = None) -> float:
    """The paper's φ: how likely the model finds this proof of this goal."""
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
