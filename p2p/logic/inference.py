"""The typing rules, and principal types of partial terms (sections 2 and 6.2).

Invariant: every result is most general. Types left open become `?1`, `?2`, … from left to right.

>>> principal_type(Abs(Var(0)))
Implies(Atom('?1'), Atom('?1'))
"""

from __future__ import annotations

from collections.abc import Iterator

from p2p.kernel.props import FALSE, TRUE, And, Implies, Or, Prop, unknowns
from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Hole,
    Left,
    Let,
    Pair,
    Right,
    Term,
    Unit,
    Var,
    children,
    subterms,
)
from p2p.logic.unification import Meta, Open, Type, Unifier, resolve

#: The types of the variables in scope, nearest binder first.
Context = tuple[Type, ...]
Sequent = tuple[Context, Type]


def premises(
    unifier: Unifier, term: Term, context: Context, wanted: Type
) -> tuple[Sequent, ...] | None:
    """Apply the rule at the root of `term`: what its children must prove, or None on a clash."""
    match term:
        case Var(index):
            fits = 0 <= index < len(context) and unifier.unify(context[index], wanted)
            return () if fits else None
        case Abs():
            parts = unifier.split(wanted, Implies)
            return parts and (((parts[0], *context), parts[1]),)
        case Left():
            parts = unifier.split(wanted, Or)
            return parts and ((context, parts[0]),)
        case Right():
            parts = unifier.split(wanted, Or)
            return parts and ((context, parts[1]),)
        case Pair():
            parts = unifier.split(wanted, And)
            return parts and ((context, parts[0]), (context, parts[1]))
        case App():
            a = Meta()
            return (context, Open(Implies, a, wanted)), (context, a)
        case CasePair():
            a, b = Meta(), Meta()
            return (context, Open(And, a, b)), ((b, a, *context), wanted)
        case CaseSum():
            a, b = Meta(), Meta()
            return (context, Open(Or, a, b)), ((a, *context), wanted), ((b, *context), wanted)
        case Unit():
            return () if unifier.unify(TRUE, wanted) else None
        case Absurd():
            return ((context, FALSE),)
        case Let():
            a = Meta()
            return (context, a), ((a, *context), wanted)
        case Hole():
            return ()


def sequents(term: Term, goal: Type) -> Iterator[tuple[Term, Sequent, bool]]:
    """Each of `subterms(term)` with what it must prove, up to the first whose rule does not fit."""
    unifier = Unifier()
    todo: list[tuple[Term, Sequent]] = [(term, ((), goal))]
    while todo:
        (node, sequent), mark = todo.pop(), unifier.mark()
        below = premises(unifier, node, *sequent)
        if below is None:
            unifier.undo(mark)
            yield node, sequent, False
            return
        yield node, sequent, True
        if below:
            todo += zip(reversed(children(node)), reversed(below), strict=True)


def _annotate(term: Term, goal: Type) -> list[tuple[Term, Type]] | None:
    typed = []
    for node, (_, wanted), fits in sequents(term, goal):
        if not fits:
            return None
        typed.append((node, wanted))
    return typed


def subterm_types(term: Term, goal: Prop | None = None) -> list[Prop] | None:
    """The type of each of `subterms(term)`, or None if `term` is ill-typed.

    The whole term has type `goal`, or its principal type when no goal is given.
    """
    typed = _annotate(term, goal or Meta())
    return resolve((wanted for _, wanted in typed), unknowns(goal)) if typed else None


def types_by_id(proof: Term, goal: Prop) -> dict[int, Prop]:
    """The type of each node of a proof, by the node's `id`."""
    return dict(zip(map(id, subterms(proof)), subterm_types(proof, goal) or [], strict=True))


def principal_type(term: Term) -> Prop | None:
    """The most general type of a closed term, or None if it has none."""
    types = subterm_types(term)
    return types[0] if types else None


def obligations(goal: Prop, term: Term) -> tuple[Prop, ...] | None:
    """What each hole must prove for `term` to prove `goal`, or None if `term` does not fit."""
    typed = _annotate(term, goal)
    if typed is None:
        return None
    return tuple(resolve((wanted for node, wanted in typed if type(node) is Hole), unknowns(goal)))
