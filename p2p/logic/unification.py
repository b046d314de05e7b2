"""First-order unification over propositions, with undo.

A `Prop` stands for itself, so a goal's atoms are rigid and the goal is never copied. Only `Meta`
can be bound, and every binding is on the trail of the `Unifier` that made it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import count

from p2p.kernel.props import Atom, Binary, Prop, atoms, subformulas


class Meta:
    """A type that is not known yet."""

    __slots__ = ("value",)

    def __init__(self) -> None:
        self.value: Type | None = None


class Open:
    """A connective over types that may hold a `Meta`."""

    __slots__ = ("connective", "left", "right")

    def __init__(self, connective: type[Binary], left: Type, right: Type) -> None:
        self.connective, self.left, self.right = connective, left, right


Type = Prop | Meta | Open


class Cyclic(Exception):
    """A type contains itself."""


def _head(node: Type) -> Type:
    while type(node) is Meta and node.value is not None:
        node = node.value
    return node


def _connective(node: Type) -> type:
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

    def split(self, node: Type, connective: type[Binary]) -> tuple[Type, Type] | None:
        """Make `node` an application of `connective` and return its operands, if it can be one."""
        node = _head(node)
        if type(node) is Meta:
            left, right = Meta(), Meta()
            self._bind(node, Open(connective, left, right))
            return left, right
        if isinstance(node, (Open, Binary)) and _connective(node) is connective:
            return node.left, node.right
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


def unknowns(goal: Prop | None = None) -> Iterator[Atom]:
    """The atoms `?1`, `?2`, … that stand for types left open, without those that `goal` uses."""
    taken = set(atoms(goal)) if goal else set()
    yield from (atom for number in count(1) if (atom := Atom(f"?{number}")) not in taken)


def substitute(prop: Prop, values: Mapping[Atom, Prop]) -> Prop:
    """`prop` with each atom in `values` replaced."""
    done: dict[Prop, Prop] = dict(values.items())
    for node in subformulas(prop):
        if isinstance(node, Binary):
            done[node] = type(node)(done[node.left], done[node.right])
        else:
            done.setdefault(node, node)
    return done[prop]


def resolve(types: Iterable[Type], fresh: Iterator[Atom]) -> list[Prop]:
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
