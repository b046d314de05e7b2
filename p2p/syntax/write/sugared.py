"""Printing a proof as Haskell when its goal has `Maybe`, `Bool` or longer tuples.

The proof knows only sums and pairs. The written types are carried down from the goal and up from
the variables, and choose each constructor and pattern. Where two spellings of one proposition meet,
the value is converted. A value whose type the goal does not give has the plain spelling.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from p2p.kernel.props import FALSE, TRUE, And, Implies, Or, Prop
from p2p.kernel.terms import Abs, Absurd, App, CasePair, CaseSum, Left, Let, Pair, Right, Term, Var
from p2p.logic.inference import types_by_id
from p2p.support.limits import Tick, deep_recursion, no_limit
from p2p.syntax import sugar
from p2p.syntax.names import variable
from p2p.syntax.read.goal import Goal
from p2p.syntax.write.terms import APPLIED, CLOSED, OPEN, show_term


class _Code(NamedTuple):
    """An expression, the tightest place where it may stand, and its components if it is a tuple."""

    text: str
    place: int = CLOSED
    parts: tuple[_Code, ...] = ()

    def at(self, place: int) -> str:
        return self.text if self.place >= place else f"({self.text})"


_Typed = tuple[_Code, Prop]
_UNIT = _Code("()")


def _tuple(parts: Sequence[_Code]) -> _Code:
    return _Code(f"({', '.join(part.text for part in parts)})", CLOSED, tuple(parts))


def _call(function: _Code, argument: _Code) -> _Code:
    return _Code(f"{function.at(APPLIED)} {argument.at(CLOSED)}", APPLIED)


def _injected(whole: Prop, right: bool, value: _Code) -> _Code:
    if whole is sugar.BOOL:
        return _Code("True" if right else "False")
    if isinstance(whole, sugar.Maybe):
        return _call(_Code("Just"), value) if right else _Code("Nothing")
    return _call(_Code("Right" if right else "Left"), value)


class _Printer:
    def __init__(self, types: dict[int, Prop], taken: Sequence[str], tick: Tick) -> None:
        self.types, self.taken, self.tick, self.used = types, taken, tick, 0
        self.scope: list[_Typed] = []

    def fresh(self) -> _Code:
        self.used += 1
        return _Code(variable(self.used - 1, self.taken))

    def unpack(self, value: _Code, whole: And, body: Callable[[_Code, _Code], _Code]) -> _Code:
        """`body` is given the first component, and the rest."""
        parts = value.parts or [self.fresh() for _ in sugar.components(whole)]
        inside = body(parts[0], _tuple(parts[1:]) if len(parts) > 2 else parts[1])
        if value.parts:
            return inside
        return _Code(
            f"case {value.at(APPLIED)} of {{ {_tuple(parts).text} -> {inside.text} }}", OPEN
        )

    def pack(self, whole: And, first: _Code, rest: _Code) -> _Code:
        if not isinstance(whole, sugar.Longer) or not isinstance(whole.right, And):
            return _tuple([first, rest])
        parts = rest.parts or [self.fresh() for _ in sugar.components(whole.right)]
        joined = _tuple([first, *parts])
        if rest.parts:
            return joined
        return _Code(
            f"case {rest.at(APPLIED)} of {{ {_tuple(parts).text} -> {joined.text} }}", OPEN
        )

    def split(self, value: _Code, whole: Or, body: Callable[[bool, _Typed], _Code]) -> _Code:
        branches = []
        for right, part in ((False, whole.left), (True, whole.right)):
            bare = whole is sugar.BOOL or (isinstance(whole, sugar.Maybe) and not right)
            name = _UNIT if bare else self.fresh()
            branches.append(
                f"{_injected(whole, right, name).text} -> {body(right, (name, part)).text}"
            )
        return _Code(f"case {value.at(APPLIED)} of {{ {'; '.join(branches)} }}", OPEN)

    def convert(self, value: _Code, have: Prop, want: Prop) -> _Code:
        self.tick()
        if have is want:
            return value
        if isinstance(have, Implies) and isinstance(want, Implies):
            x = self.fresh()
            result = _call(value, self.convert(x, want.left, have.left))
            return _Code(f"\\{x.text} -> {self.convert(result, have.right, want.right).text}", OPEN)
        if isinstance(have, And) and isinstance(want, And):
            return self.unpack(
                value,
                have,
                lambda a, b: self.pack(
                    want,
                    self.convert(a, have.left, want.left),
                    self.convert(b, have.right, want.right),
                ),
            )
        assert isinstance(have, Or) and isinstance(want, Or)
        return self.split(
            value,
            have,
            lambda right, x: _injected(
                want, right, self.convert(x[0], x[1], want.right if right else want.left)
            ),
        )

    def under(self, bound: Sequence[_Typed], body: Term, want: Prop) -> _Code:
        self.scope += bound
        code = self.check(body, want)
        del self.scope[-len(bound) :]
        return code

    def infer(self, term: Term) -> _Typed:
        if isinstance(term, Var):
            return self.scope[-1 - term.index]
        if isinstance(term, App):
            function, have = self.infer(term.function)
            assert isinstance(have, Implies)
            return _call(function, self.check(term.argument, have.left)), have.right
        return self.check(term, self.types[id(term)]), self.types[id(term)]

    def check(self, term: Term, want: Prop) -> _Code:
        self.tick()
        match term, want:
            case Abs(body), Implies(left, right):
                x = self.fresh()
                inside = self.under([(x, left)], body, right).text
                joined = inside[1:] if isinstance(body, Abs) else f"-> {inside}"
                return _Code(f"\\{x.text} {joined}", OPEN)
            case Pair(first, second), And(left, right):
                return self.pack(want, self.check(first, left), self.check(second, right))
            case Left(value), Or(left, _):
                return _injected(want, False, self.check(value, left))
            case Right(value), Or(_, right):
                return _injected(want, True, self.check(value, right))
            case Absurd(value), _:
                return _call(_Code("absurd"), self.check(value, FALSE))
            case Let(value, body), _:
                x, (code, have) = self.fresh(), self.infer(value)
                inside = self.under([(x, have)], body, want).text
                return _Code(f"let {x.text} = {code.text} in {inside}", OPEN)
            case CasePair(subject, body), _:
                code, pair = self.infer(subject)
                assert isinstance(pair, And)
                return self.unpack(
                    code,
                    pair,
                    lambda a, b: self.under([(a, pair.left), (b, pair.right)], body, want),
                )
            case CaseSum(subject, on_left, on_right), _:
                code, either = self.infer(subject)
                assert isinstance(either, Or)
                return self.split(
                    code, either, lambda r, x: self.under([x], on_right if r else on_left, want)
                )
            case Var() | App(), _:
                code, have = self.infer(term)
                return self.convert(code, have, want)
        assert want is TRUE
        return _UNIT


@deep_recursion()
def show_proof(goal: Goal, proof: Term, tick: Tick = no_limit) -> str:
    """A Haskell expression of the goal's written type, with the given hypotheses by their names."""
    if goal.written is goal.prop:
        return show_term(proof, given=goal.given, tick=tick)
    types = types_by_id(proof, goal.prop)
    printer, want = _Printer(types, goal.given, tick), goal.written
    for name in goal.given:
        assert isinstance(proof, Abs) and isinstance(want, Implies)
        printer.scope.append((_Code(name), want.left))
        proof, want = proof.body, want.right
    return printer.check(proof, want).text
