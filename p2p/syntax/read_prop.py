"""Reading a proposition in Haskell, ASCII or Unicode notation, or a mixture of them.

Tightest first: `Either`, `&`, `|`, `->`, `<->`. All group to the right.

>>> parse_prop("(a, b) -> Either b c") is parse_prop("a ∧ b → b | c")
True
"""

from __future__ import annotations

from collections.abc import Callable

from p2p.logic.props import And, Atom, Implies, Or, Prop
from p2p.syntax.descent import Descent, descend
from p2p.syntax.tokens import Token, Tokens

_OPERATORS: dict[str, tuple[int, Callable[[Prop, Prop], Prop]]] = {
    "<->": (1, lambda a, b: And(Implies(a, b), Implies(b, a))),
    "->": (2, Implies),
    "|": (3, Or),
    "&": (4, And),
}

# Reading these words as atoms would answer another question than the one asked.
_UNSUPPORTED = {
    spelling: what
    for what, spellings in {
        "negation": "~ ¬",
        "falsity": "false False Void ⊥",
        "truth": "true True ⊤",
        "a quantifier": "forall ∀ ∃",
        "a list type": "[",
        "a class constraint": "=>",
        "a named signature": "::",
        "Maybe": "Maybe",
        "Bool": "Bool",
    }.items()
    for spelling in spellings.split()
}


def _refuse_unsupported(tokens: Tokens, token: Token) -> None:
    if what := _UNSUPPORTED.get(token.text):
        tokens.fail(token, f"{what} is not supported: goals are built with ->, &, | and <->")


def _formula(tokens: Tokens, loosest: int = 1) -> Descent[Prop]:
    left: Prop
    if tokens.skip("Either"):
        left = Or((yield _operand(tokens)), (yield _operand(tokens)))
    else:
        left = yield _operand(tokens)
    while (operator := _OPERATORS.get(tokens.peek().kind)) and operator[0] >= loosest:
        tokens.take()
        left = operator[1](left, (yield _formula(tokens, operator[0])))
    _refuse_unsupported(tokens, tokens.peek())
    return left


def _operand(tokens: Tokens) -> Descent[Prop]:
    token = tokens.take()
    _refuse_unsupported(tokens, token)
    if token.text == "Either":
        tokens.fail(token, "an Either inside an Either needs parentheses")
    if token.kind == "name":
        return Atom(token.text)
    if token.kind != "(":
        tokens.unexpected(token, "an atom or '('")
    if tokens.peek().kind == ")":
        tokens.fail(token, "the unit type is not supported")
    inside: Prop = yield _formula(tokens)
    if tokens.skip(","):
        inside = And(inside, (yield _formula(tokens)))
        if tokens.peek().kind == ",":
            tokens.fail(tokens.peek(), "only pairs are supported: write (a, (b, c))")
    if not tokens.skip(")"):
        tokens.unexpected(tokens.peek(), "a connective or ')'")
    return inside


def parse_prop(text: str) -> Prop:
    """The proposition that `text` spells. Raises `ParseError`."""
    tokens = Tokens(text)
    prop = descend(_formula(tokens))
    if tokens.peek().kind != "end":
        tokens.unexpected(tokens.peek(), "a connective or the end")
    return prop
