"""Asking engine `context` for a smaller proof than one that `auto` already has."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING

from p2p.kernel.props import TRUE, And, Binary, Prop, subformulas
from p2p.kernel.terms import Abs, CasePair, CaseSum, Term, Var, children, size, subterms
from p2p.logic.inference import subterm_types
from p2p.logic.outcome import Search

if TYPE_CHECKING:
    from p2p.learned.model import ContextNetwork

#: In nodes. A small proof is not worth loading NumPy for, and gains only where it has cases.
_WITH_NETWORK, _WITHOUT = 40, 20
#: On a larger goal each expansion is too slow.
_MOST_FORMULAS = 600
_EXPANSIONS = 400
#: Loading cannot be interrupted, so it does not begin with less time than this.
_LOADING_SECONDS = 0.5

#: The number of an argument, or a pair of such.
_Parts = int | tuple["_Parts", "_Parts"]


@cache
def _network() -> ContextNetwork:
    from p2p.api.engines import SHIPPED
    from p2p.learned.model import ContextNetwork
    from p2p.nn.store import load_as

    return load_as(ContextNetwork, SHIPPED["context"])[0]


def _numbers(parts: _Parts) -> Iterator[int]:
    if isinstance(parts, int):
        yield parts
    else:
        for part in parts:
            yield from _numbers(part)


def unused_arguments(goal: Prop, proof: Term, given: int) -> int:
    """As `RankedSearch` counts them, for a normal proof that begins with its `given` lambdas."""
    types, idle, place = subterm_types(proof, goal) or [], list[bool](), 0

    def argument(formula: Prop, counts: bool = True) -> _Parts:
        if isinstance(formula, And):
            return argument(formula.left, counts), argument(formula.right, counts)
        idle.append(counts and formula is not TRUE)
        return len(idle) - 1

    def walk(node: Term, scope: list[_Parts]) -> None:
        nonlocal place
        own, place = types[place], place + 1
        if isinstance(node, Var):
            for number in _numbers(scope[node.index]):
                idle[number] = False
        elif isinstance(node, Abs):
            assert isinstance(own, Binary)
            walk(node.body, [argument(own.left, len(scope) >= given), *scope])
        elif isinstance(node, (CasePair, CaseSum)):
            formula, (subject, *bodies) = types[place], children(node)
            assert isinstance(formula, Binary)
            if isinstance(node, CasePair) and isinstance(subject, Var):
                parts, place = scope[subject.index], place + 1
            else:
                walk(subject, scope)
                parts = argument(formula.left), argument(formula.right)
            assert isinstance(parts, tuple)
            bound = [parts[::-1]] if isinstance(node, CasePair) else [parts[:1], parts[1:]]
            for body, variables in zip(bodies, bound, strict=True):
                walk(body, [*variables, *scope])
        else:
            for child in children(node):
                walk(child, scope)

    walk(proof, [])
    return sum(idle)


def shorten(search: Search, goal: Prop, given: int, deadline: float) -> None:
    """Replace `search.proof` if that pays. A ranked one only gives way to one that ranks higher."""
    assert search.proof
    nodes, is_late = size(search.proof), deadline - time.monotonic() < _LOADING_SECONDS
    if nodes < _WITHOUT or is_late or len(subformulas(goal)) > _MOST_FORMULAS:
        return
    guided = nodes >= _WITH_NETWORK
    if not guided and not any(isinstance(node, CaseSum) for node in subterms(search.proof)):
        return
    from p2p.api.certify import with_lambdas
    from p2p.provers.sequent.procedure import find_proof

    found = find_proof(goal, _network() if guided else None, deadline, _EXPANSIONS, nodes)
    search.expansions += found.expansions
    search.guide_seconds += found.guide_seconds
    if not found.proof or size(proof := with_lambdas(found.proof, given)) >= nodes:
        return
    if search.engine == "decide" or (
        unused_arguments(goal, proof, given) <= unused_arguments(goal, search.proof, given)
    ):
        search.proof, search.engine = proof, "context" if guided else "context-uniform"
