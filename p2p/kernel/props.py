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


class Constant(Prop):
    """Falsity and truth: Haskell's `Void` and `()`. There are just the two below."""

    __slots__ = ()

    def __reduce__(self) -> Any:
        return repr(self)

    def __repr__(self) -> str:
        return "TRUE" if self is TRUE else "FALSE"


FALSE: Prop = Constant()
TRUE: Prop = Constant()
object.__setattr__(FALSE, "size", 1)
object.__setattr__(TRUE, "size", 1)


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


def negation(prop: Prop) -> Prop:
    return Implies(prop, FALSE)


def equivalence(left: Prop, right: Prop) -> Prop:
    return And(Implies(left, right), Implies(right, left))


def subformulas(prop: Prop) -> list[Prop]:
    """Each distinct one, with operands before the connective over them."""
    found: dict[Prop, None] = {}
    todo = [prop]
    while todo:
        node = todo[-1]
        if isinstance(node, Binary) and node.left not in found:
            todo.append(node.left)
        elif isinstance(node, Binary) and node.right not in found:
            todo.append(node.right)
        else:
            found[todo.pop()] = None
    return list(found)


def atoms(prop: Prop) -> list[Atom]:
    """The atoms of `prop`, in order of first occurrence."""
    return [node for node in subformulas(prop) if isinstance(node, Atom)]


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
    for node in subformulas(prop):
        if isinstance(node, Binary):
            done[node] = type(node)(done[node.left], done[node.right])
        else:
            done.setdefault(node, node)
    return done[prop]
