"""The other trusted core: `check(goal, model)` returns only if `model` shows `goal` unprovable.

A Kripke model is a list of worlds, each with the atoms that hold there and the worlds above it. A
world forces `A → B` when every world from it upward that forces A also forces B. Every provable
goal is forced everywhere, so a model whose world 0 does not force the goal refutes it.

The goal is the one that was stated. A world forces a data type if it forces the fields of one of
its constructors, and an applied variable such as `m a` is an atom. A model cannot speak for an
opaque constant, a class, a quantifier or a recursive type, unless that has a constructor with no
fields.

>>> p = Atom("p")
>>> later = World(frozenset([p]), frozenset())
>>> check(Or(p, Implies(p, FALSE)), [World(frozenset(), frozenset([1])), later])
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from operator import and_, or_
from typing import NamedTuple

from p2p.kernel.props import (
    FALSE,
    TRUE,
    And,
    Atom,
    Binary,
    Data,
    Implies,
    Or,
    Prop,
    Quantified,
    atoms,
    subformulas,
)
from p2p.kernel.theory import LOGIC, Theory

_MOST_BITS = 1 << 28


class InvalidModel(Exception):
    """It is not a Kripke model, or does not refute the goal."""


class World(NamedTuple):
    """`above` has every other world that can be reached from this one."""

    atoms: frozenset[Prop]
    above: frozenset[int]


Countermodel = Sequence[World]
#: For each data type, the fields of each of its constructors.
_Cases = Mapping[Prop, Sequence[tuple[Prop, ...]]]


def forcing(
    formulas: Sequence[Prop],
    model: Countermodel,
    tick: Callable[[], None],
    cases: _Cases | None = None,
) -> dict[Prop, int]:
    """The worlds that force each of `formulas`, as bits. Operands must be listed first."""
    upward = [sum(1 << v for v in world.above | {w}) for w, world in enumerate(model)]
    forced: dict[Prop, int] = {FALSE: 0, TRUE: (1 << len(model)) - 1}
    for w, world in enumerate(model):
        for atom in world.atoms:
            forced[atom] = forced.get(atom, 0) | 1 << w
    clear_of: dict[int, int] = {}  # for some worlds, those from which none of them can be reached
    for place, formula in enumerate(formulas):
        if not place & 4095:
            tick()
        if isinstance(formula, Implies):
            if (against := forced[formula.left] & ~forced[formula.right]) not in clear_of:
                tick()
                clear_of[against] = sum(1 << w for w, up in enumerate(upward) if not up & against)
            forced[formula] = clear_of[against]
        elif isinstance(formula, And):
            forced[formula] = forced[formula.left] & forced[formula.right]
        elif isinstance(formula, Or):
            forced[formula] = forced[formula.left] | forced[formula.right]
        elif cases and formula in cases:
            each = ([forced[field] for field in fields] for fields in cases[formula])
            forced[formula] = reduce(or_, (reduce(and_, bits, forced[TRUE]) for bits in each), 0)
        else:
            forced.setdefault(formula, 0)
    return forced


def _unfolded(goal: Prop, theory: Theory, tick: Callable[[], None]) -> tuple[list[Prop], _Cases]:
    """All that the goal's truth rests on, parts first."""
    found, cases, todo = dict[Prop, None](), dict[Prop, list[tuple[Prop, ...]]](), [goal]
    while todo:
        tick()
        node = todo[-1]
        if node not in cases and (constructors := theory.constructors(node)) is not None:
            cases[node] = [*constructors.values()]
            if isinstance(node, Data) and theory.is_recursive(node.name):
                if () not in cases[node]:
                    raise InvalidModel(f"no model can speak for the recursive type {node.name}")
                cases[node] = [()]
        if isinstance(node, Quantified):
            raise InvalidModel("no model can speak for a quantifier")
        parts = node.operands if isinstance(node, Binary) else sum(cases.get(node, ()), ())
        if missing := [part for part in parts if part not in found]:
            todo += missing
        else:
            found[todo.pop()] = None
    return list(found), cases


def check(
    goal: Prop, model: Countermodel, tick: Callable[[], None] = lambda: None, theory: Theory = LOGIC
) -> None:
    """Raise `InvalidModel` unless `model` is a Kripke model whose world 0 does not force `goal`."""
    if theory.opaque or theory.constants or theory.facts:
        raise InvalidModel("no model can speak for a constant or a class")
    if not model or (theory.classical and model[1:]):
        raise InvalidModel("a classical model has one world" if model else "there is no world")
    for w, world in enumerate(model):
        tick()
        if not all(isinstance(atom, (Atom, Data)) for atom in world.atoms):
            raise InvalidModel(f"world {w} lists something that is not an atom")
        for v in world.above:
            if not 0 <= v < len(model):
                raise InvalidModel(f"there is no world {v}")
            if not world.atoms <= model[v].atoms:
                raise InvalidModel(f"world {v} loses an atom of world {w}")
            if not model[v].above <= world.above:
                raise InvalidModel(f"what is above world {v} is not all above world {w}")
    formulas = subformulas(goal, tick=tick)
    cases: _Cases = {}
    if any(isinstance(each, (Data, Quantified)) for each in formulas):
        formulas, cases = _unfolded(goal, theory, tick)
    if forcing(formulas, model, tick, cases)[goal] & 1:
        raise InvalidModel("world 0 forces the goal")


def fits_a_table(goal: Prop) -> bool:
    formulas = subformulas(goal)
    return len(formulas) << sum(type(each) is Atom for each in formulas) <= _MOST_BITS


def holds_classically(goal: Prop) -> bool | None:
    """By its whole truth table, with a row in each bit. None if that would be too large."""
    if not fits_a_table(goal):
        return None
    rows, true = 1, dict[Prop, int]()
    for letter in atoms(goal):  # the rows so far come twice: without it, and then with it
        true = {earlier: bits | bits << rows for earlier, bits in true.items()}
        true[letter], rows = ((1 << rows) - 1) << rows, 2 * rows
    true[FALSE], true[TRUE] = 0, (1 << rows) - 1
    for formula in subformulas(goal):
        match formula:
            case Implies(left, right):
                true[formula] = true[TRUE] ^ true[left] | true[right]
            case And(left, right):
                true[formula] = true[left] & true[right]
            case Or(left, right):
                true[formula] = true[left] | true[right]
    return true[goal] == true[TRUE]
