"""The one way from an engine's outcome to an answer: through the kernel or the Kripke checker."""

from __future__ import annotations

from contextlib import suppress

from p2p.api.reasons import why_not_refuted
from p2p.api.result import Result, changed, names_of, reading_of
from p2p.kernel import kripke, structures
from p2p.kernel.proofs import InvalidProof, SortError, Theorem
from p2p.kernel.props import Prop, negation
from p2p.kernel.terms import Constant, Construct, Match, Term, size, subterms
from p2p.kernel.theory import Theory
from p2p.logic.datatypes import translate
from p2p.logic.goal import Goal
from p2p.logic.inference import checked
from p2p.logic.outcome import Outcome
from p2p.logic.variables import with_lambdas, without_types
from p2p.support.errors import CheckerError
from p2p.support.limits import Tick
from p2p.syntax.write import models
from p2p.syntax.write.props import show_prop
from p2p.syntax.write.terms import show_term

#: A refuted goal is shown as it was read, unless it has more nodes than anyone would check.
_MOST_SHOWN = 300


def _classical(goal: Prop, outcome: Outcome, tick: Tick) -> bool | None:
    """A countermodel with one world is a row of the truth table. A proof of ¬¬A covers all rows."""
    if len(outcome.countermodel or ()) == 1:
        return False
    with suppress(TimeoutError):
        if outcome.double_negation:
            checked(negation(negation(goal)), outcome.double_negation, tick=tick)
            return True
    return kripke.holds_classically(goal)


def _check_model(goal: Goal, model: kripke.Countermodel, theory: Theory, tick: Tick) -> None:
    """Against the goal as it was written, so each atom becomes the type that it stood for."""
    types: dict[Prop, Prop] = dict(goal.setting.opaque.items())
    if types:
        model = [w._replace(atoms=frozenset(types.get(a, a) for a in w.atoms)) for w in model]
    try:
        kripke.check(goal.written, model, tick, theory)
    except kripke.InvalidModel as error:
        raise CheckerError(f"the engine gave a wrong countermodel: {error}") from error


def _refuted(result: Result, goal: Goal, outcome: Outcome, tick: Tick) -> Result:
    assert outcome.countermodel is not None
    if reason := why_not_refuted(goal, outcome.countermodel, result.engine):
        return changed(result, cause="gave up", message=reason)
    _check_model(goal, outcome.countermodel, goal.theory, tick)
    model = models.to_json(goal.prop, outcome.countermodel)
    classical = _classical(goal.prop, outcome, tick) if not goal.recursive else None
    reading = reading_of(goal) if goal.prop.size <= _MOST_SHOWN else result.reading
    return changed(
        result, status="refuted", countermodel=model, classical=classical, reading=reading
    )


def _with_structure(result: Result, goal: Goal, model: structures.Structure, tick: Tick) -> Result:
    try:
        structures.check(goal.prop, model, goal.theory, tick)
    except kripke.InvalidModel as error:
        raise CheckerError(f"the engine gave a wrong countermodel: {error}") from error
    return changed(
        result,
        status="refuted",
        countermodel=models.structure_to_json(goal.prop, model),
        classical=None if model.worlds[1:] else False,
        reading=reading_of(goal) if goal.prop.size <= _MOST_SHOWN else None,
    )


def _with_instances(
    result: Result, goal: Goal, theorem: Theorem, outcome: Outcome, tick: Tick
) -> Result:
    """Where a classical proof uses excluded middle, and whether every proof must."""
    used = theorem.rests_on.excluded_middle
    intuitionistic = None if used else True
    if used and outcome.intuitionistic_countermodel and not goal.theory.opaque:
        _check_model(goal, outcome.intuitionistic_countermodel, Theory(goal.theory.types), tick)
        intuitionistic = False
    instances = [show_prop(formula, "ascii") for formula in used[:_MOST_SHOWN]]
    return changed(result, excluded_middle=instances, intuitionistic=intuitionistic)


def _is_logic(proof: Term) -> bool:
    return not any(isinstance(node, (Constant, Construct, Match)) for node in subterms(proof))


def in_logic(goal: Goal, proof: Term, tick: Tick) -> Theorem:
    """For the goal's proposition. Raises `CheckerError`."""
    theory = Theory(classical=goal.is_classical, signature=goal.theory.signature)
    givens = goal.given_names
    return checked(goal.prop, with_lambdas(proof, len(givens)), theory, givens, tick)


def _as_written(goal: Goal, plain: Theorem, tick: Tick) -> Theorem:
    if goal.written is goal.prop and not goal.in_prover:
        return plain
    proof = translate(plain.proof, goal.written, goal.theory, goal.setting.opaque, tick)
    return Theorem(goal.written, proof, goal.theory, plain.givens, tick)


def _theorems(goal: Goal, outcome: Outcome, most: int, tick: Tick) -> tuple[list[Theorem], ...]:
    """Of the goal as it was written, and of its proposition. One more is checked than is kept."""
    givens = goal.given_names
    if not outcome.is_typed:
        plain = [in_logic(goal, proof, tick) for proof in outcome.proofs][:most]
        return [_as_written(goal, each, tick) for each in plain], plain
    proofs = (with_lambdas(proof, len(givens)) for proof in outcome.proofs)
    written = [checked(goal.written, p, goal.theory, givens, tick) for p in proofs][:most]
    with suppress(CheckerError):
        if all(_is_logic(each.proof) for each in written):
            return written, [in_logic(goal, each.proof, tick) for each in written]
    return written, []


def certified(
    result: Result, goal: Goal, outcome: Outcome, listed: int | None, tick: Tick
) -> Result:
    """`result` with the answer filled in. `listed` is how many proofs to list, if any."""
    if outcome.countermodel is not None:
        return _refuted(result, goal, outcome, tick)
    if outcome.structure:
        return _with_structure(result, goal, outcome.structure, tick)
    try:
        written, plain = _theorems(goal, outcome, listed or 1, tick)
    except SortError as error:
        message = f"the proof that was found is not one for Coq or Lean: {error}"
        return changed(result, cause="gave up", message=message)
    except InvalidProof as error:
        raise CheckerError(f"the kernel rejected the proof that was found: {error}") from error
    if goal.is_classical:
        result = _with_instances(result, goal, (plain or written)[0], outcome, tick)
    is_logic, found = goal.is_propositional, len(outcome.proofs)
    bodies = (without_types(x.body) if goal.is_rank_n else x.body for x in written)
    texts = [
        show_term(body, given=x.givens, tick=tick, constants=names_of(x))
        for x, body in zip(written, bodies, strict=True)
    ]
    return changed(
        result,
        status="proved",
        term=written[0].proof,
        others=[each.proof for each in written[1:]],
        _theorems=tuple(written),
        _plain=tuple(plain),
        proof=texts[0],
        size=size(written[0].body),
        proofs=texts if listed else None,
        unique=False if found > 1 and is_logic else None,
        exhaustive=is_logic and outcome.exhaustive and len(written) == found if listed else None,
    )
