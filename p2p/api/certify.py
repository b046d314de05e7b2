"""The one way from an engine's outcome to an answer: through the kernel or the Kripke checker."""

from __future__ import annotations

from contextlib import suppress

from p2p.api.reasons import why_not_refuted
from p2p.api.result import Result, changed
from p2p.kernel import kripke
from p2p.kernel import proofs as kernel
from p2p.kernel.props import Prop, atoms, negation
from p2p.kernel.terms import Constant, Em, Term, size, subterms
from p2p.kernel.theory import LOGIC, Theory
from p2p.logic.datatypes import translate, type_of
from p2p.logic.goal import Goal
from p2p.logic.inference import annotate
from p2p.logic.outcome import Outcome
from p2p.logic.variables import with_lambdas
from p2p.support.errors import CheckerError
from p2p.support.limits import Tick, no_limit
from p2p.syntax.names import is_relation
from p2p.syntax.write import models
from p2p.syntax.write.props import show_prop
from p2p.syntax.write.terms import show_term


def _passed(goal: Prop, proof: Term, tick: Tick, theory: Theory) -> Term:
    try:
        kernel.check(goal, proof, tick, theory)
    except kernel.InvalidProof as error:
        raise CheckerError(f"the kernel rejected the proof that was found: {error}") from error
    return proof


def checked(goal: Prop, proof: Term, tick: Tick = no_limit, theory: Theory = LOGIC) -> Term:
    """`proof` with its types, which the kernel has passed. Raises `CheckerError` if it did not."""
    if proof.type is goal:  # it may have all its types already
        with suppress(kernel.InvalidProof):
            kernel.check(goal, proof, tick, theory)
            return proof
    return _passed(goal, annotate(goal, proof, tick, theory), tick, theory)


def _classical(goal: Prop, outcome: Outcome, tick: Tick) -> bool | None:
    """A countermodel with one world is a row of the truth table. A proof of ¬¬A covers all rows."""
    if len(outcome.countermodel or ()) == 1:
        return False
    with suppress(TimeoutError):
        if outcome.double_negation:
            checked(negation(negation(goal)), outcome.double_negation, tick)
            return True
    return kripke.holds_classically(goal)


def _check_model(goal: Prop, model: kripke.Countermodel, tick: Tick) -> None:
    try:
        kripke.check(goal, model, tick)
    except kripke.InvalidModel as error:
        raise CheckerError(f"the engine gave a wrong countermodel: {error}") from error


def _refuted(result: Result, goal: Goal, outcome: Outcome, tick: Tick) -> Result:
    assert outcome.countermodel is not None
    _check_model(goal.prop, outcome.countermodel, tick)
    if goal.is_classical and len(outcome.countermodel) > 1:
        raise CheckerError("the engine gave a countermodel that is not classical")
    if reason := why_not_refuted(goal, outcome.countermodel, result.engine):
        return changed(result, cause="gave up", message=reason)
    model = models.to_json(goal.prop, outcome.countermodel)
    classical = _classical(goal.prop, outcome, tick) if not goal.recursive else None
    return changed(result, status="refuted", countermodel=model, classical=classical)


def _with_instances(
    result: Result, goal: Goal, proof: Term, outcome: Outcome, tick: Tick
) -> Result:
    """Where a classical proof uses excluded middle, and whether every proof must."""
    used = [type_of(node).operands[0] for node in subterms(proof) if isinstance(node, Em)]
    intuitionistic = None if used else True
    if used and outcome.intuitionistic_countermodel and not any(map(is_relation, atoms(goal.prop))):
        _check_model(goal.prop, outcome.intuitionistic_countermodel, tick)
        intuitionistic = False
    instances = [show_prop(formula, "ascii") for formula in used]
    return changed(result, excluded_middle=instances, intuitionistic=intuitionistic)


def certified(
    result: Result, goal: Goal, outcome: Outcome, listed: int | None, tick: Tick
) -> Result:
    """`result` with the answer filled in. `listed` is how many proofs to list, if any."""
    if outcome.countermodel is not None:
        return _refuted(result, goal, outcome, tick)
    given, theory = goal.given_names, goal.theory
    proved = goal.written if outcome.is_typed else goal.prop
    found = [checked(proved, with_lambdas(p, len(given)), tick, theory) for p in outcome.proofs]
    terms = found[: listed or 1]
    plain = None if goal.written is goal.prop else () if outcome.is_typed else tuple(terms)
    if outcome.is_typed and any(isinstance(x, Constant) for t in terms for x in subterms(t)):
        plain = ()
    if goal.is_classical:
        result = _with_instances(result, goal, terms[0], outcome, tick)
    if plain:
        translated = (translate(p, goal.written, theory, goal.setting.opaque, tick) for p in plain)
        terms = [_passed(goal.written, proof, tick, theory) for proof in translated]
    texts = [
        show_term(goal.body(term), given=given, tick=tick, constants=theory.constants)
        for term in terms
    ]
    is_logic = goal.is_propositional
    return changed(
        result,
        status="proved",
        term=terms[0],
        others=terms[1:],
        _plain=plain,
        proof=texts[0],
        size=size(goal.body(terms[0])),
        proofs=texts if listed else None,
        unique=False if len(found) > 1 and is_logic else None,
        exhaustive=is_logic and outcome.exhaustive and len(terms) == len(found) if listed else None,
    )
