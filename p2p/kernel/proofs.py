"""The trusted core: `check(goal, proof)` returns only if `proof` is a complete proof of `goal`.

Each node of the proof states its type, so nothing is inferred here. Each rule in `terms.py` is one
case of `_premises`, and equal types are the same object.

>>> from p2p.kernel.props import Atom
>>> a = Atom("a")
>>> check(Implies(a, a), Abs(Var(0, type=a), type=Implies(a, a)))
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from p2p.kernel.props import FALSE, TRUE, And, Data, Implies, Or, Prop, negation
from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Constant,
    Construct,
    Em,
    Left,
    Let,
    Match,
    Pair,
    Right,
    Term,
    Unit,
    Var,
)
from p2p.kernel.theory import LOGIC, Theory


class InvalidProof(Exception):
    """The term does not prove the goal."""


#: A subterm, the type that it must have, and the types of the variables that come into scope in it.
_Premise = tuple[Term, Prop, tuple[Prop, ...]]


def _premises(
    term: Term, wanted: Prop, context: list[Prop], theory: Theory
) -> Sequence[_Premise] | None:
    """What must hold for `term` to have the type `wanted`, or None if no rule fits."""
    match term:
        case Var(index) if 0 <= index < len(context) and context[-1 - index] is wanted:
            return ()
        case App(function, argument) if type(f := function.type) is Implies and f.right is wanted:
            return (function, f, ()), (argument, f.left, ())
        case Abs(body) if type(wanted) is Implies:
            return ((body, wanted.right, (wanted.left,)),)
        case Left(value) if type(wanted) is Or:
            return ((value, wanted.left, ()),)
        case Right(value) if type(wanted) is Or:
            return ((value, wanted.right, ()),)
        case Pair(first, second) if type(wanted) is And:
            return (first, wanted.left, ()), (second, wanted.right, ())
        case CasePair(subject, body) if type(pair := subject.type) is And:
            return (subject, pair, ()), (body, wanted, pair.operands)
        case CaseSum(subject, left, right) if type(sum_ := subject.type) is Or:
            return (subject, sum_, ()), (left, wanted, (sum_.left,)), (right, wanted, (sum_.right,))
        case Let(value, body) if isinstance(value.type, Prop):
            return (value, value.type, ()), (body, wanted, (value.type,))
        case Unit() if wanted is TRUE:
            return ()
        case Absurd(value):
            return ((value, FALSE, ()),)
        case Em() if theory.classical and type(wanted) is Or:
            return () if wanted.right is negation(wanted.left) else None
        case Constant(name, types) if theory.instance(name, types) is wanted:
            return ()
        case Construct(name, fields) if cases := theory.constructors(wanted):
            if name in cases and len(cases[name]) == len(fields):
                return [(value, prop, ()) for value, prop in zip(fields, cases[name], strict=True)]
        case Match():
            return _branches(term, wanted, theory)
    return None


def _branches(term: Match, wanted: Prop, theory: Theory) -> Sequence[_Premise] | None:
    cases = theory.constructors(data := term.subject.type)
    if cases is None or type(data) is not Data or not theory.can_open(data.name):
        return None
    is_whole = [p[:2] for p in term.patterns] == [(name, len(cases[name])) for name in cases]
    if not is_whole or len(term.bodies) != len(cases):
        return None
    premises: list[_Premise] = [(term.subject, data, ())]
    for (name, _, calls), body in zip(term.patterns, term.bodies, strict=True):
        bound = fields = cases[name]
        for place, is_mapped in calls:
            result = 0 <= place < len(fields) and theory.recursion_on(data, fields[place], wanted)
            if not result or is_mapped == (fields[place] is data):
                return None
            bound += (result,)
        premises.append((body, wanted, bound))
    return premises


def check(
    goal: Prop, proof: Term, tick: Callable[[], None] = lambda: None, theory: Theory = LOGIC
) -> None:
    """Raise `InvalidProof` unless `proof` is closed, has no holes and has the type `goal`.

    `tick` is called at every step, and may raise to give up.
    """
    context: list[Prop] = []  # outermost binder first
    todo: list[tuple[_Premise, int]] = [((proof, goal, ()), 0)]  # with its parent's scope
    while todo:
        tick()
        (term, wanted, bound), outer = todo.pop()
        context[outer:] = bound
        premises = _premises(term, wanted, context, theory) if term.type is wanted else None
        if premises is None:
            raise InvalidProof(f"a {type(term).__name__} node does not have the type needed")
        for premise in premises:
            todo.append((premise, len(context)))
