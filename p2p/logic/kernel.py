"""The trusted core: `check(goal, term)` returns only if `term` is a complete proof of `goal`.

It shares no code with the inference that the search uses, and imports only the term and
proposition types. Terms carry no annotations, so it writes down the equations that the eight rules
demand, solves them with union-find, and last makes sure that no type contains itself.

>>> from p2p.logic.props import Atom
>>> check(Implies(Atom("a"), Atom("a")), Abs(Var(0)))
"""

from __future__ import annotations

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from p2p.logic.props import And, Binary, Implies, Or, Prop
from p2p.logic.terms import Abs, App, CasePair, CaseSum, Left, Pair, Right, Term, Var


class InvalidProof(Exception):
    """The term does not prove the goal."""


class _Node:
    """A type that the term leaves unwritten: a connective over operands, or else an unknown."""

    def __init__(self, connective: type | None = None, *operands: _Type) -> None:
        self.connective, self.operands = connective, operands


_Type = Prop | _Node


def _view(node: _Type) -> tuple[object, tuple[_Type, ...]]:
    """A type's head and operands. An atom is its own head, and an unknown's head is None."""
    if isinstance(node, _Node):
        return node.connective, node.operands
    return (type(node), (node.left, node.right)) if isinstance(node, Binary) else (node, ())


def _equations(goal: Prop, proof: Term) -> Iterator[tuple[_Type, _Type, Term]]:
    todo: list[tuple[tuple[_Type, ...], Term, _Type]] = [((), proof, goal)]
    while todo:
        context, term, wanted = todo.pop()
        a, b = _Node(), _Node()
        match term:
            case Var(index):
                if not 0 <= index < len(context):
                    raise InvalidProof(f"variable {index} is not bound")
                yield context[index], wanted, term
            case Abs(body):
                yield _Node(Implies, a, b), wanted, term
                todo.append(((a, *context), body, b))
            case App(function, argument):
                todo += (context, argument, a), (context, function, _Node(Implies, a, wanted))
            case Pair(first, second):
                yield _Node(And, a, b), wanted, term
                todo += (context, second, b), (context, first, a)
            case CasePair(subject, body):
                todo += ((b, a, *context), body, wanted), (context, subject, _Node(And, a, b))
            case Left(value):
                yield _Node(Or, a, b), wanted, term
                todo.append((context, value, a))
            case Right(value):
                yield _Node(Or, a, b), wanted, term
                todo.append((context, value, b))
            case CaseSum(subject, left, right):
                todo += ((b, *context), right, wanted), ((a, *context), left, wanted)
                todo.append((context, subject, _Node(Or, a, b)))
            case _:
                raise InvalidProof("the term still has a hole")


def check(goal: Prop, proof: Term) -> None:
    """Raise `InvalidProof` unless `proof` is closed, has no holes and has type `goal`."""
    merged: dict[_Type, _Type] = {}

    def find(node: _Type) -> _Type:
        while node in merged:
            merged[node] = merged.get(merged[node], merged[node])
            node = merged[node]
        return node

    for given, wanted, term in _equations(goal, proof):
        pairs = [(given, wanted)]
        while pairs:
            a, b = map(find, pairs.pop())
            if a is b:
                continue
            if _view(b)[0] is None:
                a, b = b, a
            (head, operands), (other_head, other_operands) = _view(a), _view(b)
            if head is not None:
                if head is not other_head:
                    raise InvalidProof(f"a {type(term).__name__} node cannot have the type needed")
                pairs += zip(operands, other_operands, strict=True)
            merged[a] = b

    # A cycle must pass through a merged class, since types are finite before merging.
    graph: dict[_Type, list[_Type]] = {}
    todo = [find(node) for node in list(merged)]
    while todo:
        if (node := todo.pop()) not in graph:
            graph[node] = [find(operand) for operand in _view(node)[1]]
            todo += graph[node]
    try:
        TopologicalSorter(graph).prepare()
    except CycleError:
        raise InvalidProof("the term needs a type that contains itself") from None
