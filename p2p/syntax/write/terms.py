"""Printing terms on one line, with only the parentheses that they need.

>>> show_term(Abs(CasePair(Var(0), Var(1))))
'\\\\x -> case x of (y, z) -> y'
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Construct,
    Em,
    Hole,
    Left,
    Let,
    Match,
    Pair,
    Right,
    Term,
    Unit,
    Var,
)
from p2p.support.limits import Tick, no_limit
from p2p.syntax.names import variable
from p2p.syntax.write.props import Notation

_SYMBOLS = {
    "haskell": ("\\", " -> ", " -> ", "_"),
    "ascii": ("\\", ". ", " -> ", "[]"),
    "unicode": ("λ", ". ", " → ", "[]"),
}

#: How much a place allows: anything, an application, or only what needs no parentheses.
_OPEN, _APPLIED, _CLOSED = range(3)


class _Part(NamedTuple):
    """A subterm in its place, with the variables that come into scope there."""

    term: Term
    place: int = _OPEN
    bound: Sequence[str] = ()
    #: Haskell's `let` is recursive, so inside its value its own name is taken, but not in scope.
    reserved: int = 0


_Layout = tuple[int, Sequence[str | _Part]]


def _built(constructor: str, fields: Sequence[Term]) -> _Layout:
    pieces: list[str | _Part] = []
    for each in fields:
        pieces += (", ", _Part(each)) if constructor == "Tuple" else (" ", _Part(each, _CLOSED))
    if constructor == "Tuple":
        return _CLOSED, ["(", *pieces[1:], ")"]
    return _APPLIED if fields else _CLOSED, [constructor, *pieces]


def _cases(
    subject: Term, branches: Iterable[tuple[str, Sequence[str], Term]], arrow: str
) -> _Layout:
    pieces: list[str | _Part] = []
    for constructor, bound, body in reversed(list(branches)):
        # Without parentheses, a pair case at the end of a branch would take the `;` after it.
        ending = body
        while pieces and isinstance(ending, (Abs, Let)):
            ending = ending.body
        place = _APPLIED if pieces and isinstance(ending, CasePair) else _OPEN
        pattern = (
            f"({', '.join(bound)})" if constructor == "Tuple" else " ".join([constructor, *bound])
        )
        pieces[:0] = pattern + arrow, _Part(body, place, bound), "; " if pieces else " }"
    return _OPEN, ["case ", _Part(subject, _APPLIED), " of { ", *pieces]


def _layout(
    node: Term, fresh: Callable[[int], list[str]], notation: Notation, monomorphic: bool
) -> _Layout:
    """The tightest place where the node may stand, and its pieces. `fresh` gives so many names."""
    lam, dot, arrow, _ = _SYMBOLS[notation]
    match node:
        case App(function, argument):
            return _APPLIED, (_Part(function, _APPLIED), " ", _Part(argument, _CLOSED))
        case Abs():
            lambdas = 0
            while isinstance(node, Abs):
                node, lambdas = node.body, lambdas + 1
            bound = fresh(lambdas)
            return _OPEN, (lam + " ".join(bound) + dot, _Part(node, _OPEN, bound))
        case Left(value) | Right(value):
            return _APPLIED, (f"{type(node).__name__} ", _Part(value, _CLOSED))
        case Pair(first, second):
            return _CLOSED, ("(", _Part(first), ", ", _Part(second), ")")
        case CasePair(subject, body):
            x, y = bound = fresh(2)
            pattern = f" of ({x}, {y}){arrow}"
            return _OPEN, ("case ", _Part(subject, _APPLIED), pattern, _Part(body, _OPEN, bound))
        case CaseSum(subject, left, right):
            bound = fresh(1)
            return _cases(subject, [("Left", bound, left), ("Right", bound, right)], arrow)
        case Let(value, body):
            [x] = bound = fresh(1)
            defined, rest = _Part(value, reserved=1), _Part(body, _OPEN, bound)
            if monomorphic:
                return _OPEN, ("case ", defined, f" of {{ {x}{arrow}", rest, " }")
            return _OPEN, (f"let {x} = ", defined, " in ", rest)
        case Absurd(value):
            return _built("absurd", [value])
        case Construct(constructor, fields):
            return _built(constructor, fields)
        case Match(patterns, subject, bodies):
            pairs = zip(patterns, bodies, strict=True)
            return _cases(subject, [(name, fresh(n), body) for (name, n), body in pairs], arrow)
        case Em():
            return _CLOSED, ("em",)
    assert isinstance(node, Unit)
    return _CLOSED, ("()",)


def show_term(
    term: Term,
    notation: Notation = "haskell",
    hole: Callable[[int], str] | None = None,
    given: Sequence[str] = (),
    monomorphic: bool = False,
    tick: Tick = no_limit,
) -> str:
    """A term as text, node for node. `given` has the names of its free variables, outermost first.

    `hole` overrides how the hole with each number is written. Haskell's `let` may give its variable
    many types and ours gives one, so `monomorphic` writes it as a `case`.
    """
    out: list[str] = []
    names, taken, holes = list(given), frozenset(given), count()
    used = 0  # how many of our names are taken

    def fresh(number: int) -> list[str]:
        tick()
        return [variable(n, taken) for n in range(used, used + number)]

    # The pieces still due of each node that has been begun, its scope's length, and its `used`.
    begun: list[tuple[Iterator[str | _Part], int, int]] = [(iter([_Part(term)]), len(names), 0)]
    while begun:
        pieces, outer, used_outside = begun[-1]
        for piece in pieces:
            if isinstance(piece, str):
                out.append(piece)
                continue
            node, place, names[outer:], reserved = piece
            if isinstance(node, Var):
                if not 0 <= node.index < len(names):
                    raise ValueError(f"variable {node.index} is not bound")
                out.append(names[-1 - node.index])
            elif isinstance(node, Hole):
                out.append(hole(next(holes)) if hole else _SYMBOLS[notation][3])
            else:
                used = used_outside + len(piece.bound) + reserved
                tightest, inner = _layout(node, fresh, notation, monomorphic)
                begun.append(
                    (iter(("(", *inner, ")") if place > tightest else inner), len(names), used)
                )
                break
        else:
            begun.pop()
    return "".join(out)
