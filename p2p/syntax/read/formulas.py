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
_BRACKET, NEGATION, CONSTRUCTOR = 0, 5, 6


class Operator(NamedTuple):
    """A higher `level` binds tighter. Operators of one level group to the right."""

    level: int
    build: Callable[..., Prop]
    operands: int = 2


class Grammar(NamedTuple):
    infix: dict[str, Operator]
    prefix: dict[str, Operator]
    #: Reads an operand that has no parts. It is told whether that is a constructor's argument.
    leaf: Callable[[Tokens, bool], Prop]
    #: What brackets make of the formulas between their commas. Without it there are no commas.
    tuples: Callable[..., Prop] | None = None


def formula(tokens: Tokens, grammar: Grammar) -> Prop:
    """Read as far as the formula goes."""
    waiting: list[tuple[Operator, list[Prop]]] = []
    bracket = Operator(_BRACKET, grammar.tuples or (lambda inside: inside))
    while True:
        word = tokens.words[tokens.at]
        is_argument = bool(waiting) and waiting[-1][0].level == CONSTRUCTOR
        if word == "(" and tokens.peek(1) != ")":
            opened: Operator | None = bracket
        else:
            opened = None if is_argument else grammar.prefix.get(word)
        if opened:
            tokens.limit_nesting(len(waiting))
            tokens.at += 1
            waiting.append((opened, []))
        elif whole := _deliver(grammar.leaf(tokens, is_argument), waiting, tokens, grammar):
            return whole


def _deliver(
    value: Prop, waiting: list[tuple[Operator, list[Prop]]], tokens: Tokens, grammar: Grammar
) -> Prop | None:
    """Give `value` to what waits for it. Gives the whole formula, or None if more is due."""
    while True:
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
        if operator.level != _BRACKET:
            if len(operands) < operator.operands:
                return None
        elif grammar.tuples and tokens.skip(","):
            tokens.limit_nesting(len(waiting) + len(operands))
            return None
        elif not tokens.skip(")"):
            tokens.unexpected("a connective or ')'")
        waiting.pop()
        value = operator.build(*operands)
