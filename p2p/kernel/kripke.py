"""The other trusted core: `check(goal, model)` returns only if `model` shows `goal` unprovable.

A Kripke model is a list of worlds, each with the atoms that hold there and the worlds above it. A
world forces `A → B` when every world from it upward that forces A also forces B. Every provable
goal is forced everywhere, so a model whose world 0 does not force the goal refutes it.

>>> p = Atom("p")
>>> later = World(frozenset([p]), frozenset())
>>> check(Or(p, Implies(p, FALSE)), [World(frozenset(), frozenset([1])), later])
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from p2p.kernel.props import FALSE, TRUE, And, Atom, Implies, Or, Prop, atoms, subformulas

_MOST_BITS = 1 << 28


class InvalidModel(Exception):
    """It is not a Kripke model, or does not refute the goal."""


class World(NamedTuple):
    """`above` has every other world that can be reached from this one."""

    atoms: frozenset[Atom]
    above: frozenset[int]


Countermodel = Sequence[World]


def forcing(
    formulas: Sequence[Prop], model: Countermodel, tick: Callable[[], None]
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
        else:
            forced.setdefault(formula, 0)
    return forced


def check(goal: Prop, model: Countermodel, tick: Callable[[], None] = lambda: None) -> None:
    """Raise `InvalidModel` unless `model` is a Kripke model whose world 0 does not force `goal`."""
    if not model:
        raise InvalidModel("there is no world")
    for w, world in enumerate(model):
        tick()
        if not all(isinstance(atom, Atom) for atom in world.atoms):
            raise InvalidModel(f"world {w} lists something that is not an atom")
        for v in world.above:
            if not 0 <= v < len(model):
                raise InvalidModel(f"there is no world {v}")
            if not world.atoms <= model[v].atoms:
                raise InvalidModel(f"world {v} loses an atom of world {w}")
            if not model[v].above <= world.above:
                raise InvalidModel(f"what is above world {v} is not all above world {w}")
    if forcing(subformulas(goal, tick=tick), model, tick)[goal] & 1:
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
