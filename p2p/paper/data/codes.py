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
from p2p.kernel.terms import Hole, Term, Var, assemble, subterms
from p2p.paper.paths import SHAPES

_CONNECTIVES: dict[int, type[Binary]] = {-1: Implies, -2: And, -3: Or}
_CODES: dict[type, int] = {connective: code for code, connective in _CONNECTIVES.items()}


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


def decode_prop(code: Sequence[int], fixed: int | None = None) -> Prop:
    """The proposition with this code, over the atoms a, b, …, z, a1, b1, …

    Those after the first `fixed` are open types: ?1, ?2, …
    """
    stack: list[Prop] = []
    for item in reversed(code):
        if item < 0:
            stack.append(_CONNECTIVES[item](stack.pop(), stack.pop()))
        elif fixed is not None and item > fixed:
            stack.append(Atom(f"?{item - fixed}"))
        else:
            lap, letter = divmod(item - 1, len(ascii_lowercase))
            stack.append(Atom(f"{ascii_lowercase[letter]}{lap or ''}"))
    return stack.pop()


def encode_term(term: Term) -> list[int]:
    """The code of a complete term: -i for `Var(i)`, else the rule. So `max(code, 0)` is a rule."""
    nodes = list(subterms(term))
    if any(isinstance(node, Hole) for node in nodes):
        raise ValueError("a term with a hole has no code")
    return [-node.index if isinstance(node, Var) else int(node.rule) for node in nodes]


def decode_term(code: Sequence[int]) -> Term:
    return assemble([SHAPES[item - 1] if item > 0 else Var(-item) for item in code])
