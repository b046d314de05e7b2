"""Haskell types that the logic sees as sums and pairs, kept apart so that proofs can be printed."""

from __future__ import annotations

from p2p.kernel.props import TRUE, And, Binary, Or, Prop, subformulas


class Maybe(Or):
    """`Maybe a` is `Either () a`."""

    __slots__ = ()


class Boolean(Or):
    """`Bool` is `Either () ()`, with False on the left."""

    __slots__ = ()


class Longer(And):
    """A tuple with one more component in front: `(a, b, c)` is `Longer(a, And(b, c))`."""

    __slots__ = ()


BOOL = Boolean(TRUE, TRUE)
_PLAIN: dict[type, type[Binary]] = {Maybe: Or, Boolean: Or, Longer: And}


def tuple_of(parts: list[Prop]) -> Prop:
    whole: Prop = parts[-1]
    for place, part in enumerate(reversed(parts[:-1])):
        whole = (Longer if place else And)(part, whole)
    return whole


def components(whole: And) -> list[Prop]:
    parts: list[Prop] = []
    while isinstance(whole, Longer) and isinstance(whole.right, And):
        parts.append(whole.left)
        whole = whole.right
    return [*parts, whole.left, whole.right]


def plain(written: Prop) -> Prop:
    """The proposition that a type stands for. Only these ever reach the logic."""
    nodes = subformulas(written)
    if _PLAIN.keys().isdisjoint(map(type, nodes)):
        return written
    done: dict[Prop, Prop] = {}
    for node in nodes:
        if isinstance(node, Binary):
            done[node] = _PLAIN.get(type(node), type(node))(done[node.left], done[node.right])
        else:
            done[node] = node
    return done[written]
