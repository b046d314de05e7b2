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


class InvalidProof(Exception):
    """The term does not prove the goal."""


#: A subterm, the type that it must have, and the types of the variables that come into scope in it.
_Premise = tuple[Term, Prop, tuple[Prop, ...]]


def _premises(
    term: Term, wanted: Prop, context: list[Prop], classical: bool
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
        case Em() if classical and type(wanted) is Or and wanted.right is negation(wanted.left):
            return ()
        case Construct(name, fields) if type(wanted) is Data:
            types = wanted.constructors.get(name)
            if types is not None and len(types) == len(fields):
                return [(value, prop, ()) for value, prop in zip(fields, types, strict=True)]
        case Match(patterns, subject, bodies) if type(data := subject.type) is Data:
            cases = data.constructors
            is_whole = patterns == tuple((name, len(types)) for name, types in cases.items())
            if is_whole and len(bodies) == len(cases):
                branches = zip(bodies, cases.values(), strict=True)
                return [(subject, data, ()), *((body, wanted, types) for body, types in branches)]
    return None


def check(
    goal: Prop, proof: Term, tick: Callable[[], None] = lambda: None, classical: bool = False
) -> None:
    """Raise `InvalidProof` unless `proof` is closed, has no holes and has the type `goal`.

    `tick` is called at every step, and may raise to give up. `Em` needs `classical`.
    """
    context: list[Prop] = []  # outermost binder first
    todo: list[tuple[_Premise, int]] = [((proof, goal, ()), 0)]  # with its parent's scope
    while todo:
        tick()
        (term, wanted, bound), outer = todo.pop()
        context[outer:] = bound
        premises = _premises(term, wanted, context, classical) if term.type is wanted else None
        if premises is None:
            raise InvalidProof(f"a {type(term).__name__} node does not have the type needed")
        for premise in premises:
            todo.append((premise, len(context)))
