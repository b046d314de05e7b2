"""β and η reduction (section 2).

There are two settings for η. `figure` is the paper's three rules. `extensional` also contracts
`case M of (x, y) → N` where N uses x and y only as the pair `(x, y)`, or not at all.

Invariant: a step keeps every type of the term. A hole may come to use any variable in scope, so no
rule fires on a part that holds one and would move or be compared.

>>> normalize(Abs(Abs(App(Var(1), Var(0)))))
Abs(body=Var(index=0))
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from p2p.kernel.terms import (
    Abs,
    App,
    CasePair,
    CaseSum,
    Hole,
    Left,
    Let,
    Pair,
    Right,
    Term,
    Var,
    binds,
    children,
    subterms,
    with_children,
)
from p2p.logic.variables import instantiate, shift

Eta = Literal["figure", "extensional"]


class _NoMatch(Exception):
    """The term does not have the form that an η rule asks for."""


def _rewrite(term: Term, visit: Callable[[Term, int], Term | None], depth: int = 0) -> Term:
    """Replace the outermost nodes for which `visit(node, binders passed)` gives a term."""
    replacement = visit(term, depth)
    if replacement is not None:
        return replacement
    below = zip(binds(term), children(term), strict=True)
    parts = [_rewrite(sub, visit, depth + bound) for bound, sub in below]
    return with_children(term, parts) if parts else term


def _fold_back(body: Term, binders: int, rebuilt: Term | None, subject: Term) -> Term:
    """Remove `binders` binders whose variables occur only inside `rebuilt`; put `subject` there."""

    def visit(node: Term, depth: int) -> Term | None:
        if rebuilt and type(node) is type(rebuilt) and node == shift(rebuilt, depth):
            return shift(subject, depth)
        if isinstance(node, Var) and node.index >= depth:
            if node.index < depth + binders:
                raise _NoMatch
            return Var(node.index - binders)
        return None

    return _rewrite(body, visit)


def _merge(left: Term, right: Term, subject: Term, depth: int = 0) -> Term:
    """The N with left = N[Left x/z] and right = N[Right y/z], with `subject` put for z."""
    if left == Left(Var(depth)) and right == Right(Var(depth)):
        return shift(subject, depth)
    if type(left) is not type(right):
        raise _NoMatch
    if isinstance(left, Var):
        if left != right or left.index == depth:
            raise _NoMatch
        return Var(left.index - 1) if left.index > depth else left
    below = zip(binds(left), children(left), children(right), strict=True)
    return with_children(left, [_merge(a, b, subject, depth + bound) for bound, a, b in below])


def _unless_partial(redex: Term, result: Term) -> Term | None:
    return None if any(isinstance(node, Hole) for node in subterms(redex)) else result


def beta_step(term: Term) -> Term | None:
    """Contract a β redex at the root, if there is one."""
    match term:
        case App(Abs(body), value) | CaseSum(Left(value), body, _) | CaseSum(Right(value), _, body):
            return _unless_partial(term, instantiate(body, value))
        case Let(value, body):
            return _unless_partial(term, instantiate(body, value))
        case CasePair(Pair(first, second), body):
            return _unless_partial(term, instantiate(body, second, first))
    return None


def eta_step(term: Term, eta: Eta = "figure") -> Term | None:
    """Contract an η redex at the root, if there is one."""
    try:
        match term:
            case Abs(App(function, Var(0))):
                result = _fold_back(function, 1, None, term)
            case Pair(CasePair(subject, Var(1)), CasePair(other, Var(0))) if subject == other:
                result = subject
            case CaseSum(subject, left, right):
                result = _merge(left, right, subject)
            case CasePair(subject, body) if eta == "extensional":
                result = _fold_back(body, 2, Pair(Var(1), Var(0)), subject)
            case _:
                return None
    except _NoMatch:
        return None
    return _unless_partial(term, result)


def is_normal(term: Term, eta: Eta = "figure") -> bool:
    """Whether no β or η step applies anywhere in `term`."""
    return not any(beta_step(node) or eta_step(node, eta) for node in subterms(term))


def normalize(term: Term, eta: Eta = "figure") -> Term:
    """A βη normal form of a well-typed term."""
    term = with_children(term, [normalize(child, eta) for child in children(term)])
    reduct = beta_step(term) or eta_step(term, eta)
    return normalize(reduct, eta) if reduct else term
