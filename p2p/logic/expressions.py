"""The elaborator of terms: from the surface tree of a Haskell expression to a term with names.

It follows GHC. A `let` is recursive, so a binding that needs itself must be a function whose
recursion is structural. A `let` is polymorphic too, which `generalised` gets by copying.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from itertools import groupby
from typing import NamedTuple, NoReturn

from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Constant,
    Em,
    Hole,
    Let,
    Match,
    Ref,
    Term,
    Unit,
    children,
    size,
    subterms,
    with_children,
)
from p2p.kernel.theory import tuple_name
from p2p.logic.loops import rewritten, structural
from p2p.logic.patterns import Patterns, Row, Scope, Tests, is_constructor, unapplied
from p2p.logic.surface import Fail, Node
from p2p.logic.variables import abstracted
from p2p.logic.vocabulary import Vocabulary
from p2p.support.limits import Recursion, evaluate

#: Polymorphic functions may be copied until so many nodes have been added.
_MOST_COPIED = 200_000


class Place(NamedTuple):
    """A node's first token and its scope. The node is here so that its `id` stays its own."""

    at: int
    scope: Scope
    node: Term


class _Waiting(NamedTuple):
    """A constructor or the like that lacks so many arguments."""

    build: Callable[..., Term]
    missing: int
    arguments: tuple[Term, ...] = ()


class _Binding(NamedTuple):
    """A function's equations or a pattern's one, and the names that it brings into scope."""

    equations: list[Node]
    variable: int
    names: Scope
    tests: Tests


def _defined(equation: Node) -> str | int:
    """The name of the function, or for a pattern the equation's place."""
    (head, parts, _), arguments = unapplied(equation.parts[0])
    is_function = not parts and not is_constructor(head) and head[0] != "<" and head != "_"
    return head if is_function and arguments else equation.at


class Expressions:
    """`places` has most nodes, by their `id`. `prelude` gives the tree that a name stands for."""

    def __init__(
        self, fail: Fail, vocabulary: Vocabulary, prelude: Callable[[str], Node | None]
    ) -> None:
        self.fail, self.vocabulary, self.prelude = fail, vocabulary, prelude
        self.patterns, self.places = Patterns(fail, vocabulary), dict[int, Place]()
        self._waiting: dict[int, tuple[_Waiting, Term]] = {}
        #: The variables of `let` that may have several types.
        self._polymorphic: set[int] = set()

    def term(self, node: Node, free: Sequence[str] = ()) -> Term:
        """Under one binder for each of `free`. Raises `ParseError`."""
        scope = [(name, self.patterns.fresh()) for name in free]
        return abstracted([x for _, x in scope], evaluate(self._term(node, (*scope[::-1],))))

    def generalised(self, term: Term) -> Term | None:
        """With a copy of its value for each use of a polymorphic variable, if it has any."""
        values = {x.names[0]: x.value for x in subterms(term) if isinstance(x, Let)}
        values, copied = {x: values[x] for x in values.keys() & self._polymorphic}, 0

        def copy(node: Term) -> Term | None:
            nonlocal copied
            value = values.get(node.name) if isinstance(node, Ref) else None
            if value and (copied := copied + size(value)) > _MOST_COPIED:
                self.fail("these polymorphic functions use each other too often", 0, "too large")
            return value

        return rewritten(term, copy) if values else None

    def _function(self, waiting: _Waiting) -> Term:
        names = [self.patterns.fresh() for _ in range(waiting.missing)]
        term = abstracted(names, waiting.build(*waiting.arguments, *map(Ref, names)))
        if names:
            self._waiting[id(term)] = waiting, term
        return term

    def _apply(self, function: Term, argument: Term) -> Term:
        if id(function) not in self._waiting:
            return App(function, argument)
        (build, missing, arguments), _ = self._waiting[id(function)]
        return self._function(_Waiting(build, missing - 1, (*arguments, argument)))

    def _term(self, node: Node, scope: Scope) -> Recursion[Term]:
        term = yield self._unplaced(node, scope)
        self.places.setdefault(id(term), Place(node.at, scope, term))
        return term

    def _each(self, nodes: Sequence[Node], scope: Scope) -> Recursion[list[Term]]:
        terms = []
        for node in nodes:
            terms.append((yield self._term(node, scope)))
        return terms

    def _unplaced(self, node: Node, scope: Scope) -> Recursion[Term]:
        (head, parts, at), built = node, self.vocabulary.built
        if head == "<lambda>":
            return (yield self._abstraction([(node, parts[:-1])], scope))
        if head == "<case>":
            return (yield self._case((yield self._term(parts[0], scope)), parts[1:], scope))
        if head == "<let>":
            return (yield self._let(parts[:-1], parts[-1], scope))
        if head in ("<as>", "<variable>"):
            self.fail("this can stand only in a pattern", at)
        if head[0] != "<":
            found = next((Ref(x) for name, x in scope if name == head), None)
            return found or (yield self._global(head, at))
        terms = yield self._each(parts, scope)
        if head == "<apply>":
            return self._apply(*terms)
        if head == "<section>":
            function, right = terms
            return self._function(
                _Waiting(lambda x: self._apply(self._apply(function, x), right), 1)
            )
        if head == "<if>":
            return self.vocabulary.opened(
                terms[0], {"False": ((), terms[2]), "True": ((), terms[1])}
            )
        if head == "<tuple>":
            return built(tuple_name(len(terms)), terms) if terms else Unit()
        if head == "<list>" and self.vocabulary.has_lists:
            return reduce(
                lambda rest, first: built("(:)", [first, rest]), terms[::-1], built("[]", [])
            )
        if terms:
            self.fail("this goal has no lists", at)
        return Hole()

    def _global(self, name: str, at: int) -> Recursion[Term]:
        vocabulary, theory = self.vocabulary, self.vocabulary.theory
        if family := vocabulary.family(name):
            return self._function(_Waiting(lambda *x: vocabulary.built(name, x), family[name]))
        if vocabulary.is_haskell and name in theory.constants:
            return Constant(name)
        if selector := vocabulary.selector(name):
            return self._function(_Waiting(selector, 1))
        if name == "absurd":
            return self._function(_Waiting(Absurd, 1))
        if name == "($)":
            return self._function(_Waiting(self._apply, 2))
        if name == "(.)":
            return self._function(_Waiting(lambda f, g, x: self._apply(f, self._apply(g, x)), 3))
        if meaning := self.prelude(name):
            places, self.places = self.places, {}  # its tokens are not the user's
            term, self.places = (yield self._term(meaning, ())), places
            return term
        if name[0] == "_":
            return Hole()
        if name == "em" and theory.classical:
            return Em()
        hint = ": excluded middle needs classical logic" * (name == "em")
        return self.fail(f"the variable {name} is not bound{hint}", at)

    def _rows(
        self, cases: Sequence[tuple[Node, Sequence[Node]]], variables: Sequence[int], scope: Scope
    ) -> Recursion[Term]:
        """Each case is a node whose last part is a body, with the patterns for the variables."""
        rows = []
        for node, patterns in cases:
            if len(patterns) != len(variables):
                self.fail("these equations have different numbers of arguments", node.at)
            inner = *self.patterns.bind(patterns, variables, tests := Tests()), *scope
            rows.append(Row(node.at, tests, (yield self._term(node.parts[-1], inner))))
        return (yield self.patterns.all_of(rows))

    def _abstraction(
        self, cases: Sequence[tuple[Node, Sequence[Node]]], scope: Scope
    ) -> Recursion[Term]:
        variables = [self.patterns.fresh() for _ in cases[0][1]]
        term = yield self._rows(cases, variables, scope)
        for x, pattern in zip(variables[::-1], cases[0][1][::-1], strict=True):
            term = Abs(term, names=(x,))
            self.places[id(term)] = Place(pattern.at, scope, term)
        return term

    def _case(self, subject: Term, branches: Sequence[Node], scope: Scope) -> Recursion[Term]:
        if not branches:
            return self.vocabulary.empty_case(subject)
        # A variable's fields keep their numbers, for `structural`, unless that would hide a name.
        opened = {self.patterns.wholes.get(number) for _, number in scope}
        x = (
            subject.name
            if isinstance(subject, Ref) and subject.name not in opened
            else self.patterns.fresh()
        )
        term = yield self._rows([(each, each.parts[:1]) for each in branches], [x], scope)
        is_on_it = isinstance(term, (CasePair, CaseSum, Match)) and term.subject == Ref(x)
        if is_on_it and (
            subject == Ref(x) or not any(Ref(x) in subterms(b) for b in children(term)[1:])
        ):
            return replace(with_children(term, [subject, *children(term)[1:]]), names=term.names)
        return term if subject == Ref(x) else Let(subject, term, names=(x,))

    def _let(self, equations: Sequence[Node], body: Node, scope: Scope) -> Recursion[Term]:
        bindings, owners = list[_Binding](), dict[str, int]()
        for name, group in groupby(equations, _defined):
            [first, *_] = own = list(group)
            x, tests = self.patterns.fresh(), Tests()
            names = (
                ((name, x),)
                if isinstance(name, str)
                else self.patterns.bind(first.parts[:1], [x], tests)
            )
            for each, _ in names:
                if owners.setdefault(each, x) != x:
                    self.fail(f"{each} is defined twice", first.at)
            bindings.append(_Binding(own, x, names, tests))
            self._polymorphic.update([x] * (not tests))
        scope = *(each for binding in bindings for each in binding.names), *scope
        provider = {x: n for n, each in enumerate(bindings) for _, x in each.names}
        values, needs = [], dict[int, set[int]]()
        for number, binding in enumerate(bindings):
            values.append(value := (yield self._value(binding, scope)))
            needs[number] = {
                provider[x.name]
                for x in subterms(value)
                if isinstance(x, Ref) and x.name in provider
            }
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            self._refuse(bindings[error.args[1][0]])
        term = yield self._term(body, scope)
        for number in reversed(order):
            [first, *_], x, _, tests = bindings[number]
            term = Let(
                values[number],
                (yield self.patterns.all_of([Row(first.at, tests, term)])),
                names=(x,),
            )
        return term

    def _value(self, binding: _Binding, scope: Scope) -> Recursion[Term]:
        equations, x, _, tests = binding
        if isinstance(_defined(equations[0]), str):
            value = yield self._abstraction(
                [(e, unapplied(e.parts[0])[1]) for e in equations], scope
            )
        else:
            value = yield self._term(equations[0].parts[1], scope)
            constants = self.vocabulary.theory.constants
            if any(
                isinstance(each, Constant) and constants[each.name].needs
                for each in subterms(value)
            ):
                self._polymorphic.discard(x)  # the monomorphism restriction
        if Ref(x) in subterms(value) and not tests:
            return structural(self.patterns, x, value) or self._refuse(binding)
        return value

    def _refuse(self, binding: _Binding) -> NoReturn:
        name, at = binding.names[0][0], binding.equations[0].at
        reason = (
            f"{name} may not end: it must take an argument apart, and call itself only on its parts"
        )
        self.fail(reason, at, "unsupported")
