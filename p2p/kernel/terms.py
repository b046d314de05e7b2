"""Terms with holes (section 2), and paths into them (section 4.2).

Variables are de Bruijn indices: `Var(0)` is the nearest binder, so terms that differ only in their
names are equal. `CasePair` binds two variables, and the pair's second component is `Var(0)`.

>>> swap = Abs(CasePair(Var(0), Pair(Var(0), Var(1))))
>>> size(swap), size(Abs(Hole()))
(6, 2)
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import ClassVar


class Rule(IntEnum):
    """The paper's eight inference rules. The value is the rule's place in a guide's output."""

    Var = 0
    Abs = 1
    App = 2
    Pair = 3
    CasePair = 4
    Left = 5
    Right = 6
    CaseSum = 7


@dataclass(frozen=True, slots=True)
class Hole:
    """A part still to be written. It has any type."""


@dataclass(frozen=True, slots=True)
class Var:
    """Γ, x: A ⊢ x : A"""

    rule: ClassVar[Rule] = Rule.Var
    index: int


@dataclass(frozen=True, slots=True)
class Abs:
    """Γ ⊢ λx. body : A → B, if Γ, x: A ⊢ body : B"""

    rule: ClassVar[Rule] = Rule.Abs
    body: Term


@dataclass(frozen=True, slots=True)
class App:
    """Γ ⊢ function argument : B, if Γ ⊢ function : A → B and Γ ⊢ argument : A"""

    rule: ClassVar[Rule] = Rule.App
    function: Term
    argument: Term


@dataclass(frozen=True, slots=True)
class Pair:
    """Γ ⊢ (first, second) : A ∧ B, if Γ ⊢ first : A and Γ ⊢ second : B"""

    rule: ClassVar[Rule] = Rule.Pair
    first: Term
    second: Term


@dataclass(frozen=True, slots=True)
class CasePair:
    """Γ ⊢ case subject of (x, y) → body : C, if Γ ⊢ subject : A ∧ B and Γ, x: A, y: B ⊢ body : C"""

    rule: ClassVar[Rule] = Rule.CasePair
    subject: Term
    body: Term


@dataclass(frozen=True, slots=True)
class Left:
    """Γ ⊢ Left value : A ∨ B, if Γ ⊢ value : A"""

    rule: ClassVar[Rule] = Rule.Left
    value: Term


@dataclass(frozen=True, slots=True)
class Right:
    """Γ ⊢ Right value : A ∨ B, if Γ ⊢ value : B"""

    rule: ClassVar[Rule] = Rule.Right
    value: Term


@dataclass(frozen=True, slots=True)
class CaseSum:
    """Γ ⊢ case subject of { Left x → left; Right y → right } : C,

    if Γ ⊢ subject : A ∨ B, Γ, x: A ⊢ left : C and Γ, y: B ⊢ right : C
    """

    rule: ClassVar[Rule] = Rule.CaseSum
    subject: Term
    left: Term
    right: Term


@dataclass(frozen=True, slots=True)
class Unit:
    """Γ ⊢ () : ⊤"""


@dataclass(frozen=True, slots=True)
class Absurd:
    """Γ ⊢ absurd value : C, if Γ ⊢ value : ⊥"""

    value: Term


@dataclass(frozen=True, slots=True)
class Let:
    """Γ ⊢ let x = value in body : C, if Γ ⊢ value : A and Γ, x: A ⊢ body : C"""

    value: Term
    body: Term


#: The paper's constructors. `Unit`, `Absurd` and `Let` are ours, and have no `Rule` or `Step`.
Compound = Abs | App | Pair | CasePair | Left | Right | CaseSum
Term = Hole | Var | Compound | Unit | Absurd | Let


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


class ExtraStep(IntEnum):
    """The moves into our own constructors, which no guide ever sees."""

    AbsurdValue = 12
    LetValue = 13
    LetBody = 14


Path = tuple[Step | ExtraStep, ...]

#: The steps to a term's children, left to right.
STEPS: dict[type, Path] = {
    Hole: (),
    Var: (),
    Abs: (Step.AbsBody,),
    App: (Step.AppFunction, Step.AppArgument),
    Pair: (Step.PairFirst, Step.PairSecond),
    CasePair: (Step.CasePairSubject, Step.CasePairBody),
    Left: (Step.LeftValue,),
    Right: (Step.RightValue,),
    CaseSum: (Step.CaseSumSubject, Step.CaseSumLeft, Step.CaseSumRight),
    Unit: (),
    Absurd: (ExtraStep.AbsurdValue,),
    Let: (ExtraStep.LetValue, ExtraStep.LetBody),
}

#: How many variables come into scope on each step.
BINDS: dict[int, int] = {
    **dict.fromkeys([*Step, *ExtraStep], 0),
    ExtraStep.LetBody: 1,
    Step.AbsBody: 1,
    Step.CasePairBody: 2,
    Step.CaseSumLeft: 1,
    Step.CaseSumRight: 1,
}

HOLE = Hole()

#: The paper's one-depth contexts: each constructor over holes, in the order of `Rule`.
SHAPES: tuple[Compound, ...] = (
    Abs(HOLE),
    App(HOLE, HOLE),
    Pair(HOLE, HOLE),
    CasePair(HOLE, HOLE),
    Left(HOLE),
    Right(HOLE),
    CaseSum(HOLE, HOLE, HOLE),
)


def children(term: Term) -> list[Term]:
    """The immediate subterms, left to right."""
    if isinstance(term, Var):
        return []
    return [getattr(term, field) for field in term.__match_args__]


def with_children(term: Term, parts: Sequence[Term]) -> Term:
    """`term` with its immediate subterms replaced."""
    build: type = type(term)
    return build(*parts) if parts else term


def subterms(term: Term) -> Iterator[Term]:
    """Every node, parents first and then left to right. Holes are numbered in this order."""
    todo = [term]
    while todo:
        node = todo.pop()
        yield node
        todo += reversed(children(node))


def positions(term: Term) -> Iterator[tuple[Path, Term]]:
    """Every node with its path, in the order of `subterms`."""
    todo: list[tuple[Path, Term]] = [((), term)]
    while todo:
        path, node = todo.pop()
        yield path, node
        below = zip(STEPS[type(node)], children(node), strict=True)
        todo += reversed([((*path, step), child) for step, child in below])


def size(term: Term) -> int:
    """The number of nodes. A hole counts 1."""
    nodes = [term]
    for node in nodes:  # which grows meanwhile
        if type(node) is not Var:
            for field in node.__match_args__:
                nodes.append(getattr(node, field))
    return len(nodes)


def scope(path: Path) -> int:
    """How many variables are bound at the end of `path`."""
    return sum(BINDS[step] for step in path)


def fill(term: Term, path: Path, filler: Term) -> Term:
    """`term` with `filler` at the end of `path`. The binders on the way capture its variables."""
    above = []
    for step in path:
        parts, place = children(term), STEPS[type(term)].index(step)
        above.append((term, parts, place))
        term = parts[place]
    for parent, parts, place in reversed(above):
        parts[place] = filler
        filler = with_children(parent, parts)
    return filler
