"""Data types: to sums and pairs for the engines of logic, and back for their proofs.

`translate` carries the written types down from the goal and up from the variables, and they choose
each constructor and pattern. Where two spellings of one proposition meet, as in
`Maybe a -> Either () a`, the value is taken apart and built again. The kernel checks the result
against the written type, so nothing here is trusted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import count

from p2p.kernel.props import (
    FALSE,
    TRUE,
    And,
    Atom,
    Binary,
    Data,
    Implies,
    Or,
    Prop,
    Quantified,
    subformulas,
    substitute,
)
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
    Pattern,
    Ref,
    Right,
    Term,
    Unit,
    Var,
    children,
    with_children,
)
from p2p.kernel.theory import Constructors, Theory
from p2p.logic.variables import close
from p2p.support.limits import Recursion, Tick, evaluate, no_limit


def _nested(connective: type[Binary], parts: Sequence[Prop], empty: Prop) -> Prop:
    return reduce(lambda rest, first: connective(first, rest), reversed(parts)) if parts else empty


def _sum_of(fields: Iterable[Sequence[Prop]]) -> Prop:
    """A data type as a sum of its constructors, each with its fields in nested pairs."""
    return _nested(Or, [_nested(And, each, TRUE) for each in fields], FALSE)


def constructors(prop: Prop, theory: Theory) -> Constructors | None:
    """Also for pairs, sums and falsity."""
    if isinstance(prop, And):
        return {"(,)": prop.operands}
    if isinstance(prop, Or):
        return {"Left": (prop.left,), "Right": (prop.right,)}
    return {} if prop is FALSE else theory.constructors(prop)


def transparent(prop: Prop, theory: Theory) -> Constructors | None:
    """The constructors of a data type that is not recursive."""
    is_plain = isinstance(prop, Data) and not theory.is_recursive(prop.name)
    return theory.constructors(prop) if is_plain else None


def wrapped(prop: Prop, theory: Theory) -> tuple[str, Prop] | None:
    """The constructor and the field of a type that has just one of each, and is not recursive."""
    cases = list((transparent(prop, theory) or {}).items())
    return (cases[0][0], cases[0][1][0]) if len(cases) == 1 and len(cases[0][1]) == 1 else None


def plain(
    written: Prop, theory: Theory, name: Callable[[Prop], str], tick: Tick = no_limit
) -> tuple[Prop, dict[Atom, Prop]]:
    """The proposition that a type stands for, and the atoms that stand for its opaque parts.

    >>> plain(Data("Maybe", Data("Bool")), Theory(), repr)
    (Or(TRUE, Or(TRUE, TRUE)), {})
    """
    done: dict[Prop, Prop] = {}
    opaque: dict[Atom, Prop] = {}

    def unfold(node: Prop) -> Recursion[Prop]:
        if node not in done:
            if isinstance(node, Binary):
                done[node] = type(node)((yield unfold(node.left)), (yield unfold(node.right)))
            elif (cases := transparent(node, theory)) is not None:
                tick()
                done[node] = yield unfold(_sum_of(cases.values()))
            elif isinstance(node, (Data, Quantified)):
                done[node] = atom = Atom(name(node))
                opaque[atom] = node
        return done.get(node, node)

    has_data = any(isinstance(node, (Data, Quantified)) for node in subformulas(written))
    return evaluate(unfold(written)) if has_data else written, opaque


def type_of(term: Term) -> Prop:
    assert term.type, "the term has not been annotated"
    return term.type


#: What goes under a binder, given the values that it binds.
_Body = Callable[..., Recursion[Term]]


def _written_out(fields: list[Term], place: int, sides: Sequence[Sequence[Prop]]) -> Term:
    """A constructor with its fields, as the sums and pairs that it stands for."""
    whole = fields[-1] if fields else Unit(type=TRUE)
    for part in reversed(fields[:-1]):
        whole = Pair(part, whole, type=And(type_of(part), type_of(whole)))
    if place < len(sides) - 1:
        whole = Left(whole, type=_sum_of(sides[place:]))
    for earlier in reversed(range(place)):
        whole = Right(whole, type=_sum_of(sides[earlier:]))
    return whole


class _Translator:
    """Its terms have names and written types. `scope` has the value of each variable."""

    def __init__(self, theory: Theory, opaque: Mapping[Atom, Prop], tick: Tick) -> None:
        self.theory, self.opaque, self.tick = theory, opaque, tick
        self.numbers, self.scope = count(), list[Term]()

    def fresh(self, types: Iterable[Prop]) -> tuple[tuple[int, ...], list[Term]]:
        variables = [Ref(next(self.numbers), type=prop) for prop in types]
        return tuple(each.name for each in variables), list(variables)

    def function(self, want: Prop, body: _Body) -> Recursion[Term]:
        names, [x] = self.fresh(want.operands[:1])
        return Abs((yield body(x)), names=names, type=want)

    def unwrapped(self, value: Term) -> Term:
        """What a newtype holds, or else the value itself."""
        while inside := wrapped(type_of(value), self.theory):
            constructor, field = inside
            names, [x] = self.fresh([field])
            value = Match((Pattern(constructor, 1),), value, (x,), names=names, type=x.type)
        return value

    def cases(
        self, value: Term, want: Prop, *bodies: _Body, at_once: bool = True
    ) -> Recursion[Term]:
        """Take apart a sum, with a body for each side, or a pair, with one body.

        `at_once`, a value that is written out needs no `case`.
        """
        self.tick()
        value = self.unwrapped(value)
        if (cases := transparent(have := type_of(value), self.theory)) is not None:
            names, branches, sides = tuple[int, ...](), [], list(cases.values())
            for place, types in enumerate(sides):
                own, fields = self.fresh(types)
                branches.append(
                    (yield self.cases(_written_out(fields, place, sides), want, *bodies))
                )
                names += own
            patterns = tuple(Pattern(name, len(types)) for name, types in cases.items())
            return Match(patterns, value, tuple(branches), names=names, type=want)
        if at_once and isinstance(value, (Pair, Left, Right)):
            return (yield bodies[isinstance(value, Right)](*children(value)))
        names, parts = self.fresh(have.operands)
        if isinstance(have, And):
            return CasePair(value, (yield bodies[0](*parts)), names=names, type=want)
        if have is FALSE:
            return value if want is FALSE else Absurd(value, type=want)
        left, right = (yield bodies[0](parts[0])), (yield bodies[1](parts[1]))
        return CaseSum(value, left, right, names=names, type=want)

    def build(
        self, value: Term, want: Prop, cases: list[tuple[str, tuple[Prop, ...]]], *fields: Term
    ) -> Recursion[Term]:
        """From sums and pairs to one of these constructors. Its first `fields` are known."""
        if len(cases) == 1 and len(missing := cases[0][1][len(fields) :]) < 2:
            return Construct(cases[0][0], (*fields, value) if missing else (), type=want)
        if not fields and isinstance(value, (CasePair, CaseSum, Match, Let, Absurd)):
            parts = list(children(value))  # it is built in each branch, and needs no second `case`
            for place in range(1, len(parts)):
                parts[place] = yield self.build(parts[place], want, cases)
            return replace(with_children(value, parts, want), names=value.names)
        bodies: list[_Body] = [lambda x, rest: self.build(rest, want, cases, *fields, x)]
        if len(cases) != 1:
            bodies = [partial(self.build, want=want, cases=c) for c in (cases[:1], cases[1:])]
        return (yield self.cases(value, want, *bodies))

    def convert(self, value: Term, want: Prop) -> Recursion[Term]:
        self.tick()
        if type_of(value) is want or type_of(value := self.unwrapped(value)) is want:
            return value
        if (cases := transparent(want, self.theory)) is not None:
            inner = yield self.convert(value, _sum_of(cases.values()))
            return (yield self.build(inner, want, list(cases.items())))
        have, wanted = type_of(value).operands, want.operands

        def call(x: Term) -> Recursion[Term]:
            argument = yield self.convert(x, have[0])
            return (yield self.convert(App(value, argument, type=have[1]), wanted[1]))

        def both(x: Term, y: Term) -> Recursion[Term]:
            parts = (yield self.convert(x, wanted[0])), (yield self.convert(y, wanted[1]))
            return Pair(*parts, type=want)

        def one(number: int, x: Term) -> Recursion[Term]:
            return (Left, Right)[number]((yield self.convert(x, wanted[number])), type=want)

        if want is TRUE:
            return Unit(type=TRUE)
        if isinstance(want, Implies):
            return (yield self.function(want, call))
        bodies = [both] if isinstance(want, And) else [partial(one, 0), partial(one, 1)]
        return (yield self.cases(value, want, *bodies))

    def under(self, body: Term, want: Prop, *values: Term) -> Recursion[Term]:
        self.scope += values
        term = yield self.check(body, want)
        del self.scope[-len(values) :]
        return term

    def infer(self, term: Term) -> Recursion[Term]:
        """A value whose type the goal does not give has the plain spelling."""
        if isinstance(term, Var):
            return self.scope[-1 - term.index]
        if isinstance(term, App):
            function = self.unwrapped((yield self.infer(term.function)))
            need, result = type_of(function).operands
            return App(function, (yield self.check(term.argument, need)), type=result)
        prop = substitute(type_of(term), self.opaque) if self.opaque else type_of(term)
        return Em(type=prop) if isinstance(term, Em) else (yield self.check(term, prop))

    def check(self, term: Term, want: Prop) -> Recursion[Term]:
        self.tick()
        is_built = isinstance(term, (Abs, Pair, Left, Right, Unit))
        if is_built and (cases := transparent(want, self.theory)) is not None:
            inner = yield self.check(term, _sum_of(cases.values()))
            return (yield self.build(inner, want, list(cases.items())))
        match term:
            case Abs(body):
                return (yield self.function(want, partial(self.under, body, want.operands[1])))
            case Pair(first, second):
                left, right = want.operands
                return Pair(
                    (yield self.check(first, left)), (yield self.check(second, right)), type=want
                )
            case Left(value) | Right(value):
                part = yield self.check(value, want.operands[isinstance(term, Right)])
                return with_children(term, [part], want)
            case CasePair(subject) | CaseSum(subject) | Absurd(subject):
                bodies = [partial(self.under, body, want) for body in children(term)[1:]]
                value = yield self.infer(subject)
                return (yield self.cases(value, want, *bodies, at_once=isinstance(subject, Var)))
            case Let(value, body):
                value = yield self.infer(value)
                names, [x] = self.fresh([type_of(value)])
                return Let(value, (yield self.under(body, want, x)), names=names, type=want)
            case Unit():
                return term
        return (yield self.convert((yield self.infer(term)), want))


def translate(
    proof: Term, written: Prop, theory: Theory, opaque: Mapping[Atom, Prop], tick: Tick
) -> Term:
    """From an annotated proof of `plain(written)` to an annotated proof of `written`."""
    return close(evaluate(_Translator(theory, opaque, tick).check(proof, written)), tick)
