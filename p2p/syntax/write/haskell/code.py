"""From a checked term to the shape of hand-written code. Nothing here has a spelling yet.

A `case` with one branch on a variable moves into the pattern that binds the variable. So
`\\x -> case x of (y, z) -> y` becomes `\\(y, _) -> y`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from p2p.kernel import terms
from p2p.kernel.props import Implies, Prop
from p2p.kernel.terms import Pattern, Term, children
from p2p.kernel.theory import Theory
from p2p.logic.datatypes import constructors, type_of


class Shape(NamedTuple):
    constructor: str
    parts: tuple[Name, ...]


@dataclass(eq=False)
class Name:
    """A variable. One that is `is_outer` is bound elsewhere, so its pattern cannot change."""

    type: Prop
    hint: str = ""
    is_outer: bool = False
    shape: Shape | None = None


class Call(NamedTuple):
    """A `str` is a constructor or a global name."""

    head: Code | str
    arguments: tuple[Code, ...] = ()


class Lambda(NamedTuple):
    parameter: Name
    body: Code


class Case(NamedTuple):
    subject: Code
    branches: tuple[tuple[Shape, Code], ...]


class Let(NamedTuple):
    """It is recursive if its value is a function that uses the name."""

    name: Name
    value: Code
    body: Code


Code = Name | Call | Lambda | Case | Let


def call(head: Code | str, *arguments: Code) -> Code:
    if isinstance(head, Call):
        return Call(head.head, (*head.arguments, *arguments))
    if isinstance(head, Let):
        return head._replace(body=call(head.body, *arguments))
    return Call(head, arguments) if arguments or isinstance(head, str) else head


def parts_of(code: Code) -> Sequence[Code]:
    match code:
        case Call(head, arguments):
            return arguments if isinstance(head, str) else (head, *arguments)
        case Case(subject, branches):
            return subject, *(body for _, body in branches)
        case Let(_, value, body):
            return value, body
    return (code.body,) if isinstance(code, Lambda) else ()


def nodes(code: Code) -> Iterator[Code]:
    todo = [code]
    while todo:
        yield (node := todo.pop())
        todo += parts_of(node)


def uses(*codes: Code) -> list[Name]:
    """Each occurrence of a variable, bound inside or not."""
    return [node for code in codes for node in nodes(code) if isinstance(node, Name)]


def within(name: Name, shapes: Mapping[Name, Shape] = {}) -> Iterator[Name]:
    """The variable, and all that its pattern binds."""
    yield name
    for part in shape.parts if (shape := shapes.get(name, name.shape)) else ():
        yield from within(part, shapes)


def replaced(code: Code, name: Name, by: Callable[[Sequence[Code]], Code]) -> Code:
    """`by` is given the arguments of each occurrence."""

    def walk(node: Code) -> Code:
        match node:
            case Call(head, arguments):
                new = tuple(map(walk, arguments))
                if head is name:
                    return by(new)
                return call(head if isinstance(head, str) else walk(head), *new)
            case Lambda(parameter, body):
                return Lambda(parameter, walk(body))
            case Case(subject, branches):
                return Case(walk(subject), tuple((shape, walk(b)) for shape, b in branches))
            case Let(bound, value, body):
                return Let(bound, walk(value), walk(body))
        return by(()) if node is name else node

    return walk(code)


def substituted(code: Code, name: Name, value: Code) -> Code:
    return replaced(code, name, lambda arguments: call(value, *arguments))


@dataclass(frozen=True)
class Tidier:
    """`selectors` has those of each record constructor, and `constants` the givens with forall."""

    theory: Theory
    selectors: Mapping[str, Sequence[str]]
    constants: Mapping[str, Name]

    def code(self, term: Term, scope: Sequence[Code], known: Mapping[Name, Shape] = {}) -> Code:
        """`known` has what the branches around it have found out."""
        match term:
            case terms.Var(index):
                return scope[-1 - index]
            case terms.Constant(name):
                return self.constants.get(name) or Call(name)
            case terms.Abs(body):
                x = Name(type_of(term).operands[0])
                return Lambda(x, self.code(body, [*scope, x], known))
            case terms.Let(value, body):
                x = Name(type_of(value))
                return self._let(
                    x, self.code(value, scope, known), self.code(body, [*scope, x], known)
                )
            case terms.CasePair() | terms.CaseSum() | terms.Match():
                return self._case(term, scope, known)
        parts = [self.code(child, scope, known) for child in children(term)]
        if isinstance(term, terms.App):
            return call(*parts)
        head = term.constructor if isinstance(term, terms.Construct) else _HEADS[type(term)]
        return Call(head, tuple(parts))

    def applied(self, function: Code, argument: Name) -> Code:
        """With a variable from outside in place of its first parameter."""
        match function:
            case Lambda(x, body):
                rest = substituted(body, x, argument)
                return self._let(x, argument, rest)
            case Let(name, value, body):
                return Let(name, value, self.applied(body, argument))
            case Case(subject, branches):
                return Case(subject, tuple((s, self.applied(b, argument)) for s, b in branches))
        return call(function, argument)

    def _let(self, name: Name, value: Code, body: Code) -> Code:
        """A field that is used once is taken out by its selector."""
        used = [each for each in uses(body) if each in within(name)]
        if not used:
            return body
        if name.shape and len(used) == 1 and used[0] in name.shape.parts:
            selectors = self.selectors.get(name.shape.constructor)
            if name.shape.constructor == "(,)" and body is used[0]:
                selectors = "fst", "snd"
            if selectors:
                field = Call(selectors[name.shape.parts.index(used[0])], (value,))
                return substituted(body, used[0], field)
        return Let(name, value, body)

    def _case(self, term: Term, scope: Sequence[Code], known: Mapping[Name, Shape]) -> Code:
        first, *bodies = children(term)
        subject, whole = self.code(first, scope, known), type_of(first)
        cases = constructors(whole, self.theory) or {}
        patterns = getattr(term, "patterns", [Pattern(name, 0) for name in cases])
        shapes = [Shape(name, tuple(map(Name, fields))) for name, fields in cases.items()]
        if any(pattern.calls for pattern in patterns):
            go, branches = Name(Implies(whole, type_of(term)), "go"), []
            for shape, pattern, body in zip(shapes, patterns, bodies, strict=True):
                results = [
                    Call("fmap", (go, shape.parts[at])) if mapped else Call(go, (shape.parts[at],))
                    for at, mapped in pattern.calls
                ]
                branches.append((shape, self.code(body, [*scope, *shape.parts, *results], known)))
            x = Name(whole)
            return Let(go, Lambda(x, Case(x, tuple(branches))), Call(go, (subject,)))
        x = subject if isinstance(subject, Name) else Name(whole)
        if len(shapes) == 1:
            x = Name(whole) if x.is_outer else x
            x.shape = x.shape or shapes[0]
            inner = self.code(bodies[0], [*scope, *x.shape.parts], known)
            return inner if x is subject else self._let(x, subject, inner)
        if x in known:
            body = bodies[list(cases).index(known[x].constructor)]
            return self.code(body, [*scope, *known[x].parts], known)
        pairs = zip(shapes, bodies, strict=True)
        arms = [(s, self.code(body, [*scope, *s.parts], {**known, x: s})) for s, body in pairs]
        return Case(subject, tuple(arms))


_HEADS = {
    terms.Pair: "(,)",
    terms.Left: "Left",
    terms.Right: "Right",
    terms.Unit: "()",
    terms.Absurd: "absurd",
    terms.Em: "em",
}
