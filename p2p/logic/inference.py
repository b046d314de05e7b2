"""The typing rules, and principal types of partial terms (sections 2 and 6.2).

Invariant: every result is most general. Types left open become `?1`, `?2`, … from left to right.
Nothing here is trusted: the kernel checks the types that `annotate` writes.

>>> principal_type(Abs(Var(0)))
Implies(Atom('?1'), Atom('?1'))
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import cast

from p2p.kernel.proofs import InvalidProof, Theorem
from p2p.kernel.props import FALSE, TRUE, And, Atom, Data, Implies, Or, Prop, applied
from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Constant,
    Construct,
    Em,
    Hole,
    Left,
    Let,
    Match,
    Pair,
    Right,
    Term,
    Unit,
    Var,
    assemble,
    subterms,
)
from p2p.kernel.theory import LOGIC, Theory
from p2p.logic.unification import (
    Cyclic,
    Meta,
    Open,
    Type,
    Unifier,
    is_open,
    opened,
    resolve,
    unknowns,
)
from p2p.logic.variables import indexed
from p2p.support.errors import CheckerError
from p2p.support.limits import Tick, no_limit, ticking

#: Types of variables, outermost binder first, and a type to be proved.
Judgement = tuple[tuple[Type, ...], Type]
#: What each hole of a term must prove, or None if the term does not fit its goal.
Verdict = tuple[Prop, ...] | None


def _rule(
    unifier: Unifier, term: Term, context: Sequence[Type], wanted: Type
) -> tuple[Judgement, ...] | None:
    """What each child must prove, with just the variables that it adds. None if the types clash."""
    match term:
        case Var(index):
            fits = 0 <= index < len(context) and unifier.unify(context[-1 - index], wanted)
            return () if fits else None
        case App():
            a = Meta()
            return ((), Open(Implies, a, wanted)), ((), a)
        case Abs():
            parts = unifier.split(wanted, Implies)
            return parts and (((parts[0],), parts[1]),)
        case Left():
            parts = unifier.split(wanted, Or)
            return parts and (((), parts[0]),)
        case Right():
            parts = unifier.split(wanted, Or)
            return parts and (((), parts[1]),)
        case Pair():
            parts = unifier.split(wanted, And)
            return parts and (((), parts[0]), ((), parts[1]))
        case CasePair():
            a, b = Meta(), Meta()
            return ((), Open(And, a, b)), ((a, b), wanted)
        case CaseSum():
            a, b = Meta(), Meta()
            return ((), Open(Or, a, b)), ((a,), wanted), ((b,), wanted)
        case Let():
            a = Meta()
            return ((), a), ((a,), wanted)
        case Unit():
            return () if unifier.unify(TRUE, wanted) else None
        case Absurd():
            return (((), FALSE),)
        case Em(formula):
            either = formula or Meta()
            fits = unifier.unify(Open(Or, either, Open(Implies, either, FALSE)), wanted)
            return () if fits else None
    return () if isinstance(term, Hole) else None


def owner(theory: Theory, constructor: str) -> str:
    """The name of a constructor's type."""
    return theory.owners.get(constructor, constructor)  # a tuple has its constructor's name


def _data_rule(
    unifier: Unifier, term: Construct | Match, wanted: Type, theory: Theory
) -> tuple[Judgement, ...] | None:
    if isinstance(term, Match) and not term.patterns:
        return (((), Meta()),)
    constructor = term.constructor if isinstance(term, Construct) else term.patterns[0].constructor
    declared = theory.declaration(name := owner(theory, constructor))
    assert declared
    metas: dict[Atom, Type] = {each: Meta() for each in declared.parameters}
    whole = opened(Data(name, *declared.parameters), metas)
    if isinstance(term, Construct):
        fields = (((), opened(each, metas)) for each in declared.constructors[constructor])
        return tuple(fields) if unifier.unify(whole, wanted) else None
    below: list[Judgement] = [((), whole)]
    for constructor, _, calls in term.patterns:
        types = declared.constructors[constructor]
        bound = [opened(each, metas) for each in types]
        for place, is_mapped in calls:
            box = Meta()
            if not unifier.unify(bound[place], Open(applied, box, whole) if is_mapped else whole):
                return None
            bound.append(Open(applied, box, wanted) if is_mapped else wanted)
        below.append((tuple(bound), wanted))
    return tuple(below)


def premises(
    unifier: Unifier, term: Term, context: tuple[Type, ...], wanted: Type
) -> tuple[Judgement, ...] | None:
    """Apply the rule at the root of `term`: what its children must prove, or None on a clash."""
    below = _rule(unifier, term, context, wanted)
    return below and tuple([(context + bound, goal) for bound, goal in below])


@dataclass
class Typing:
    """`types` has the type needed at each node, up to the first whose rule does not fit."""

    types: list[Type] = field(default_factory=list)
    #: The types in scope at each hole, and at the node that does not fit, by the node's place.
    contexts: dict[int, tuple[Type, ...]] = field(default_factory=dict)
    fits: bool = True
    #: The types that each constant is used at, by its place.
    instances: dict[int, Sequence[Type]] = field(default_factory=dict)


def infer(
    nodes: Iterable[Term],
    goal: Type,
    tick: Tick = no_limit,
    hasty: bool = False,
    theory: Theory = LOGIC,
) -> Typing:
    """`nodes` are the `subterms` of a term that should have the type `goal`."""
    unifier, typing, context = Unifier(hasty), Typing(), list[Type]()
    todo: list[tuple[Judgement, int]] = [(((), goal), 0)]  # each with its parent's scope
    for place, node in enumerate(nodes):
        (bound, wanted), outer = todo.pop()
        context[outer:] = bound
        typing.types.append(wanted)
        if (below := _rule(unifier, node, context, wanted)) is None:
            if isinstance(node, (Construct, Match)):
                below = _data_rule(unifier, node, wanted, theory)
            elif isinstance(node, Constant):
                variables, _, prop = theory.constants[node.name]
                types = typing.instances[place] = node.types or [Meta() for _ in variables]
                have = opened(prop, dict(zip(variables, types, strict=True)))
                below = () if unifier.unify(have, wanted) else None
        if below:
            tick()
            for judgement in below[::-1]:
                todo.append((judgement, len(context)))
        elif below is None or type(node) is Hole:
            typing.contexts[place], typing.fits = tuple(context), below is not None
            if below is None:
                break
    return typing


def subterm_types(term: Term, goal: Prop | None = None) -> list[Prop] | None:
    """The type of each of `subterms(term)`, or None if `term` is ill-typed.

    The whole term has type `goal`, or its principal type when no goal is given.
    """
    typing = infer(subterms(term), goal or Meta())
    return resolve(typing.types, unknowns(goal)) if typing.fits else None


def annotate(goal: Prop, term: Term, tick: Tick = no_limit, theory: Theory = LOGIC) -> Term:
    """`term` as the kernel takes it: with indices, and a type on each node if it has any."""
    typing = infer(nodes := indexed(term, tick), goal, tick, hasty=True, theory=theory)
    try:
        instances = (each for types in typing.instances.values() for each in types)
        found = resolve(ticking([*typing.types, *instances], tick), unknowns(goal))
        rest = iter(found[len(typing.types) :])
        for place, types in typing.instances.items():
            nodes[place] = Constant(cast(Constant, nodes[place]).name, (*islice(rest, len(types)),))
        return assemble(nodes, found[: len(nodes)] if typing.fits else (), tick)
    except Cyclic:
        return assemble(nodes)


def checked(
    goal: Prop,
    proof: Term,
    theory: Theory = LOGIC,
    givens: Sequence[str] = (),
    tick: Tick = no_limit,
) -> Theorem:
    """Write the types on `proof`, and ask the kernel. Raises `CheckerError` from its refusal."""
    if proof.type is goal:  # it may have all its types already
        with suppress(InvalidProof):
            return Theorem(goal, proof, theory, givens, tick)
    try:
        return Theorem(goal, annotate(goal, proof, tick, theory), theory, givens, tick)
    except InvalidProof as error:
        raise CheckerError(f"the kernel rejected the proof that was found: {error}") from error


def is_ambiguous(goal: Prop, term: Term, theory: Theory) -> bool:
    """Whether Haskell could not tell which instance `term` means, as in `show mempty`."""
    nodes = [Constant(x.name) if isinstance(x, Constant) else x for x in indexed(term)]
    for place, types in infer(nodes, goal, theory=theory).instances.items():
        variables, needs, _ = theory.constants[cast(Constant, nodes[place]).name]
        values = dict(zip(variables, types, strict=True))
        if any(is_open(opened(need, values)) for need in needs):
            return True
    return False


def principal_type(term: Term) -> Prop | None:
    """The most general type of a closed term, or None if it has none."""
    types = subterm_types(term)
    return types[0] if types else None


def obligations(goal: Prop, term: Term) -> Verdict:
    """What each hole must prove for `term` to prove `goal`, or None if `term` does not fit."""
    if not (typing := infer(subterms(term), goal)).fits:
        return None
    return tuple(resolve([typing.types[place] for place in typing.contexts], unknowns(goal)))
