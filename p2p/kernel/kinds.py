"""Kinds: that each type has as many arguments as it takes, wherever it stands.

A name has one kind, which is inferred from all its uses. This is what keeps a type from being
applied to itself: with `newtype W f x = W (f x x -> Void)`, a value of `W W W` would prove `Void`.

>>> Kinds(LOGIC).check(Data("Maybe", Atom("Maybe")))
Traceback (most recent call last):
p2p.kernel.kinds.IllKinded: Data('Maybe', Atom('Maybe'))
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

from p2p.kernel.props import CONNECTIVES, Atom, Data, Prop
from p2p.kernel.theory import LOGIC, Theory

TYPE, CONSTRAINT = "Type", "Constraint"
#: One of those two, a pair for an arrow, or a list that is empty until the kind is known.
Kind = Any


class IllKinded(Exception):
    """Its argument is the type at which the kinds clash."""


def known(kind: Kind) -> Kind:
    while type(kind) is list and kind:
        [kind] = kind
    return kind


def taking(arguments: Sequence[Kind], result: Kind) -> Kind:
    return reduce(lambda rest, first: (first, rest), reversed(arguments), result)


def _occurs(unknown: Kind, kind: Kind) -> bool:
    found = {id(kind): kind}
    parts = [kind]
    for part in map(known, parts):  # which grows meanwhile
        if part is unknown:
            return True
        if type(part) is tuple:
            parts += (found.setdefault(id(each), each) for each in part if id(each) not in found)
    return False


def _unify(first: Kind, second: Kind, where: Prop, tick: Callable[[], None]) -> None:
    pairs = [(first, second)]
    while pairs:
        a, b = map(known, pairs.pop())
        if type(b) is list:
            a, b = b, a
        if a is b:
            continue
        if type(a) is list and not _occurs(a, b):
            a.append(b)
        elif type(a) is type(b) is tuple:
            tick()
            pairs += zip(a, b, strict=True)
        else:
            raise IllKinded(where)


class Kinds:
    """Making one checks the theory's declarations. `of` has the kind of each name."""

    def __init__(self, theory: Theory = LOGIC, tick: Callable[[], None] = lambda: None) -> None:
        self.theory, self.tick = theory, tick
        self.of = defaultdict[str, Kind](list, dict.fromkeys(CONNECTIVES, (TYPE, (TYPE, TYPE))))
        self._done: dict[Prop, Kind] = {}
        for name, (parameters, constructors) in theory.types.items():
            self.declare(name, parameters, (t for fields in constructors.values() for t in fields))

    def declare(
        self, name: str, parameters: Sequence[Atom], types: Iterable[Prop], kind: Kind = TYPE
    ) -> dict[str, Kind]:
        """`name` with its `parameters` has this `kind`, as do `types`. Gives theirs."""
        scope: dict[str, Kind] = {each.name: [] for each in parameters}
        whole = Data(name, *parameters)
        if len(scope) < len(parameters):
            raise IllKinded(whole)
        _unify(self.of[name], taking([*scope.values()], kind), whole, self.tick)
        for each in types:
            self.check(each, kind, scope)
        return scope

    def check(self, prop: Prop, kind: Kind = TYPE, scope: dict[str, Kind] | None = None) -> None:
        """`scope` has the variables that hide other names. Raises `IllKinded`."""
        done, todo = self._done if scope is None else {}, [prop]
        while todo:
            node, operands = todo[-1], self._typed_operands(todo[-1])
            if missing := [each for each in operands if each not in done]:
                todo += missing
            elif todo.pop() not in done:
                self.tick()
                head, result = self._head(node, len(operands), scope or {}), list[Kind]()
                _unify(head, taking([done[each] for each in operands], result), node, self.tick)
                done[node] = result
        _unify(done[prop], kind, prop, self.tick)

    def _typed_operands(self, node: Prop) -> Sequence[Prop]:
        """What Coq or Lean applies a predicate to may be any of its terms."""
        is_predicate = type(node) is Data and not self.theory.declaration(node.name)
        return () if is_predicate and self.theory.propositions is not None else node.operands

    def _head(self, node: Prop, operands: int, scope: dict[str, Kind]) -> Kind:
        if not isinstance(node, (Atom, Data)) or operands < len(node.operands):
            return taking([TYPE] * operands, TYPE)
        if node.name.startswith("(,,"):
            return taking([TYPE] * (len(node.name) - 1), TYPE)
        return scope[node.name] if node.name in scope else self.of[node.name]
