"""Paths into terms, and the shapes that fill a hole (section 4.2).

>>> fill(Abs(HOLE), (Step.AbsBody,), Var(0))
Abs(body=Var(index=0))
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum

from p2p.kernel.terms import (
    Abs,
    App,
    CasePair,
    CaseSum,
    Hole,
    Left,
    Pair,
    Right,
    Term,
    Var,
    binds,
    children,
    with_children,
)


class Step(IntEnum):
    """A move from a term to one of its children: the paper's pair (C, i)."""

    AbsBody = 0
    AppFunction = 1
    AppArgument = 2
    PairFirst = 3
    PairSecond = 4
    CasePairSubject = 5
    CasePairBody = 6
    LeftValue = 7
    RightValue = 8
    CaseSumSubject = 9
    CaseSumLeft = 10
    CaseSumRight = 11


Path = tuple[Step, ...]

HOLE = Hole()

#: The paper's one-depth contexts: each constructor over holes, in the order of `Rule`.
SHAPES: tuple[Term, ...] = (
    Abs(HOLE),
    App(HOLE, HOLE),
    Pair(HOLE, HOLE),
    CasePair(HOLE, HOLE),
    Left(HOLE),
    Right(HOLE),
    CaseSum(HOLE, HOLE, HOLE),
)

#: The steps to a term's children, left to right. Only the paper's constructors have any.
STEPS: dict[type, Path] = {Hole: (), Var: ()} | {
    type(shape): tuple(step for step in Step if step.name.startswith(shape.rule.name))
    for shape in SHAPES
}

#: How many variables come into scope on each step.
BINDS: dict[int, int] = {
    step: count
    for shape in SHAPES
    for step, count in zip(STEPS[type(shape)], binds(shape), strict=True)
}

#: The constructors that make a β redex when they stand at the end of a step.
BETA_REDEXES: dict[int, tuple[type, ...]] = {
    Step.AppFunction: (Abs,),
    Step.CasePairSubject: (Pair,),
    Step.CaseSumSubject: (Left, Right),
}


def positions(term: Term) -> Iterator[tuple[Path, Term]]:
    """Every node with its path, in the order of `subterms`."""
    todo: list[tuple[Path, Term]] = [((), term)]
    while todo:
        path, node = todo.pop()
        yield path, node
        below = zip(STEPS[type(node)], children(node), strict=True)
        todo += reversed([((*path, step), child) for step, child in below])


def scope(path: Path) -> int:
    """How many variables are bound at the end of `path`."""
    return sum(BINDS[step] for step in path)


def fill(term: Term, path: Path, filler: Term) -> Term:
    """`term` with `filler` at the end of `path`. The binders on the way capture its variables."""
    above = []
    for step in path:
        parts, place = list(children(term)), STEPS[type(term)].index(step)
        above.append((term, parts, place))
        term = parts[place]
    for parent, parts, place in reversed(above):
        parts[place] = filler
        filler = with_children(parent, parts)
    return filler
