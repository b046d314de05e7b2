"""When a countermodel of a goal's proposition does not refute the goal itself, and what to say.

A class, a `forall` or a recursive type says more than its atom does. The exception is a type like
`[a]`, which has a constructor with no fields. As a proposition it is simply true, so a model in
which its atom holds everywhere is a model of all that it says.
"""

from __future__ import annotations

from p2p.kernel.kripke import Countermodel
from p2p.kernel.props import Atom, Data, Implies, Prop, atoms
from p2p.logic.goal import Goal
from p2p.syntax.base import ABSTRACT
from p2p.syntax.names import is_relation


def always_inhabited(goal: Goal) -> list[Atom]:
    """The atoms of the recursive types that have a constructor with no fields."""
    cases = ((atom, goal.theory.constructors(data) or {}) for atom, data in goal.recursive.items())
    return [atom for atom, constructors in cases if () in constructors.values()]


def _wanted(goal: Prop) -> list[Prop]:
    """The atoms that a proof may have to give, those of the result first."""
    todo, seen = [(goal, True)], {(goal, True)}
    for node, is_wanted in todo:  # which grows meanwhile
        signs = not is_wanted if isinstance(node, Implies) else is_wanted, is_wanted
        new = [item for item in zip(node.operands, signs, strict=False) if item not in seen]
        seen.update(new)
        todo += new[::-1]
    return [node for node, is_wanted in todo if is_wanted and isinstance(node, Atom)]


def without_values(goal: Goal, model: Countermodel) -> str | None:
    """A Haskell type that the goal needs a value of, and that nothing in it gives."""
    is_haskell = bool(goal.setting.declarations or goal.name or goal.written is not goal.prop)
    for atom in _wanted(goal.prop):
        assert isinstance(atom, Atom)
        is_type = atom.name in ABSTRACT or (is_haskell and atom.name in goal.setting.arities)
        if is_type and len(atom.name) > 1 and not any(atom in world.atoms for world in model):
            return f"{atom.name} has no known values: add one, as in --given 'x :: {atom.name}'"
    return None


def why_not_refuted(goal: Goal, model: Countermodel, engine: str) -> str | None:
    """`model` has been checked against the goal's proposition."""
    theory = goal.theory
    if relation := next(filter(is_relation, atoms(goal.prop)), None):
        return f"logic alone does not prove it, and p2p does not know what {relation.name} means"
    understood = model[0].atoms.intersection(always_inhabited(goal)) if goal.recursive else ()
    unsettled: list[Data] = [t for atom, t in goal.recursive.items() if atom not in understood]
    if not (theory.constants or theory.facts or unsettled):
        return None
    if engine != "auto":
        return f"logic alone does not prove it, and engine {engine} knows no more: use engine auto"
    if negative := next((t.name for t in unsettled if not theory.can_open(t.name)), None):
        return (
            f"no proof was found. {negative} may stand left of an arrow in its own fields, "
            "so it is never taken apart: that could prove anything"
        )
    if theory.constants or theory.facts:
        reason = "no proof was found, and no countermodel can speak for a class or a forall"
    else:
        reason = (
            "structural recursion gave no proof, and no countermodel can speak for the recursive "
            f"type {unsettled[0].name}"
        )
    return f"{reason}. {hint}" if (hint := without_values(goal, model)) else reason
