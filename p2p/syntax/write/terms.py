"""Printing terms on one line, with only the parentheses that they need.

>>> show_term(Abs(CasePair(Var(0), Var(1))))
'\\\\x -> case x of (y, z) -> y'
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count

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
from p2p.support.limits import Tick, deep_recursion, no_limit
from p2p.syntax.names import variable
from p2p.syntax.write.props import Notation

_SYMBOLS = {
    "haskell": ("\\", " -> ", " -> ", "_"),
    "ascii": ("\\", ". ", " -> ", "[]"),
    "unicode": ("λ", ". ", " → ", "[]"),
}

#: How much a place allows: anything, an application, or only what needs no parentheses.
OPEN, APPLIED, CLOSED = range(3)


def without_given(term: Term, given: Sequence[str]) -> Term:
    for _ in given:
        assert isinstance(term, Abs)
        term = term.body
    return term


@deep_recursion()
def show_term(
    term: Term,
    notation: Notation = "haskell",
    hole: Callable[[int], str] | None = None,
    given: Sequence[str] = (),
    monomorphic: bool = False,
    tick: Tick = no_limit,
) -> str:
    """A closed term as text. Its first lambdas, one for each of `given`, become those names.

    `hole` overrides how the hole with each number is written. Haskell's `let` may give its variable
    many types and ours gives one, so `monomorphic` writes it as a `case`.
    """
    lam, dot, arrow, blank = _SYMBOLS[notation]
    out: list[str] = []
    names, taken, holes = list(given), frozenset(given), count()

    def under(bound: list[str], body: Term, used: int, place: int = OPEN) -> None:
        tick()
        names.extend(bound)
        write(body, used + len(bound), place)
        del names[-len(bound) :]

    def write(node: Term, used: int, place: int) -> None:
        """`used` counts the names that are in scope, or that a `let` around this is defining."""
        if isinstance(node, Var):
            if not 0 <= node.index < len(names):
                raise ValueError(f"variable {node.index} is not bound")
            out.append(names[-1 - node.index])
            return
        kind = type(node)
        opens = kind in (Abs, Let, CasePair, CaseSum)
        wrapped = place > OPEN if opens else place > APPLIED and kind in (App, Left, Right, Absurd)
        x = variable(used, taken) if opens else ""
        out.append("(" * wrapped)
        match node:
            case App(function, argument):
                write(function, used, APPLIED)
                out.append(" ")
                write(argument, used, CLOSED)
            case Abs():
                bound: list[str] = []
                while isinstance(node, Abs):
                    bound.append(variable(used + len(bound), taken))
                    node = node.body
                out.append(lam + " ".join(bound) + dot)
                under(bound, node, used)
            case Let(value, body):
                out.append("case " if monomorphic else f"let {x} = ")
                write(value, used + 1, OPEN)
                out.append(f" of {{ {x}{arrow}" if monomorphic else " in ")
                under([x], body, used)
                out.append(" }" * monomorphic)
            case Left(value) | Right(value) | Absurd(value):
                out.append("absurd " if kind is Absurd else f"{kind.__name__} ")
                write(value, used, CLOSED)
            case Pair(first, second):
                out.append("(")
                write(first, used, OPEN)
                out.append(", ")
                write(second, used, OPEN)
                out.append(")")
            case CasePair(subject, body):
                y = variable(used + 1, taken)
                out.append("case ")
                write(subject, used, APPLIED)
                out.append(f" of ({x}, {y}){arrow}")
                under([x, y], body, used)
            case CaseSum(subject, left, right):
                # Without parentheses, a pair case at the end of the branch would take the `;`.
                ending = left
                while isinstance(ending, (Abs, Let)):
                    ending = ending.body
                out.append("case ")
                write(subject, used, APPLIED)
                out.append(f" of {{ Left {x}{arrow}")
                under([x], left, used, APPLIED if isinstance(ending, CasePair) else OPEN)
                out.append(f"; Right {x}{arrow}")
                under([x], right, used)
                out.append(" }")
            case Unit():
                out.append("()")
            case _:
                out.append(hole(next(holes)) if hole else blank)
        out.append(")" * wrapped)

    write(without_given(term, given), 0, OPEN)
    return "".join(out)
