"""Reading a formula by the precedence of its operators. Each notation gives a `Grammar`.

What still lacks an operand waits on a stack, so any depth of nesting takes no recursion. In
`a & b -> c`, the arrow is looser than the `a &` that waits, which therefore takes `b` first.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from p2p.kernel.props import Prop
from p2p.syntax.read.tokens import Tokens

#: Levels of what waits, besides those of infix operators, which are from 1 to 4.
BRACKET, NEGATION, CONSTRUCTOR = 0, 5, 6

#: The closer of what ends the reading once it has its operand.
_LAST = "<last>"


class Operator(NamedTuple):
    """A higher `level` binds tighter. Operators of one level group to the right.

    A `BRACKET` waits for its `closer`, and with no fixed number of operands it takes commas. What
    it `becomes` then has it as a first operand, as in `if a then b`.
    """

    level: int
    build: Callable[..., Prop]
    operands: int | None = 2
    closer: str = ""
    becomes: Operator | None = None


def group(closer: str) -> Operator:
    return Operator(BRACKET, lambda inside: inside, 1, closer)


class Grammar(NamedTuple):
    infix: dict[str, Operator]
    prefix: dict[str, Operator]
    #: Reads an operand that has no parts, or the head of an application. It is told whether that
    #: is a constructor's argument.
    leaf: Callable[[Tokens, bool], Prop | Operator]
    #: These may respell the next token, where an operand is due, and where one has ended.
    before: Callable[[], None] | None = None
    after: Callable[[], None] | None = None


def formula(tokens: Tokens, grammar: Grammar, as_argument: bool = False) -> Prop:
    """Read as far as the formula goes, or as far as a constructor's argument would."""
    waiting: list[tuple[Operator, list[Prop]]] = []
    if as_argument:
        waiting.append((Operator(CONSTRUCTOR, lambda inside: inside, 1, _LAST), []))
    while True:
        is_argument = bool(waiting) and waiting[-1][0].level == CONSTRUCTOR
        if grammar.before and not is_argument:
            grammar.before()
        opened = grammar.prefix.get(tokens.words[tokens.at])
        if opened and (tokens.peek(1) != opened.closer if opened.closer else not is_argument):
            tokens.limit_nesting(len(waiting))
            tokens.at += 1
            waiting.append((opened, []))
        elif isinstance(leaf := grammar.leaf(tokens, is_argument), Operator):
            tokens.limit_nesting(len(waiting))
            waiting.append((leaf, []))
        elif whole := _deliver(leaf, waiting, tokens, grammar):
            return whole


def _deliver(
    value: Prop, waiting: list[tuple[Operator, list[Prop]]], tokens: Tokens, grammar: Grammar
) -> Prop | None:
    """Give `value` to what waits for it. Gives the whole formula, or None if more is due."""
    while True:
        if grammar.after and not (waiting and waiting[-1][0].level == CONSTRUCTOR):
            grammar.after()
        following = grammar.infix.get(tokens.words[tokens.at])
        if following and (not waiting or following.level >= waiting[-1][0].level):
            tokens.limit_nesting(len(waiting))
            tokens.at += 1
            waiting.append((following, [value]))
            return None
        if not waiting:
            return value
        operator, operands = waiting[-1]
        operands.append(value)
        if operator.closer == _LAST:
            return value
        if operator.operands is None and tokens.skip(","):
            tokens.limit_nesting(len(waiting) + len(operands))
            return None
        if len(operands) < (operator.operands or 0):
            return None
        if operator.closer == "then":
            tokens.skip(",")
            tokens.words[tokens.at] = tokens.peek().lower()
        if operator.closer and not tokens.skip(operator.closer):
            tokens.unexpected(f"a connective or {operator.closer!r}")
        waiting.pop()
        value = operator.build(*operands)
        if operator.becomes:
            waiting.append((operator.becomes, [value]))
            return None
