"""The trusted core: `check(goal, term)` returns only if `term` is a complete proof of `goal`.

It shares no code with the inference that the search uses, and imports only the term and
proposition types. Terms carry no annotations, so it writes down the equations that the rules
demand, solves them with union-find, and last makes sure that no type contains itself.

>>> from p2p.kernel.props import Atom
>>> check(Implies(Atom("a"), Atom("a")), Abs(Var(0)))
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from p2p.kernel.props import FALSE, TRUE, And, Binary, Implies, Or, Prop
from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Left,
    Let,
    Pair,
    Right,
    Term,
    Unit,
    Var,
)


class InvalidProof(Exception):
    """The term does not prove the goal."""


class _Node:
    """A type that the term leaves unwritten: a connective over operands, or else an unknown."""

    __slots__ = ("connective", "operands")

    def __init__(self, connective: type | None = None, operands: tuple[_Type, ...] = ()) -> None:
        self.connective, self.operands = connective, operands


_Type = Prop | _Node


def _equations(goal: Prop, proof: Term) -> Iterator[tuple[_Type, _Type, Term]]:
    context: list[_Type] = []  # outermost binder first
    # A term, its type, how many variables its parent had in scope, and those that it adds.
    todo: list[tuple[Term, _Type, int, tuple[_Type, ...]]] = [(proof, goal, 0, ())]
    while todo:
        term, wanted, outer, added = todo.pop()
        context[outer:] = added
        n = len(context)
        match term:
            case Var(index):
                if not 0 <= index < n:
                    raise InvalidProof(f"variable {index} is not bound")
                yield context[n - 1 - index], wanted, term
            case App(function, argument):
                a = _Node()
                todo += (argument, a, n, ()), (function, _Node(Implies, (a, wanted)), n, ())
            case Abs(body):
                a, b = _Node(), _Node()
                yield _Node(Implies, (a, b)), wanted, term
                todo.append((body, b, n, (a,)))
            case Let(value, body):
                a = _Node()
                todo += (body, wanted, n, (a,)), (value, a, n, ())
            case Pair(first, second):
                a, b = _Node(), _Node()
                yield _Node(And, (a, b)), wanted, term
                todo += (second, b, n, ()), (first, a, n, ())
            case CasePair(subject, body):
                a, b = _Node(), _Node()
                todo += (body, wanted, n, (a, b)), (subject, _Node(And, (a, b)), n, ())
            case Left(value) | Right(value):
                a, b = _Node(), _Node()
                yield _Node(Or, (a, b)), wanted, term
                todo.append((value, a if isinstance(term, Left) else b, n, ()))
            case CaseSum(subject, left, right):
                a, b = _Node(), _Node()
                todo += (right, wanted, n, (b,)), (left, wanted, n, (a,))
                todo.append((subject, _Node(Or, (a, b)), n, ()))
            case Unit():
                yield TRUE, wanted, term
            case Absurd(value):
                todo.append((value, FALSE, n, ()))
            case _:
                raise InvalidProof("the term still has a hole")


def check(goal: Prop, proof: Term, tick: Callable[[], None] = lambda: None) -> None:
    """Raise `InvalidProof` unless `proof` is closed, has no holes and has type `goal`.

    `tick` is called at every step, and may raise to give up.
    """
    merged: dict[_Type, _Type] = {}  # a proposition is never a key, so it stands for its class

    def find(node: _Type) -> _Type:
        while node in merged:
            merged[node] = merged.get(merged[node], merged[node])
            node = merged[node]
        return node

    for given, wanted, term in _equations(goal, proof):
        pairs = [(given, wanted)]
        while pairs:
            tick()
            a, b = pairs.pop()
            a, b = find(a), find(b)
            if a is b:
                continue
            if not isinstance(a, _Node) or (isinstance(b, _Node) and b.connective is None):
                a, b = b, a
            if isinstance(a, _Node) and a.connective is None:
                pass
            elif isinstance(a, _Node) and isinstance(b, _Node) and a.connective is b.connective:
                pairs += zip(a.operands, b.operands, strict=True)
            elif isinstance(a, _Node) and isinstance(b, Binary) and a.connective is type(b):
                pairs += zip(a.operands, (b.left, b.right), strict=True)
            else:  # equal propositions are the same object
                raise InvalidProof(f"a {type(term).__name__} node cannot have the type needed")
            merged[a] = b

    # A cycle must pass through a merged class, since types are finite before merging.
    finished: dict[_Type, bool] = {}
    todo = [(node, False) for node in set(merged.values())]
    while todo:
        tick()
        node, leaving = todo.pop()
        node = find(node)
        if leaving:
            finished[node] = True
        elif node in finished:
            if not finished[node]:
                raise InvalidProof("the term needs a type that contains itself")
        elif isinstance(node, _Node) and node.operands:
            finished[node] = False
            todo += (node, True), (node.operands[0], False), (node.operands[1], False)
