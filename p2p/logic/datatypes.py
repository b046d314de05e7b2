"""`Bool`, `Maybe` and longer tuples: to sums and pairs for the engines, and back for their proofs.

`translate` carries the written types down from the goal and up from the variables, and they choose
each constructor and pattern. Where two spellings of one proposition meet, as in
`Maybe a -> Either () a`, the value is taken apart and built again. The kernel checks the result
against the written type, so nothing here is trusted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from itertools import count

from p2p.kernel.props import FALSE, TRUE, And, Binary, Data, Implies, Or, Prop, subformulas
from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Construct,
    Em,
    Left,
    Let,
    Match,
    Pair,
    Ref,
    Right,
    Term,
    Unit,
    Var,
    children,
)
from p2p.logic.variables import close
from p2p.support.limits import Recursion, Tick, evaluate


def _pairs(parts: Sequence[Prop]) -> Prop:
    return reduce(lambda rest, first: And(first, rest), reversed(parts)) if parts else TRUE


def _unfolded(prop: Prop) -> Prop:
    """A data type as a sum of its constructors, each with its fields in nested pairs."""
    if not isinstance(prop, Data):
        return prop
    sides = [_pairs(fields) for fields in prop.constructors.values()]
    return sides[0] if len(sides) == 1 else Or(*sides)


def plain(written: Prop) -> Prop:
    """The proposition that a type stands for.

    >>> plain(Data("Maybe", Data("Bool")))
    Or(TRUE, Or(TRUE, TRUE))
    """
    done: dict[Prop, Prop] = {}
    for node in subformulas(written):
        if isinstance(node, Data):
            done[node] = _unfolded(Data(node.name, *(done.get(x, x) for x in node.operands)))
        elif done and isinstance(node, Binary):
            done[node] = type(node)(*(done.get(x, x) for x in node.operands))
    return done.get(written, written)


def type_of(term: Term) -> Prop:
    assert term.type, "the term has not been annotated"
    return term.type


#: What goes under a binder, given the values that it binds.
_Body = Callable[..., Recursion[Term]]


class _Translator:
    """Its terms have names and written types. `scope` has the value of each variable."""

    def __init__(self, tick: Tick) -> None:
        self.tick, self.numbers, self.scope = tick, count(), list[Term]()

    def fresh(self, types: Iterable[Prop]) -> tuple[tuple[int, ...], list[Term]]:
        variables = [Ref(next(self.numbers), type=prop) for prop in types]
        return tuple(each.name for each in variables), list(variables)

    def function(self, want: Prop, body: _Body) -> Recursion[Term]:
        names, [x] = self.fresh(want.operands[:1])
        return Abs((yield body(x)), names=names, type=want)

    def cases(self, value: Term, want: Prop, *bodies: _Body) -> Recursion[Term]:
        """Take apart a sum, with a body for each side, or a pair, with one body."""
        have = type_of(value)
        if not isinstance(have, Data):
            names, parts = self.fresh(have.operands)
            if isinstance(have, And):
                return CasePair(value, (yield bodies[0](*parts)), names=names, type=want)
            left, right = (yield bodies[0](parts[0])), (yield bodies[1](parts[1]))
            return CaseSum(value, left, right, names=names, type=want)
        patterns, names, branches = [], (), []
        for (constructor, types), body in zip(have.constructors.items(), bodies, strict=True):
            own, parts = self.fresh(types)
            whole = parts.pop() if parts else Unit(type=TRUE)
            for part in reversed(parts):
                whole = Pair(part, whole, type=And(type_of(part), type_of(whole)))
            branches.append((yield body(whole) if len(bodies) > 1 else body(*children(whole))))
            patterns.append((constructor, len(types)))
            names += own
        return Match(tuple(patterns), value, tuple(branches), names=names, type=want)

    def unpack(self, value: Term, want: Prop, body: _Body) -> Recursion[Term]:
        """A pair that is written out needs no `case`."""
        return body(*children(value)) if isinstance(value, Pair) else self.cases(value, want, body)

    def pair(self, first: Term, second: Term, want: Prop) -> Recursion[Term]:
        if not isinstance(want, Data):
            return Pair(first, second, type=want)
        fields = [first]

        def gather(field: Term, rest: Term) -> Recursion[Term]:
            fields.append(field)
            if len(fields) == len(want.operands) - 1:
                return Construct(want.name, (*fields, rest), type=want)
            return (yield self.unpack(rest, want, gather))

        return (yield self.unpack(second, want, gather))

    def side(self, number: int, value: Term, want: Prop) -> Term:
        if not isinstance(want, Data):
            return (Left, Right)[number](value, type=want)
        name, fields = list(want.constructors.items())[number]
        return Construct(name, (value,) if fields else (), type=want)

    def convert(self, value: Term, want: Prop) -> Recursion[Term]:
        self.tick()
        if (have := type_of(value)) is want:
            return value
        wanted = _unfolded(want).operands

        def call(x: Term) -> Recursion[Term]:
            argument = yield self.convert(x, have.operands[0])
            return (yield self.convert(App(value, argument, type=have.operands[1]), wanted[1]))

        def both(x: Term, y: Term) -> Recursion[Term]:
            parts = (yield self.convert(x, wanted[0])), (yield self.convert(y, wanted[1]))
            return (yield self.pair(*parts, want))

        def one(number: int, x: Term) -> Recursion[Term]:
            return self.side(number, (yield self.convert(x, wanted[number])), want)

        if isinstance(want, Implies):
            return (yield self.function(want, call))
        if isinstance(_unfolded(want), And):
            return (yield self.unpack(value, want, both))
        return (yield self.cases(value, want, partial(one, 0), partial(one, 1)))

    def under(self, body: Term, want: Prop, *values: Term) -> Recursion[Term]:
        self.scope += values
        term = yield self.check(body, want)
        del self.scope[-len(values) :]
        return term

    def infer(self, term: Term) -> Recursion[Term]:
        """A value whose type the goal does not give has the plain spelling."""
        if isinstance(term, Var):
            return self.scope[-1 - term.index]
        if isinstance(term, Em):
            return term
        if isinstance(term, App):
            function = yield self.infer(term.function)
            need, result = type_of(function).operands
            return App(function, (yield self.check(term.argument, need)), type=result)
        return (yield self.check(term, type_of(term)))

    def check(self, term: Term, want: Prop) -> Recursion[Term]:
        self.tick()
        match term:
            case Abs(body):
                return (yield self.function(want, partial(self.under, body, want.operands[1])))
            case Pair(first, second):
                left, right = _unfolded(want).operands
                parts = (yield self.check(first, left)), (yield self.check(second, right))
                return (yield self.pair(*parts, want))
            case Left(value) | Right(value):
                number = isinstance(term, Right)
                part = yield self.check(value, _unfolded(want).operands[number])
                return self.side(number, part, want)
            case CasePair(subject) | CaseSum(subject):
                bodies = [partial(self.under, body, want) for body in children(term)[1:]]
                value = yield self.infer(subject)
                is_rest_of_tuple = isinstance(subject, Var) and isinstance(value, Pair)
                return (
                    yield (self.unpack if is_rest_of_tuple else self.cases)(value, want, *bodies)
                )
            case Let(value, body):
                value = yield self.infer(value)
                names, [x] = self.fresh([type_of(value)])
                return Let(value, (yield self.under(body, want, x)), names=names, type=want)
            case Absurd(value):
                return Absurd((yield self.check(value, FALSE)), type=want)
            case Unit():
                return term
        return (yield self.convert((yield self.infer(term)), want))


def translate(proof: Term, written: Prop, tick: Tick) -> Term:
    """From an annotated proof of `plain(written)` to an annotated proof of `written`."""
    return close(evaluate(_Translator(tick).check(proof, written)), tick)
