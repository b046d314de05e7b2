"""Reading a proposition in Haskell, ASCII or Unicode notation, or a mixture of them.

Tightest first: `Either` and `Maybe`, `~`, `&`, `|`, `->`, `<->`. All group to the right.

>>> parse_prop("f :: forall a b. (a, b) -> Either b Void") is parse_prop("a ∧ b → b | false")
True
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn

from p2p.kernel.props import FALSE, TRUE, And, Atom, Implies, Or, Prop, equivalence, negation
from p2p.support.limits import deep_recursion
from p2p.syntax import sugar
from p2p.syntax.read.tokens import Tokens, is_name

_OPERATORS: dict[str, tuple[int, Callable[[Prop, Prop], Prop]]] = {
    "<->": (1, equivalence),
    "->": (2, Implies),
    "=>": (2, Implies),
    "|": (3, Or),
    "&": (4, And),
}
_CONSTANTS = {
    **dict.fromkeys(["false", "False", "Void", "⊥"], FALSE),
    **dict.fromkeys(["true", "True", "⊤"], TRUE),
    "Bool": sugar.BOOL,
}
_QUANTIFIERS = ("forall", "∀", "∃")
#: No atom has one of these names.
RESERVED = frozenset([*_CONSTANTS, *_QUANTIFIERS, "Either", "Maybe"])


def _unsupported(tokens: Tokens, what: str, at: int | None = None) -> NoReturn:
    tokens.fail(f"{what} is not supported", at)


def _refuse_application(tokens: Tokens) -> NoReturn:
    """A name has an argument. Reading the two as an atom could refute a type that has a value."""
    head, argument = tokens.peek(-1), tokens.peek()
    if head in ("exists", "all", "some") and is_name(argument):
        _unsupported(tokens, "a quantifier", tokens.at - 1)
    if head[0].isupper() and "=>" in tokens.words[tokens.at :]:
        _unsupported(tokens, f"a class constraint ({head})", tokens.at - 1)
    tokens.fail(
        f"expected a connective, found {argument[:40]!r}: a type constructor or predicate "
        f"with an argument ({head[:40]}) is not supported"
    )


def _formula(tokens: Tokens, loosest: int, depth: int) -> Prop:
    left = _unary(tokens, depth)
    while (operator := _OPERATORS.get(tokens.words[tokens.at])) and operator[0] >= loosest:
        tokens.at += 1
        left = operator[1](left, _formula(tokens, operator[0], depth + 1))
    return left


def _unary(tokens: Tokens, depth: int) -> Prop:
    tokens.limit_nesting(depth)
    word = tokens.words[tokens.at]
    if word in ("~", "Either", "Maybe"):
        tokens.at += 1
        if word == "~":
            return negation(_unary(tokens, depth + 1))
        first = _operand(tokens, depth)
        return Or(first, _operand(tokens, depth)) if word == "Either" else sugar.Maybe(TRUE, first)
    operand = _operand(tokens, depth)
    following = tokens.words[tokens.at]
    if type(operand) is Atom and word != "(" and (following in ("(", "[") or is_name(following)):
        _refuse_application(tokens)
    return operand


def _operand(tokens: Tokens, depth: int) -> Prop:
    word = tokens.words[tokens.at]
    if word == "(":
        tokens.at += 1
        if tokens.skip(")"):
            return TRUE
        parts = [_formula(tokens, 1, depth + 1)]
        while not tokens.skip(")"):
            if not tokens.skip(","):
                tokens.unexpected("a connective or ')'")
            parts.append(_formula(tokens, 1, depth + len(parts)))
        return sugar.tuple_of(parts)
    if word in _CONSTANTS:
        return _CONSTANTS[tokens.take()]
    if word in _QUANTIFIERS or (word in ("!", "?") and tokens.peek(1) == "["):
        _unsupported(tokens, "a quantifier (but for a forall around the whole goal)")
    if word == "[":
        _unsupported(tokens, "a list type")
    if word in RESERVED:
        tokens.fail(f"here {word} and its arguments need parentheses")
    if not is_name(word):
        tokens.unexpected("an atom or '('")
    tokens.at += 1
    return Atom(word)


def _name(tokens: Tokens) -> str | None:
    """Pass `name ::` or `(operator) ::`, if the text begins so."""
    if is_name(tokens.peek()) and tokens.peek(1) == "::":
        tokens.at = 2
        return tokens.words[0]
    if tokens.peek() == "(" and "::" in (opening := tokens.words[:12]):
        end = opening.index("::")
        if end > 2 and opening[end - 1] == ")" and not any(map(is_name, opening[:end])):
            tokens.at = end + 1
            return "(" + tokens.text.partition("(")[2].partition(")")[0] + ")"
    return None


def _refuse_bare_constraint(tokens: Tokens) -> None:
    """`f :: HasCallStack => a -> a` is Haskell, though `P => Q` is logic."""
    if tokens.peek()[:1].isupper() and tokens.peek(1) == "=>" and "->" in tokens.words:
        _unsupported(tokens, f"a class constraint ({tokens.peek()})")


@deep_recursion()
def parse_signature(text: str, quantified: bool = True) -> tuple[str | None, Prop]:
    """The name, if there is one, and the type as written: see `sugar`. Raises `ParseError`."""
    tokens = Tokens(text)
    name = _name(tokens)
    if not quantified and tokens.peek() in _QUANTIFIERS:
        _unsupported(tokens, "a quantifier in a hypothesis")
    while tokens.skip("forall", "∀"):
        while is_name(tokens.peek()):
            tokens.take()
        tokens.expect(".", ",")
    if tokens.at:
        _refuse_bare_constraint(tokens)
    written = _formula(tokens, 1, 0)
    if tokens.peek():
        tokens.unexpected("a connective or the end")
    return name, written


def parse_prop(text: str) -> Prop:
    """The proposition that `text` spells. Raises `ParseError`."""
    return sugar.plain(parse_signature(text)[1])
