"""Propositions, which are also the types of terms (section 2).

Invariant: equal propositions are the same object. Comparing and hashing take constant time at any
depth, and a type that doubles at every level stays a small graph.

>>> Implies(Atom("a"), Atom("a")) is Implies(Atom("a"), Atom("a"))
True
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NoReturn, Self
from weakref import WeakValueDictionary

_interned: WeakValueDictionary[object, Any] = WeakValueDictionary()


class Prop:
    """A proposition. `size` is its number of nodes, counted as a tree."""

    __slots__ = ("size", "__weakref__")
    __match_args__: tuple[str, ...] = ()
    size: int

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("propositions are immutable")

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), tuple(getattr(self, field) for field in self.__match_args__)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.__reduce__()[1]))})"


class Atom(Prop):
    """A propositional variable."""

    __slots__ = ("name",)
    __match_args__ = ("name",)
    name: str

    def __new__(cls, name: str) -> Self:
        self: Self | None = _interned.get(name)
        if self is None:
            self = _interned[name] = object.__new__(cls)
            object.__setattr__(self, "name", name)
            object.__setattr__(self, "size", 1)
        return self


class Binary(Prop):
    """What the three connectives have in common."""

    __slots__ = ("left", "right")
    __match_args__ = ("left", "right")
    left: Prop
    right: Prop

    def __new__(cls, left: Prop, right: Prop) -> Self:
        # Keyed by identity, so that the table keeps no operand alive.
        key = (cls, id(left), id(right))
        self: Self | None = _interned.get(key)
        if self is None:
            self = _interned[key] = object.__new__(cls)
            object.__setattr__(self, "left", left)
            object.__setattr__(self, "right", right)
            object.__setattr__(self, "size", 1 + left.size + right.size)
        return self


class Implies(Binary):
    """Implication: the type of functions."""

    __slots__ = ()


class And(Binary):
    """Conjunction: the type of pairs."""

    __slots__ = ()


class Or(Binary):
    """Disjunction: Haskell's `Either`."""

    __slots__ = ()


def atoms(prop: Prop) -> list[Atom]:
    """The atoms of `prop`, in order of first occurrence."""
    found, seen, todo = [], set(), [prop]
    while todo:
        node = todo.pop()
        if node not in seen:
            seen.add(node)
            if isinstance(node, Binary):
                todo += node.right, node.left
            elif isinstance(node, Atom):
                found.append(node)
    return found


def unknowns(goal: Prop | None = None) -> Iterator[Atom]:
    """The atoms `?1`, `?2`, … that stand for types left open, without those that `goal` uses."""
    number = 0
    taken: set[Atom] = set(atoms(goal)) if goal else set()
    while True:
        number += 1
        if (atom := Atom(f"?{number}")) not in taken:
            yield atom


def substitute(prop: Prop, values: Mapping[Atom, Prop]) -> Prop:
    """`prop` with each atom in `values` replaced."""
    done: dict[Prop, Prop] = dict(values.items())
    todo = [prop]
    while todo:
        node = todo.pop()
        if not isinstance(node, Binary):
            done.setdefault(node, node)
        elif node.left in done and node.right in done:
            done[node] = type(node)(done[node.left], done[node.right])
        else:
            todo += node, node.right, node.left
    return done[prop]
