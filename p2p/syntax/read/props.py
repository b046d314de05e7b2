"""Reading a proposition in Haskell, ASCII or Unicode notation, or a mixture of them.

Tightest first: `Either` and `Maybe`, `~`, `&`, `|`, `->`, `<->`. All group to the right.

>>> parse_prop("f :: forall a b. (a, b) -> Either b Void") is parse_prop("a ∧ b → b | false")
True
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple, NoReturn

from p2p.kernel.props import FALSE, TRUE, And, Atom, Data, Implies, Or, Prop, equivalence, negation
from p2p.logic.datatypes import plain
from p2p.syntax.read.formulas import CONSTRUCTOR, NEGATION, Grammar, Operator, formula
from p2p.syntax.read.tokens import Tokens, is_name

CONNECTIVES = {
    "<->": Operator(1, equivalence),
    "->": Operator(2, Implies),
    "=>": Operator(2, Implies),
    "|": Operator(3, Or),
    "&": Operator(4, And),
}
_PREFIXES = {
    "~": Operator(NEGATION, negation, 1),
    "Either": Operator(CONSTRUCTOR, Or),
    "Maybe": Operator(CONSTRUCTOR, partial(Data, "Maybe"), 1),
}
_CONSTANTS = {
    **dict.fromkeys(["false", "False", "Void", "⊥"], FALSE),
    **dict.fromkeys(["true", "True", "⊤"], TRUE),
    "Bool": Data("Bool"),
}
_QUANTIFIERS = ("forall", "∀", "∃")
#: No atom has one of these names.
RESERVED = frozenset([*_CONSTANTS, *_QUANTIFIERS, "Either", "Maybe"])


class Signature(NamedTuple):
    """`name :: forall bound. type`, where `start` is the place in the text that follows `::`."""

    name: str | None
    bound: tuple[str, ...]
    type: Prop
    start: int


def _refuse_application(tokens: Tokens) -> NoReturn:
    """A name has an argument. Reading the two as an atom could refute a type that has a value."""
    head, argument = tokens.peek(-1), tokens.peek()
    if head in ("exists", "all", "some") and is_name(argument):
        tokens.refuse("a quantifier", tokens.at - 1)
    if head[0].isupper() and "=>" in tokens.words[tokens.at :]:
        tokens.refuse(f"a class constraint ({head})", tokens.at - 1)
    tokens.refuse(
        f"expected a connective, found {argument[:40]!r}: a type constructor or predicate "
        f"with an argument ({head[:40]})"
    )


def _leaf(tokens: Tokens, is_argument: bool) -> Prop:
    word = tokens.words[tokens.at]
    if word not in RESERVED and is_name(word):
        tokens.at += 1
        following = tokens.words[tokens.at]
        if not is_argument and (following in ("(", "[") or is_name(following)):
            _refuse_application(tokens)
        return Atom(word)
    if word in _CONSTANTS:
        return _CONSTANTS[tokens.take()]
    if tokens.skip("("):
        tokens.expect(")")
        return TRUE
    if word in _QUANTIFIERS or (word in ("!", "?") and tokens.peek(1) == "["):
        tokens.refuse("a quantifier (but for a forall around the whole goal)")
    if word == "[":
        tokens.refuse("a list type")
    if word in RESERVED:
        tokens.fail(f"here {word} and its arguments need parentheses")
    return tokens.unexpected("an atom or '('")


def _tuple(*parts: Prop) -> Prop:
    return (
        parts[0] if len(parts) == 1 else And(*parts) if len(parts) == 2 else Data("Tuple", *parts)
    )


_GRAMMAR = Grammar(CONNECTIVES, _PREFIXES, _leaf, _tuple)


def _name(tokens: Tokens) -> str | None:
    """Pass `name ::` or `(operator) ::`, if the text begins so."""
    if is_name(tokens.peek()) and tokens.peek(1) == "::":
        tokens.at = 2
        return tokens.words[0]
    if tokens.peek() == "(" and "::" in (opening := tokens.words[:12]):
        end = opening.index("::")
        if end > 2 and opening[end - 1] == ")" and not any(map(is_name, opening[:end])):
            tokens.at = end + 1
            return tokens.text[tokens.span(0)[0] : tokens.span(end - 1)[1]]
    return None


def parse_signature(text: str, quantified: bool = True) -> Signature:
    """Raises `ParseError`."""
    tokens, bound = Tokens(text), []
    name = _name(tokens)
    start = tokens.span(tokens.at)[0] if name else 0
    if not quantified and tokens.peek() in _QUANTIFIERS:
        tokens.refuse("a quantifier in a hypothesis")
    while tokens.skip("forall", "∀"):
        while is_name(tokens.peek()):
            bound.append(tokens.take())
        tokens.expect(".", ",")
    # `f :: HasCallStack => a -> a` is Haskell, though `P => Q` is logic.
    if (
        tokens.at
        and tokens.peek()[:1].isupper()
        and tokens.peek(1) == "=>"
        and "->" in tokens.words
    ):
        tokens.refuse(f"a class constraint ({tokens.peek()})")
    written = formula(tokens, _GRAMMAR)
    if tokens.peek():
        tokens.unexpected("a connective or the end")
    return Signature(name, tuple(bound), written, start)


def parse_prop(text: str) -> Prop:
    """The proposition that `text` spells, in sums and pairs. Raises `ParseError`."""
    return plain(parse_signature(text).type)
