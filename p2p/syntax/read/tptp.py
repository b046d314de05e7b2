"""Reading a propositional problem in TPTP's `fof` language, as `axiom → … → conjecture`.

>>> from p2p.syntax.read.props import parse_prop
>>> parse_tptp("fof(h, axiom, p & q). fof(c, conjecture, ~ ~ p).") is parse_prop("p & q -> ~~p")
True
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import reduce

from p2p.kernel.props import FALSE, TRUE, And, Atom, Implies, Or, Prop, equivalence, negation
from p2p.support.limits import deep_recursion
from p2p.syntax.read.props import RESERVED
from p2p.syntax.read.tokens import Tokens

_TOKEN = re.compile(
    r"%.*|/\*(?s:.*?)(?:\*/|\Z)|(\$?\w+|'(?:[^'\\\n]|\\.)*'|<=>|<~>|=>|<=|~\||~&|!=|\S)"
)
_OPENING = re.compile(
    r"(?:[\s\ufeff]++|%.*+|/\*(?s:.*?)\*/)*+(?:(?:fof|cnf|tff|thf)\s*\([^,()]*,|include\s*\(\s*')"
)
_OPERATORS: dict[str, tuple[int, Callable[[Prop, Prop], Prop]]] = {
    "<->": (1, equivalence),  # which is how `Tokens` spells <=>
    "<~>": (1, lambda a, b: negation(equivalence(a, b))),
    "=>": (2, Implies),
    "<=": (2, lambda a, b: Implies(b, a)),
    "|": (3, Or),
    "~|": (3, lambda a, b: negation(Or(a, b))),
    "&": (4, And),
    "~&": (4, lambda a, b: negation(And(a, b))),
}
_PREMISES = ("axiom", "hypothesis", "definition", "assumption", "lemma", "theorem", "corollary")


def looks_like_tptp(text: str) -> bool:
    return _OPENING.match(text) is not None


def _atom(word: str) -> Atom:
    """Its name is one that our own notation reads. Plain TPTP names have no primes to clash."""
    name = word.strip("'") if re.fullmatch(r"'[a-z]\w*'", word) else word
    if name.startswith("'"):
        name = "q'" + re.sub(r"[\W_]", lambda match: f"_{ord(match[0]):x}_", word[1:-1])
    return Atom(f"{name}'" if name in RESERVED else name)


def _formula(tokens: Tokens, loosest: int, depth: int) -> Prop:
    left = _unary(tokens, depth)
    while (operator := _OPERATORS.get(tokens.peek())) and operator[0] >= loosest:
        tokens.take()
        left = operator[1](left, _formula(tokens, operator[0], depth + 1))
    return left


def _unary(tokens: Tokens, depth: int) -> Prop:
    tokens.limit_nesting(depth)
    word = tokens.peek()
    if tokens.skip("("):
        inside = _formula(tokens, 1, depth + 1)
        tokens.expect(")")
        return inside
    if tokens.skip("~"):
        return negation(_unary(tokens, depth + 1))
    if tokens.skip("$true", "$false"):
        return TRUE if word == "$true" else FALSE
    if word in ("!", "?"):
        tokens.fail("a quantifier is not supported: goals are propositional")
    if not word[:1].islower() and not (word.startswith("'") and len(word) > 2):
        tokens.unexpected("a lower-case atom or '('")
    tokens.take()
    if tokens.peek() in ("(", "=", "!="):
        tokens.fail("a predicate with arguments is not supported: goals are propositional")
    return _atom(word)


def _skip_annotations(tokens: Tokens) -> None:
    depth = 0
    while tokens.peek() and (depth or tokens.peek() != ")"):
        depth += {"(": 1, ")": -1}.get(tokens.take(), 0)


@deep_recursion()
def parse_tptp(text: str) -> Prop:
    """Several conjectures must all be proved. Raises `ParseError`."""
    tokens, premises, conjectures = Tokens(text, _TOKEN), list[Prop](), list[Prop]()
    while tokens.peek():
        if tokens.peek() in ("cnf", "tff", "thf", "include"):
            tokens.fail(f"{tokens.peek()} is not supported: only fof formulas are")
        tokens.expect("fof")
        tokens.expect("(")
        tokens.take()
        tokens.expect(",")
        role = tokens.peek()
        if not tokens.skip("conjecture", *_PREMISES):
            tokens.unexpected("the role conjecture, axiom or another kind of premise")
        tokens.expect(",")
        formula = _formula(tokens, 1, len(premises) + len(conjectures))
        (conjectures if role == "conjecture" else premises).append(formula)
        if tokens.skip(","):
            _skip_annotations(tokens)
        tokens.expect(")")
        tokens.expect(".")
    if not conjectures:
        tokens.fail("the problem has no conjecture")
    goal = reduce(lambda rest, first: And(first, rest), reversed(conjectures))
    return reduce(lambda rest, premise: Implies(premise, rest), reversed(premises), goal)
