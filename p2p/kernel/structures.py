"""Finite first-order countermodels: `check` returns only if the model shows the goal unprovable.

Each world has a domain, which later worlds may add to. A world forces ∃x. A if it forces A of one
of its own elements, and ∀x. A if it and each later world force A of all of theirs. `=` holds of an
element and itself, and of the pairs that are facts, which nothing in that world can tell apart.
A model of one world is a classical structure.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from p2p.kernel.kripke import InvalidModel
from p2p.kernel.props import FALSE, TRUE, And, Exists, Forall, Implies, Or, Prop
from p2p.kernel.theory import TYPES, Signature, Symbol, Theory

Row = tuple[int, ...]


class Stage(NamedTuple):
    """A world. `domains` has the elements of each sort, and `above` every later world."""

    domains: Mapping[Prop, frozenset[int]]
    facts: frozenset[tuple[str, Row]]
    above: frozenset[int]


class Structure(NamedTuple):
    """A function has the same value in each world that has its arguments."""

    worlds: Sequence[Stage]
    functions: Mapping[Symbol, Mapping[Row, int]]


#: The value of each variable, the nearest last. None stands for any element at all.
_Values = tuple[int | None, ...]


class Forcing:
    """Its answer is None where that depends on a variable that has no value yet.

    So a row of quantifiers is given up as soon as the variables that have values settle it.
    """

    def __init__(self, model: Structure, tick: Callable[[], None]) -> None:
        self._model, self._tick = model, tick

    def _value(self, term: Prop, values: _Values) -> int | None:
        if (name := getattr(term, "name"))[0] == "#":  # noqa: B009
            return values[-1 - int(name[1:])]
        row = tuple(self._value(each, values) for each in term.operands)
        return None if None in row else self._model.functions[name, len(row)][row]  # type: ignore[index]

    def _all(self, cases: Sequence[tuple[Prop, int, _Values]], wanted: bool) -> bool | None:
        """`wanted` if each is that, and its opposite if one is not."""
        found: bool | None = wanted
        for case in cases:
            if (own := self.holds(*case)) is (not wanted):
                return own
            found = None if own is None else found
        return found

    def holds(self, prop: Prop, world: int, values: _Values = ()) -> bool | None:
        stage, kind = self._model.worlds[world], type(prop)
        if kind in (And, Or):
            parts = []
            while type(prop) is kind:
                first, prop = prop.operands
                parts.append(first)
            return self._all([(each, world, values) for each in (*parts, prop)], kind is And)
        worlds = [world] if kind is Exists else [world, *stage.above]
        if isinstance(prop, Implies):
            found: bool | None = True
            for each in worlds:
                if (left := self.holds(prop.left, each, values)) is not False:
                    right = self.holds(prop.right, each, values)
                    if left and right is False:
                        return False
                    found = found if right else None
            return found
        if isinstance(prop, (Forall, Exists)):
            self._tick()
            domains = {each: self._model.worlds[each].domains[prop.domain] for each in worlds}
            vague = [(prop.body, each, (*values, None)) for each in worlds if domains[each]]
            if (found := self._all(vague, kind is Forall)) is not None or None in values:
                return found
            cases = [(prop.body, each, (*values, x)) for each in worlds for x in domains[each]]
            return self._all(cases, kind is Forall)
        if prop in (TRUE, FALSE):
            return prop is TRUE
        name, row = getattr(prop, "name"), tuple(self._value(x, values) for x in prop.operands)  # noqa: B009
        return None if None in row else _is_fact(stage, name, row)


def _is_fact(stage: Stage, name: str, row: _Values) -> bool:
    return (name, row) in stage.facts or (name == "=" and row[0] == row[1])


def _check_equal(model: Structure, stage: Stage, signature: Signature, x: int, y: int) -> None:
    """It must be possible to put y for x anywhere."""

    def swapped(row: Row) -> Iterator[Row]:
        return ((*row[:n], y, *row[n + 1 :]) for n, each in enumerate(row) if each == x)

    needed = [("=", (y, x)), *((name, new) for name, row in stage.facts for new in swapped(row))]
    if any((x in each) != (y in each) for each in stage.domains.values()):
        raise InvalidModel(f"{x} and {y} are not of one sort")
    for symbol, (*sorts, _) in signature.functions.items():
        table, rows = (
            model.functions.get(symbol, {}),
            product(*(stage.domains[each] for each in sorts)),
        )
        needed += [("=", (table[row], table[new])) for row in rows for new in swapped(row)]
    if not all(_is_fact(stage, *each) for each in needed):
        raise InvalidModel(f"a world has {x} = {y}, and yet tells them apart")


def _check_world(model: Structure, stage: Stage, signature: Signature) -> None:
    if {*stage.domains} != {*signature.sorts}:
        raise InvalidModel("a world needs a domain for each sort")
    for symbol, (*sorts, result) in signature.functions.items():
        table = model.functions.get(symbol, {})
        rows = product(*(stage.domains[each] for each in sorts))
        if not all(table.get(row) in stage.domains[result] for row in rows):
            raise InvalidModel(f"a world lacks a value of {symbol[0]}")
    for row in (row for name, row in stage.facts if name == "="):
        _check_equal(model, stage, signature, *row)
    for number in stage.above:
        if not 0 <= number < len(model.worlds):
            raise InvalidModel(f"there is no world {number}")
        domains, facts, above = model.worlds[number]
        is_larger = all(
            own <= domains.get(sort, frozenset()) for sort, own in stage.domains.items()
        )
        if not (is_larger and stage.facts <= facts and above <= stage.above):
            raise InvalidModel(f"world {number} loses something of a world below it")


def check(goal: Prop, model: Structure, theory: Theory, tick: Callable[[], None]) -> None:
    """Raise `InvalidModel` unless `model` is one whose world 0 does not force `goal`."""
    if theory.opaque or not theory.signature or TYPES in theory.signature.sorts:
        raise InvalidModel("no model can speak for a constant whose meaning is fixed, or for types")
    if not model.worlds or (theory.classical and model.worlds[1:]):
        raise InvalidModel("a classical model has one world, and any other at least one")
    for stage in model.worlds:
        tick()
        _check_world(model, stage, theory.signature)
    if Forcing(model, tick).holds(goal, 0) is not False:
        raise InvalidModel("world 0 forces the goal")
