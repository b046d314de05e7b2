"""Terms as sequences of tokens, which the seq2seq baseline writes and compares.

A term is its nodes, parents first. A constructor's token is its `Rule`. A variable's token counts
binders from the outside, like the names x, y, z in a printed term.

>>> from p2p.kernel.terms import Abs
>>> list(to_tokens(Abs(Abs(Var(1)))))
[1, 1, 8]
"""

from __future__ import annotations

from p2p.kernel.terms import Hole, Rule, Term, Var, assemble
from p2p.paper.paths import BINDS, HOLE, SHAPES, STEPS, positions, scope

HOLE_TOKEN = 0
#: The token of the outermost variable.
FIRST_VARIABLE = len(Rule)
#: How many operands follow each token.
ARITY = bytes([0, *(len(STEPS[type(shape)]) for shape in SHAPES)]).ljust(256, b"\0")
_CONSTRUCTORS: dict[type, int] = {type(shape): shape.rule for shape in SHAPES}


def token(node: Term, variables: int) -> int:
    """The token of a node that has `variables` in scope."""
    if isinstance(node, Var):
        return min(FIRST_VARIABLE + variables - 1 - node.index, 255)
    return HOLE_TOKEN if isinstance(node, Hole) else _CONSTRUCTORS[type(node)]


def to_tokens(term: Term) -> bytes:
    return bytes(token(node, scope(path)) for path, node in positions(term))


def subtree_end(tokens: bytes) -> int | None:
    """Where the first term ends, or None if the tokens run out first."""
    owed = 1
    for place, item in enumerate(tokens):
        owed += ARITY[item] - 1
        if not owed:
            return place + 1
    return None


def from_tokens(tokens: bytes) -> Term | None:
    """The closed term that `tokens` spell, if they spell one."""
    if subtree_end(tokens) != len(tokens):
        return None
    nodes: list[Term] = []
    scopes = [0]
    for item in tokens:
        variables = scopes.pop()
        if item >= FIRST_VARIABLE + variables:
            return None
        if item >= FIRST_VARIABLE:
            nodes.append(Var(FIRST_VARIABLE + variables - 1 - item))
        else:
            nodes.append(SHAPES[item - 1] if item else HOLE)
            scopes += [variables + BINDS[step] for step in reversed(STEPS[type(nodes[-1])])]
    return assemble(nodes)
