"""Reading a closed term in Haskell or lambda notation. `_` and `[]` are holes.

>>> parse_term(r"\\f x -> f x _") == parse_term("λg. λy. (g y) []")
True
"""

from __future__ import annotations

from p2p.logic.terms import HOLE, Abs, App, CasePair, CaseSum, Left, Pair, Right, Term, Var
from p2p.syntax.descent import Descent, descend
from p2p.syntax.tokens import Tokens

_KEYWORDS = {"case", "of", "Left", "Right"}

#: The names in scope, nearest binder first.
Names = tuple[str, ...]


def _binder(tokens: Tokens) -> str:
    token = tokens.take()
    if token.kind != "name" or token.text in _KEYWORDS:
        tokens.unexpected(token, "a variable")
    return token.text


def _term(tokens: Tokens, names: Names) -> Descent[Term]:
    term: Term
    if tokens.skip("\\"):
        bound = [_binder(tokens)]
        while not tokens.skip("->", "."):
            if tokens.peek().kind != "name":
                tokens.unexpected(tokens.peek(), "a variable, '->' or '.'")
            bound.append(_binder(tokens))
        term = yield _term(tokens, (*reversed(bound), *names))
        for _ in bound:
            term = Abs(term)
    elif tokens.skip("case"):
        subject = yield _term(tokens, names)
        tokens.expect("of")
        braced = tokens.skip("{")
        branches = _pair_branch if tokens.peek().kind == "(" else _sum_branches
        term = yield branches(tokens, names, subject)
        if braced:
            tokens.expect("}")
    else:
        if tokens.skip("Left"):
            term = Left((yield _operand(tokens, names)))
        elif tokens.skip("Right"):
            term = Right((yield _operand(tokens, names)))
        else:
            term = yield _operand(tokens, names)
        while tokens.peek().kind in ("name", "(", "[") and tokens.peek().text != "of":
            term = App(term, (yield _operand(tokens, names)))
    return term


def _pair_branch(tokens: Tokens, names: Names, subject: Term) -> Descent[Term]:
    tokens.expect("(")
    first = _binder(tokens)
    tokens.expect(",")
    second = _binder(tokens)
    tokens.expect(")")
    tokens.expect("->")
    return CasePair(subject, (yield _term(tokens, (second, first, *names))))


def _sum_branches(tokens: Tokens, names: Names, subject: Term) -> Descent[Term]:
    sides = ["Right", "Left"] if tokens.peek().text == "Right" else ["Left", "Right"]
    bodies: dict[str, Term] = {}
    for side in sides:
        if bodies:
            tokens.expect(";")
        tokens.expect(side)
        name = _binder(tokens)
        tokens.expect("->")
        bodies[side] = yield _term(tokens, (name, *names))
    return CaseSum(subject, bodies["Left"], bodies["Right"])


def _operand(tokens: Tokens, names: Names) -> Descent[Term]:
    token = tokens.take()
    if token.text == "_":
        return HOLE
    if token.kind == "[":
        tokens.expect("]")
        return HOLE
    if token.kind == "name" and token.text not in _KEYWORDS:
        if token.text not in names:
            tokens.fail(token, f"the variable {token.text} is not bound")
        return Var(names.index(token.text))
    if token.kind != "(":
        tokens.unexpected(token, "a variable, a hole or '('")
    inside: Term = yield _term(tokens, names)
    if tokens.skip(","):
        inside = Pair(inside, (yield _term(tokens, names)))
    tokens.expect(")")
    return inside


def parse_term(text: str) -> Term:
    """The term that `text` spells. Raises `ParseError`."""
    tokens = Tokens(text, lambdas=True)
    term = descend(_term(tokens, ()))
    if tokens.peek().kind != "end":
        tokens.unexpected(tokens.peek(), "the end")
    return term
