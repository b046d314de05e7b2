"""Propositions and terms as flat lists of integers, parents first. Stored data sets use these.

An atom's code is the paper's f(a): 1, 2, … by first occurrence. Propositions that are equal up to
renaming therefore have equal codes.

>>> encode_prop(Implies(Atom("q"), Or(Atom("p"), Atom("q"))))
[-1, 1, -3, 2, 1]
"""

from __future__ import annotations

from collections.abc import Sequence
from string import ascii_lowercase

from p2p.kernel.props import And, Atom, Binary, Implies, Or, Prop
from p2p.kernel.terms import (
    HOLE,
    SHAPES,
    STEPS,
    Absurd,
    Hole,
    Let,
    Term,
    Unit,
    Var,
    subterms,
    with_children,
)

_CONNECTIVES: dict[int, type[Binary]] = {-1: Implies, -2: And, -3: Or}
_CODES: dict[type, int] = {connective: code for code, connective in _CONNECTIVES.items()}
#: The paper's constructors have their `Rule` as their code. Ours follow, and are in no data set.
_NODES: tuple[Term, ...] = (*SHAPES, Unit(), Absurd(HOLE), Let(HOLE, HOLE))
_NODE_CODES = {type(node): code for code, node in enumerate(_NODES, 1)}


def encode_prop(prop: Prop, numbers: dict[Prop, int] | None = None) -> list[int]:
    """The code of `prop`. Atoms that `numbers` lacks continue its count and are added to it."""
    numbers = {} if numbers is None else numbers
    code, todo = [], [prop]
    while todo:
        node = todo.pop()
        if isinstance(node, Binary):
            code.append(_CODES[type(node)])
            todo += node.right, node.left
        else:
            code.append(numbers.setdefault(node, len(numbers) + 1))
    return code


def decode_prop(code: Sequence[int]) -> Prop:
    """The proposition with this code, over the atoms a, b, …, z, a1, b1, …"""
    stack: list[Prop] = []
    for item in reversed(code):
        if item < 0:
            stack.append(_CONNECTIVES[item](stack.pop(), stack.pop()))
        else:
            lap, letter = divmod(item - 1, len(ascii_lowercase))
            stack.append(Atom(f"{ascii_lowercase[letter]}{lap or ''}"))
    return stack.pop()


def encode_term(term: Term) -> list[int]:
    """The code of a complete term: -i for `Var(i)`, else the rule. So `max(code, 0)` is a rule."""
    code = []
    for node in subterms(term):
        if isinstance(node, Hole):
            raise ValueError("a term with a hole has no code")
        code.append(-node.index if isinstance(node, Var) else _NODE_CODES[type(node)])
    return code


def decode_term(code: Sequence[int]) -> Term:
    """The term with this code."""
    stack: list[Term] = []
    for item in reversed(code):
        node = _NODES[item - 1] if item > 0 else Var(-item)
        stack.append(with_children(node, [stack.pop() for _ in STEPS[type(node)]]))
    return stack.pop()
