"""Proofs as a Haskell module that compiles by itself."""

from __future__ import annotations

import re
from collections.abc import Sequence

from p2p.kernel.props import Atom, atoms
from p2p.logic.goal import Goal
from p2p.syntax.names import HASKELL_KEYWORDS, atom_names, distinct, in_ascii
from p2p.syntax.write.props import show_prop

#: Only these are imported, so a goal's own names, such as `Int`, cannot clash with the Prelude's.
OPENING = """module Proofs where

import Data.Void (Void, absurd)
import Prelude (Bool (..), Either (..), Maybe (..))"""

RESERVED = HASKELL_KEYWORDS | {"absurd"}

#: Equivalences are written with a synonym in a type of more nodes than this, as each doubles it.
_LARGE = 2000
_SYNONYM = "Iff"
_EM = """-- Excluded middle is an axiom. No program that ends has this type.
em :: Either a (a -> Void)
em = em"""


def function_name(name: str) -> str:
    name = in_ascii(name)
    return name[0].lower() + name[1:]


def parameters(goal: Goal) -> list[str]:
    """The givens' names. One that is no Haskell variable, such as `H1`, is respelt."""

    def spell(name: str) -> str:
        letters = name.replace("'", "")
        return name if letters.isidentifier() and name[0].islower() else function_name(name)

    reserved = RESERVED | {"em"} if goal.is_classical else RESERVED
    return list(distinct(goal.given_names, spell, reserved).values())


def declarations(name: str, goal: Goal, expressions: Sequence[str], declared: set[str]) -> str:
    """The first expression as `name`, and the others as comments. Adds to what is `declared`."""
    spell = atom_names(atoms(goal.prop), in_ascii, HASKELL_KEYWORDS | {_SYNONYM})
    synonym = _SYNONYM if goal.prop.size > _LARGE else None
    types = {_SYNONYM: f"type {_SYNONYM} a b = (a -> b, b -> a)"} if synonym else {}
    constants: list[Atom] = [atom for atom in atoms(goal.prop) if spell(atom)[0].isupper()]
    types |= {spell(atom): f"data {spell(atom)}" for atom in constants}
    if goal.is_classical and any(re.search(r"\bem\b(?!')", text) for text in expressions):
        types["em"] = _EM
    lines = [text for type_name, text in types.items() if type_name not in declared]
    declared.update(types)
    left = " ".join([name, *parameters(goal)])
    lines += [""] * bool(lines) + [
        f"{name} :: {show_prop(goal.written, 'haskell', spell, synonym)}"
    ]
    lines += [f"{'-- ' * bool(n)}{left} = {text}" for n, text in enumerate(expressions)]
    return "\n".join(lines)
