"""The one way from an engine's outcome to an answer: through the kernel or the Kripke checker."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from p2p.api.result import Result
from p2p.kernel import kripke
from p2p.kernel import proofs as kernel
from p2p.kernel.props import Prop, negation
from p2p.kernel.terms import Term, size
from p2p.logic.datatypes import translate
from p2p.logic.goal import Goal
from p2p.logic.inference import annotate
from p2p.logic.outcome import Outcome
from p2p.logic.variables import with_lambdas
from p2p.support.errors import CheckerError
from p2p.support.limits import Tick, no_limit
from p2p.syntax.write import models
from p2p.syntax.write.terms import show_term


def _passed(goal: Prop, proof: Term, tick: Tick) -> Term:
    try:
        kernel.check(goal, proof, tick)
    except kernel.InvalidProof as error:
        raise CheckerError(f"the kernel rejected the proof that was found: {error}") from error
    return proof


def checked(goal: Prop, proof: Term, tick: Tick = no_limit) -> Term:
    """`proof` with its types, which the kernel has passed. Raises `CheckerError` if it did not."""
    return _passed(goal, annotate(goal, proof, tick), tick)


def _classical(goal: Prop, outcome: Outcome, tick: Tick) -> bool | None:
    """A countermodel with one world is a row of the truth table. A proof of ¬¬A covers all rows."""
    if len(outcome.countermodel or ()) == 1:
        return False
    with suppress(TimeoutError):
        if outcome.double_negation:
            checked(negation(negation(goal)), outcome.double_negation, tick)
            return True
    return kripke.holds_classically(goal)


def certified(
    result: Result, goal: Goal, outcome: Outcome, listed: int | None, tick: Tick
) -> Result:
    """`result` with the answer filled in. `listed` is how many proofs to list, if any."""
    if outcome.countermodel is not None:
        try:
            kripke.check(goal.prop, outcome.countermodel, tick)
        except kripke.InvalidModel as error:
            raise CheckerError(f"the engine gave a wrong countermodel: {error}") from error
        model = models.to_json(goal.prop, outcome.countermodel)
        classical = _classical(goal.prop, outcome, tick)
        return replace(result, status="refuted", countermodel=model, classical=classical)

    given = goal.given_names
    found = [checked(goal.prop, with_lambdas(proof, len(given)), tick) for proof in outcome.proofs]
    terms = plain = found[: listed or 1]
    if goal.written is not goal.prop:
        terms = [
            _passed(goal.written, translate(proof, goal.written, tick), tick) for proof in plain
        ]
    texts = [show_term(goal.body(term), given=given, tick=tick) for term in terms]
    return replace(
        result,
        status="proved",
        term=terms[0],
        others=terms[1:],
        _plain=() if terms is plain else tuple(plain),
        proof=texts[0],
        size=size(goal.body(terms[0])),
        proofs=texts if listed else None,
        unique=False if len(found) > 1 else None,
        exhaustive=outcome.exhaustive and len(terms) == len(found) if listed else None,
    )
