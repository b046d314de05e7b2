"""Fitting one of our equations to the user's own, such as `map f (x : xs) = _`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from p2p.kernel.props import FALSE
from p2p.kernel.theory import tuple_name
from p2p.syntax.write.haskell.clauses import Clause
from p2p.syntax.write.haskell.code import Call, Code, Name, Shape, substituted, uses


class Pattern(NamedTuple):
    """A variable, a constructor with its `parts`, both, or neither."""

    variable: str = ""
    constructor: str = ""
    parts: tuple[Pattern, ...] = ()


def _sequence(words: Iterator[str]) -> list[Pattern]:
    """Up to a closing bracket. Whatever is no variable comes as a constructor, signs too."""
    found: list[Pattern] = []
    for word in words:
        if word in (")", "]"):
            break
        if word in ("(", "["):
            inner = _sequence(words)
            item = _joined(inner) if word == "(" else Pattern("", "[…]" if inner else "[]")
        elif word[0].islower() or word[0] == "_":
            item = Pattern("" if word == "_" else word)
        else:
            item = Pattern("", word)
        if found[1:] and found[-1].constructor == "@":
            item, found = item._replace(variable=found[-2].variable), found[:-2]
        found += [item] * (word != "!")
    return found


def _joined(items: Sequence[Pattern]) -> Pattern:
    signs = [each.constructor if not each.parts else "" for each in items]
    if commas := [at for at, sign in enumerate(signs) if sign == ","]:
        ends = zip([-1, *commas], [*commas, len(items)], strict=True)
        parts = tuple(_joined(items[start + 1 : end]) for start, end in ends)
        return Pattern("", tuple_name(len(parts)), parts)
    for at, sign in enumerate(signs):
        if sign.startswith(":"):
            return Pattern("", f"({sign})", (_joined(items[:at]), _joined(items[at + 1 :])))
    if len(items) == 1:
        return items[0]
    return Pattern("", signs[0] or "?", tuple(items[1:])) if items else Pattern("", "()")


def patterns(words: Sequence[str]) -> list[Pattern]:
    """What this cannot read, such as a record, becomes a constructor that fits nothing."""
    return _sequence(iter(words))


def _value(pattern: Pattern) -> Code | None:
    if pattern.variable:
        return Name(FALSE, pattern.variable, True)
    parts = [part for each in pattern.parts if (part := _value(each))]
    is_whole = pattern.constructor and len(parts) == len(pattern.parts)
    return Call(pattern.constructor, tuple(parts)) if is_whole else None


def _fits(
    ours: Name, shapes: Mapping[Name, Shape], theirs: Pattern, values: dict[Name, Code | None]
) -> bool:
    values[ours] = _value(theirs)
    if not (shape := shapes.get(ours, ours.shape)):
        return True
    if (shape.constructor, len(shape.parts)) != (theirs.constructor, len(theirs.parts)):
        return False
    return all(_fits(x, shapes, y, values) for x, y in zip(shape.parts, theirs.parts, strict=True))


def body_for(clause: Clause, theirs: Sequence[Pattern]) -> Code | None:
    """In the user's variables, if their equation is a case of this one and names all it needs."""
    values, body = dict[Name, Code | None](), clause.body
    if len(theirs) != len(clause.parameters):
        return None
    pairs = zip(clause.parameters, theirs, strict=True)
    if not all(_fits(x, clause.shapes, y, values) for x, y in pairs):
        return None
    for name in values.keys() & uses(body):
        if (value := values[name]) is None:
            return None
        body = substituted(body, name, value)
    return body
