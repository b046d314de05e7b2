"""Terms with named variables, which are easier to build and to move about than de Bruijn terms.

A variable is a number. Any other node is a tuple of its class and its parts, binders included:

    (Abs, x, body)    (CasePair, subject, x, y, body)    (CaseSum, subject, x, left, y, right)
    (Let, x, value, body)    (App, f, a)    (Pair, a, b)    (Left, a)    (Absurd, a)    (Unit,)

>>> to_term((Abs, 7, (Abs, 3, 7)))
Abs(body=Abs(body=Var(index=1)))
"""

from __future__ import annotations

from typing import Any

from p2p.kernel.terms import Abs, App, CasePair, CaseSum, Let, Pair, Term, Unit, Var
from p2p.support.limits import Tick, deep_recursion, no_limit

Named = Any


def parts(node: Named) -> tuple[Named, ...]:
    """The subterms of a node that is not a variable."""
    kind = node[0]
    if kind is Abs or kind is Let:
        return node[2:]
    return node[1 :: 3 if kind is CasePair else 2 if kind is CaseSum else 1]


def occurs(variable: int, node: Named) -> bool:
    todo = [node]
    while todo:
        if type(node := todo.pop()) is not int:
            todo += parts(node)
        elif node == variable:
            return True
    return False


def passes_on(variable: int, body: Named) -> bool:
    """Whether a lambda with this body would be an η-expansion."""
    is_call = type(body) is tuple and body[0] is App and body[2] == variable
    return is_call and not occurs(variable, body[1])


def applied(function: Named, arguments: list[Named]) -> Named:
    for argument in arguments:
        function = App, function, argument
    return function


def abstracted(variables: list[int], body: Named) -> Named:
    for variable in reversed(variables):
        body = Abs, variable, body
    return body


@deep_recursion()
def to_term(named: Named, tick: Tick = no_limit) -> Term:
    """`named` must be closed, and no binder may stand inside another of the same variable."""
    levels: dict[int, int] = {}

    def under(variable: int, body: Named, depth: int) -> Term:
        tick()
        levels[variable] = depth
        return convert(body, depth + 1)

    def convert(node: Named, depth: int) -> Term:
        if type(node) is int:
            return Var(depth - 1 - levels[node])
        kind = node[0]
        if kind is App or kind is Pair:
            return kind(convert(node[1], depth), convert(node[2], depth))
        if kind is Abs:
            return Abs(under(node[1], node[2], depth))
        if kind is Let:
            return Let(convert(node[2], depth), under(node[1], node[3], depth))
        if kind is Unit:
            return Unit()
        first = convert(node[1], depth)
        if kind is CasePair:
            levels[node[2]] = depth
            return CasePair(first, under(node[3], node[4], depth + 1))
        if kind is CaseSum:
            return CaseSum(first, under(node[2], node[3], depth), under(node[4], node[5], depth))
        return kind(first)

    return convert(named, 0)
