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
    words, (_, prefix, read_leaf, before, _) = tokens.words, grammar
    tokens.next_check = tokens.at + 100
    while True:
        if tokens.at >= tokens.next_check:
            tokens.check_limits(len(waiting))
        is_argument = waiting[-1][0].level == CONSTRUCTOR if waiting else False
        if before and not is_argument:
            before()
        opened = prefix.get(words[tokens.at])
        if opened and (words[tokens.at + 1] != opened.closer if opened.closer else not is_argument):
            tokens.at += 1
            waiting.append((opened, []))
        elif isinstance(leaf := read_leaf(tokens, is_argument), Operator):
            waiting.append((leaf, []))
        elif whole := _deliver(leaf, waiting, tokens, grammar):
            return whole


def _deliver(
    value: Prop, waiting: list[tuple[Operator, list[Prop]]], tokens: Tokens, grammar: Grammar
) -> Prop | None:
    """Give `value` to what waits for it. Gives the whole formula, or None if more is due."""
    words, infix, after = tokens.words, grammar.infix, grammar.after
    while True:
        if after and not (waiting and waiting[-1][0].level == CONSTRUCTOR):
            after()
        following = infix.get(words[tokens.at])
        if following and (not waiting or following.level >= waiting[-1][0].level):
            tokens.at += 1
            waiting.append((following, [value]))
            return None
        if not waiting:
            return value
        if not len(waiting) & 4095:
            tokens.check_limits(len(waiting))
        (_, build, wanted, closer, becomes), operands = waiting[-1]
        operands.append(value)
        if wanted is None and tokens.skip(","):
            tokens.check_limits(len(waiting) + len(operands))
            return None
        if wanted and len(operands) < wanted:
            return None
        if closer:
            if closer == _LAST:
                return value
            if closer == "then":
                tokens.skip(",")
                words[tokens.at] = tokens.peek().lower()
            if words[tokens.at] != closer:
                tokens.unexpected(f"a connective or {closer!r}")
            tokens.at += 1
        waiting.pop()
        value = build(*operands)
        if becomes:
            waiting.append((becomes, [value]))
            return None
