"""All that the ranker sees of a type. It is so little that the corpus gives it without GHC."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from p2p.kernel.props import TRUE, And, Forall, Or, Prop, spine
from p2p.logic.library import is_polymorphic, name_of, unqualified


class Outline(NamedTuple):
    """`Int -> Map k [a]` has the head `Map`, and `[]` inside, after 1 argument.

    A variable that can stand for anything begins with `?`.
    """

    head: str = "?"
    inside: str = "?"
    arity: int = 0


class Sketch(NamedTuple):
    arguments: tuple[Outline, ...] = ()
    result: Outline = Outline("?", "")
    is_constrained: bool = False

    def obligation(self, number: int, wanted: Outline) -> Outline:
        """What an argument must give, if the whole call is to give `wanted`."""
        head, inside, arity = self.arguments[number] if number < len(self.arguments) else Outline()
        values = {self.result.inside: Outline(wanted.inside), self.result.head: wanted}
        values.pop("?", None)
        if inside.startswith("?"):
            inside = values[inside].head if inside in values else "?"
        if head.startswith("?"):
            head, own, _ = values.get(head, Outline())
            inside = inside or own
        return Outline(head, inside, arity)


def _head(prop: Prop) -> str:
    if prop is TRUE or isinstance(prop, (And, Or)):
        return "()" if prop is TRUE else "(,)" if isinstance(prop, And) else "Either"
    return unqualified(name_of(prop)) or "?"


def _outline(prop: Prop) -> Outline:
    if is_polymorphic(prop):
        return Outline() if isinstance(prop, Forall) else _outline(prop.operands[1])
    arguments, result = spine(prop)
    inside = _head(result.operands[-1]) if result.operands else ""
    return Outline(_head(result), inside, len(arguments))


@lru_cache(50_000)
def sketch_of(prop: Prop, is_constrained: bool = False) -> Sketch:
    arguments, result = spine(prop)
    return Sketch(tuple(map(_outline, arguments)), _outline(result), is_constrained)
