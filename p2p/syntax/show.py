"""Printing propositions and terms on one line, with only the parentheses that they need.

>>> show_prop(Implies(And(Atom("a"), Atom("b")), Atom("a")), "unicode")
'a ∧ b → a'
>>> show_term(Abs(CasePair(Var(0), Var(1))))
'\\\\x -> case x of (y, z) -> y'
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from p2p.logic.props import And, Atom, Binary, Implies, Or, Prop, atoms
from p2p.logic.terms import Abs, App, CasePair, CaseSum, Left, Pair, Right, Term, Var

Notation = Literal["haskell", "ascii", "unicode"]

_INFIX: dict[type, tuple[int, str, str]] = {
    Implies: (1, " -> ", " → "),
    Or: (2, " | ", " ∨ "),
    And: (3, " & ", " ∧ "),
}
_HASKELL_KEYWORDS = frozenset(
    "_ case class data default deriving do else forall foreign if import in infix infixl infixr "
    "instance let module newtype of then type where".split()
)


def _haskell_names(prop: Prop) -> dict[Atom, str]:
    """Each atom's own name, changed only as far as Haskell needs."""
    names = {atom: atom.name for atom in atoms(prop)}
    taken = set(names.values())
    for atom, name in names.items():
        if name in _HASKELL_KEYWORDS or name.startswith("?"):
            name = name.replace("?", "t")
            while name in taken or name in _HASKELL_KEYWORDS:
                name += "'"
            names[atom] = name
            taken.add(name)
    return names


def show_prop(
    prop: Prop, notation: Notation = "haskell", name: Callable[[Atom], str] | None = None
) -> str:
    """`prop` as text. `name` overrides how atoms are written."""
    if name is None:
        name = _haskell_names(prop).__getitem__ if notation == "haskell" else lambda a: a.name
    out: list[str] = []
    todo: list[str | tuple[Prop, int]] = [(prop, 0)]  # with the loosest level allowed there
    while todo:
        item = todo.pop()
        if isinstance(item, str):
            out.append(item)
            continue
        node, loosest = item
        parts: list[str | tuple[Prop, int]]
        match node:
            case Atom():
                level, parts = 4, [name(node)]
            case And(left, right) if notation == "haskell":
                level, parts = 4, ["(", (left, 0), ", ", (right, 0), ")"]
            case Or(left, right) if notation == "haskell":
                level, parts = 2, ["Either ", (left, 4), " ", (right, 4)]
            case Binary(left, right):
                level, plain, fancy = _INFIX[type(node)]
                parts = [
                    (left, level + 1),
                    fancy if notation == "unicode" else plain,
                    (right, level),
                ]
        todo += reversed(["(", *parts, ")"] if level < loosest else parts)
    return "".join(out)


def _variable(level: int) -> str:
    lap, letter = divmod(level, 6)
    return f"{'xyzuvw'[letter]}{lap or ''}"


def show_term(
    term: Term, notation: Notation = "haskell", hole: Callable[[int], str] | None = None
) -> str:
    """A closed term as text. `hole` overrides how the hole with each number is written."""
    lam, dot, arrow, blank = {
        "haskell": ("\\", " -> ", " -> ", "_"),
        "ascii": ("\\", ". ", " -> ", "[]"),
        "unicode": ("λ", ". ", " → ", "[]"),
    }[notation]
    out: list[str] = []
    holes = 0
    # Levels: 0 extends as far right as it can, 1 is an application, 2 needs no parentheses.
    todo: list[str | tuple[Term, int, int]] = [(term, 0, 0)]  # with its scope and loosest level
    while todo:
        item = todo.pop()
        if isinstance(item, str):
            out.append(item)
            continue
        node, bound, loosest = item
        x = _variable(bound)
        parts: list[str | tuple[Term, int, int]]
        match node:
            case Var(index):
                if not 0 <= index < bound:
                    raise ValueError(f"variable {index} is not bound")
                level, parts = 2, [_variable(bound - 1 - index)]
            case Abs():
                names = []
                while isinstance(node, Abs):
                    names.append(_variable(bound))
                    node, bound = node.body, bound + 1
                level, parts = 0, [lam + " ".join(names) + dot, (node, bound, 0)]
            case App(function, argument):
                level, parts = 1, [(function, bound, 1), " ", (argument, bound, 2)]
            case Left(value) | Right(value):
                level, parts = 1, [f"{node.rule.name} ", (value, bound, 2)]
            case Pair(first, second):
                level, parts = 2, ["(", (first, bound, 0), ", ", (second, bound, 0), ")"]
            case CasePair(subject, body):
                pattern = f" of ({x}, {_variable(bound + 1)}){arrow}"
                level, parts = 0, ["case ", (subject, bound, 1), pattern, (body, bound + 2, 0)]
            case CaseSum(subject, left, right):
                # Without parentheses, a pair case at the end of the branch would take the `;`.
                opening = node.left
                while isinstance(opening, Abs):
                    opening = opening.body
                guard = int(isinstance(opening, CasePair))
                level, parts = 0, ["case ", (subject, bound, 1), f" of {{ Left {x}{arrow}"]
                parts += (
                    (left, bound + 1, guard),
                    f"; Right {x}{arrow}",
                    (right, bound + 1, 0),
                    " }",
                )
            case _:
                level, parts = 2, [hole(holes) if hole else blank]
                holes += 1
        todo += reversed(["(", *parts, ")"] if level < loosest else parts)
    return "".join(out)
