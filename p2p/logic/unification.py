"""First-order unification over propositions, with undo.

A `Prop` stands for itself, so a goal's atoms are rigid and the goal is never copied. Only `Meta`
can be bound, and every binding is on the trail of the `Unifier` that made it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial, reduce
from itertools import count

from p2p.kernel.props import (
    CONNECTIVES,
    Atom,
    Binary,
    Data,
    Prop,
    applied,
    atoms,
    subformulas,
    unapplied,
)

Connective = Callable[[Prop, Prop], Prop]
_NAMES: dict[object, Atom] = {kind: Atom(name) for name, kind in CONNECTIVES.items()}


class Meta:
    """A type that is not known yet."""

    __slots__ = ("value",)

    def __init__(self) -> None:
        self.value: Type | None = None


class Open:
    """A connective over types that may hold a `Meta`. With `applied`, it is `left right`."""

    __slots__ = ("connective", "left", "right")

    def __init__(self, connective: Connective, left: Type, right: Type) -> None:
        self.connective, self.left, self.right = connective, left, right


Type = Prop | Meta | Open


class Cyclic(Exception):
    """A type contains itself."""


def _head(node: Type) -> Type:
    while type(node) is Meta and node.value is not None:
        node = node.value
    return node


def _connective(node: Type) -> object:
    return node.connective if type(node) is Open else type(node)


def _occurs(meta: Meta, node: Type) -> bool:
    todo, seen = [node], set()
    while todo:
        node = _head(todo.pop())
        if node is meta:
            return True
        if type(node) is Open and node not in seen:
            seen.add(node)
            todo += node.left, node.right
    return False


class Unifier:
    """Solves equations between types. `undo` takes back what was solved since a `mark`.

    A `hasty` one lets a type contain itself, and leaves it to `resolve` to notice. That is faster.
    """

    def __init__(self, hasty: bool = False) -> None:
        self._hasty = hasty
        self._trail: list[Meta] = []

    def mark(self) -> int:
        return len(self._trail)

    def undo(self, mark: int) -> None:
        while len(self._trail) > mark:
            self._trail.pop().value = None

    def _bind(self, meta: Meta, value: Type) -> None:
        meta.value = value
        self._trail.append(meta)

    def split(self, node: Type, connective: Connective) -> tuple[Type, Type] | None:
        """Make `node` an application of `connective` and return its operands, if it can be one."""
        node = _head(node)
        if type(node) is Meta:
            left, right = Meta(), Meta()
            self._bind(node, Open(connective, left, right))
            return left, right
        if isinstance(node, (Open, Binary)) and _connective(node) is connective:
            return node.left, node.right
        if connective is applied:  # the last operand is the argument
            if isinstance(node, (Open, Binary)):
                return Open(applied, _NAMES[_connective(node)], node.left), node.right
            if isinstance(node, Data):
                return unapplied(node)
        elif type(node) is Open and node.connective is applied:
            left = Meta()
            if self.unify(node.left, Open(applied, _NAMES[connective], left)):
                return left, node.right
        return None

    def unify(self, first: Type, second: Type) -> bool:
        """Make them equal if they can be. If not, change nothing."""
        mark = len(self._trail)
        if first is second or self._unify(first, second):
            return True
        self.undo(mark)
        return False

    def _unify(self, first: Type, second: Type) -> bool:
        todo, seen = [(first, second)], set()
        while todo:
            a, b = todo.pop()
            a, b = _head(a), _head(b)
            if a is b or (a, b) in seen:
                continue
            seen.add((a, b))
            if type(b) is Meta:
                a, b = b, a
            if type(a) is Meta:
                if type(b) is Open and not self._hasty and _occurs(a, b):
                    return False
                self._bind(a, b)
                continue
            if type(b) is Open:
                a, b = b, a
            if type(a) is not Open or not (parts := self.split(b, a.connective)):
                return False
            todo += (a.left, parts[0]), (a.right, parts[1])
        return True


def opened(prop: Prop, values: Mapping[Atom, Type]) -> Type:
    """Like `substitute`, with values that may be open."""
    done: dict[Prop, Type] = dict(values.items())
    for node in subformulas(prop):
        head = values.get(Atom(node.name)) if isinstance(node, Data) else None
        if head or any(each in done for each in node.operands):
            parts = [done.get(each, each) for each in node.operands]
            if isinstance(node, Binary):
                done[node] = Open(type(node), *parts)
            elif isinstance(node, Data):
                done[node] = reduce(partial(Open, applied), parts, head or Atom(node.name))
    return done.get(prop, prop)


def is_open(node: Type) -> bool:
    """Whether any of it is still unknown."""
    nodes = [node]
    for each in map(_head, nodes):  # which grows meanwhile
        if type(each) is Meta:
            return True
        nodes += (each.left, each.right) if type(each) is Open else ()
    return False


def is_unknown(node: Type) -> bool:
    return type(_head(node)) is Meta


def unknowns(goal: Prop | None = None) -> Iterator[Atom]:
    """The atoms `?1`, `?2`, … that stand for types left open, without those that `goal` uses."""
    taken = set(atoms(goal)) if goal else set()
    yield from (atom for number in count(1) if (atom := Atom(f"?{number}")) not in taken)


def resolve(types: Iterable[Type], fresh: Iterator[Prop]) -> list[Prop]:
    """The propositions that `types` stand for. What is still open takes atoms from `fresh`."""
    done: dict[Type, Prop] = {}
    begun: set[Open] = set()
    out: list[Prop] = []
    for root in types:
        if isinstance(known := _head(root), Prop):
            out.append(known)
            continue
        todo: list[tuple[Type, bool]] = [(root, False)]
        while todo:
            node, operands_ready = todo.pop()
            node = _head(node)
            if isinstance(node, Prop):
                out.append(node)
            elif node in done:
                out.append(done[node])
            elif isinstance(node, Meta):
                out.append(done.setdefault(node, next(fresh)))
            elif operands_ready:
                right = out.pop()
                out[-1] = done[node] = node.connective(out[-1], right)
            elif node in begun:
                raise Cyclic
            else:
                begun.add(node)
                todo += (node, True), (node.right, False), (node.left, False)
    return out
