"""Checking and scoring a user's own proof."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from itertools import islice
from typing import Any

from p2p.api.certify import certified
from p2p.api.engines import MAX_GOAL_SIZE, Model, load_guide
from p2p.api.explanation import explained, obstacle
from p2p.api.result import Result
from p2p.kernel import proofs as kernel
from p2p.kernel.props import Prop, unknowns
from p2p.kernel.terms import Abs, Hole, Left, Pair, Right, Term, Unit, Var
from p2p.logic.inference import sequents
from p2p.logic.outcome import Search
from p2p.logic.unification import resolve
from p2p.paper.procedure.likelihood import step_probabilities
from p2p.support.errors import P2PError, ParseError
from p2p.support.limits import no_limit
from p2p.syntax.read.goal import Goal, read_given, read_goal
from p2p.syntax.read.props import parse_prop
from p2p.syntax.read.terms import TermReader, parse_term
from p2p.syntax.write.props import show_prop

_SORTS = {Abs: "a function", Pair: "a pair", Left: "a sum", Right: "a sum", Unit: "()"}


def _shown(prop: Prop) -> str:
    return show_prop(prop, "ascii") if prop.size <= MAX_GOAL_SIZE else "(too large to show)"


def _holes(goal: Goal, term: Term, reader: TermReader) -> list[dict[str, Any]]:
    """What each hole must prove, and from what. Raises `ParseError` where `term` does not fit."""
    typed = list(sequents(term, goal.prop))
    node, (context, wanted), fits = typed[-1]
    if not fits:
        have = context[node.index] if isinstance(node, Var) else wanted
        need, have = resolve([wanted, have], unknowns(goal.prop))
        what = f"has type {_shown(have)}" if isinstance(node, Var) else f"is {_SORTS[type(node)]}"
        # A node that a pattern or a Prelude name stands for has no place, so take the one before.
        places = (reader.places.get(id(other)) for other, _, _ in reversed(typed))
        at = next((place[0] for place in places if place), 0)
        if id(node) not in reader.places:
            reader.tokens.fail(f"a part of this {what}, but {_shown(need)} is needed there", at)
        reader.tokens.fail(f"this {what}, but {_shown(need)} is needed here", at)

    holes = [(reader.places[id(n)][1], sequent) for n, sequent, _ in typed if isinstance(n, Hole)]
    flat = (part for _, (context, wanted) in holes for part in (wanted, *context))
    types, found = iter(resolve(flat, unknowns(goal.prop))), []
    for names, (context, _) in holes:
        obligation, *known = map(_shown, islice(types, 1 + len(context)))
        in_scope = {name: text for name, text in zip(names[::-1], known[::-1], strict=True) if name}
        found.append({"obligation": obligation, "context": in_scope})
    return found


def check(goal: str, term: str, *, given: Sequence[str] = (), model: Model = None) -> Result:
    """Whether `term` proves `goal`.

    The status is "proved", or "unknown" for a term that fits but has `holes`, or else "error".

    >>> check("a & b -> b", "\\\\(x, y) -> _").holes
    [{'obligation': 'b', 'context': {'x': 'a', 'y': 'b'}}]
    """
    began, part = time.monotonic(), "goal"
    read_given(given)
    fields: dict[str, Any] = {"goal": goal.strip(), "given": list(given) or None}
    try:
        read = read_goal(goal, given)
        fields |= {"goal": read.text, "name": read.name}
        part = "term"
        proof = (reader := TermReader(term)).read(read.given)
        holes = _holes(read, proof, reader)
    except ParseError as error:
        fields |= {"status": "error", "message": f"in the {part}, {error}"}
    else:
        if holes:
            fields |= {"status": "unknown", "holes": holes}
        else:
            fields |= certified(read, Search(proof), None, no_limit)
            if not obstacle(read.prop, proof):
                fields |= explained(read.prop, proof, load_guide("paper", model))
    return Result(**fields, engine="kernel", seconds=time.monotonic() - began)


def likelihood(goal: str, proof: str, *, model: Model = None) -> float:
    """The paper's φ: how likely the model finds this proof of this goal."""
    prop, term = parse_prop(goal), parse_term(proof)
    try:
        kernel.check(prop, term)
    except kernel.InvalidProof as error:
        raise P2PError(f"the term does not prove the goal: {error}") from error
    if reason := obstacle(prop, term, math.inf):
        raise P2PError(reason)
    steps = step_probabilities(prop, term, load_guide("paper", model))
    return math.prod(step.probability for step in steps)
