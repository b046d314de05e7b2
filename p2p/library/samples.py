"""How random values of each type are made and compared: the shapes of haskell/P2PTrial.hs.

A type variable stands for `Int`, or for another type if its constraints need one. A type from a
library is made by a function such as `fromList`, and is compared by `show`.
"""

from __future__ import annotations

from functools import cache

from p2p.kernel.props import (
    TRUE,
    And,
    Atom,
    Data,
    Implies,
    Or,
    Prop,
    matches,
    spine,
    subformulas,
    substitute,
)
from p2p.kernel.theory import PRELUDE, names_in
from p2p.library import spelling
from p2p.library.query import Query
from p2p.library.table import Entry, Table
from p2p.syntax.names import unqualified

_INT = Atom("Int")
#: By the number of arguments that the variable takes.
_STAND_INS = {0: (_INT, Data("[]", _INT), Atom("Double")), 1: (Atom("[]"), Atom("Maybe"))}
_CONNECTIVES: dict[type, str] = {Implies: "f", And: "p", Or: "e"}
_NAMED = {"Int": "i", "Integer": "n", "Double": "d", "Char": "c", "Bool": "b", "Ordering": "o"}
_NAMED |= {"[]": "l", "Maybe": "m", "(,,)": "t"}
_MAKERS = ("fromList", "pack")


def _stand_ins(query: Query) -> dict[Atom, Prop]:
    goal, found = query.goal, dict[Atom, Prop]()
    constraints = goal.setting.constraints
    nodes = subformulas(goal.written, *constraints)
    arities = {node.name: len(node.operands) for node in nodes if isinstance(node, Data)}
    for variable in query.variables:
        own = [each for each in constraints if each.operands == (variable,)]
        for choice in _STAND_INS.get(arities.get(variable.name, 0), ()):
            if all(goal.theory.holds(substitute(each, {variable: choice})) for each in own):
                found.setdefault(variable, choice)
    return found


class Samples:
    def __init__(self, query: Query, table: Table) -> None:
        self._query, self._table, self._values = query, table, _stand_ins(query)
        self._own = {each.name for each in query.goal.setting.declarations if not each.module}
        self._ground_shape, self.shape = cache(self._of_ground), cache(self._shape)

    def _entry(self, expression: str, prop: str) -> str:
        source = f"P2P.plain 0 Prelude.False ({expression} :: {prop})"
        return self._table.add(source, Entry(source, otherwise="P2P.opaque"))

    def arguments(self) -> list[str]:
        """The entry of the evidence for the goal's constraints, and the shape of each argument."""
        facts = [substitute(each, self._values) for each in self._query.goal.setting.constraints]
        evidence = self._entry("P2P.Dict", f"P2P.Dict {spelling.context(facts)}")
        return [evidence, *map(self.shape, self._query.arguments)]

    def _shape(self, prop: Prop) -> str:
        if type(prop) is Implies:
            return f"f{self.shape(prop.left)}{self.shape(prop.right)}"
        return self._ground_shape(substitute(prop, self._values))

    def _maker(self, prop: Prop) -> tuple[str, Prop] | None:
        """A function that makes this type from a simpler one, and that one."""
        found, simpler = [], names_in(*prop.operands, *self._values.values()) | {*_NAMED, *PRELUDE}
        for name, (variables, _, whole) in self._query.functions.items():
            is_known = unqualified(name) in _MAKERS or unqualified(name)[0].isupper()
            (arguments, result), values = spine(whole), dict[Atom, Prop]()
            if is_known and len(arguments) == 1 and matches(result, prop, variables, values):
                source = substitute(arguments[0], values)
                if names_in(source) <= simpler and prop not in subformulas(source):
                    found.append((name, source))
        return found[0] if found else None

    def _of_ground(self, prop: Prop) -> str:
        name = getattr(prop, "name", "")
        letter = "u" if prop is TRUE else _CONNECTIVES.get(type(prop)) or _NAMED.get(name)
        if letter and name not in self._own:
            return letter + "".join(map(self._ground_shape, prop.operands))
        shown = self._entry("Prelude.show", f"{spelling.show(prop)} -> Prelude.String")
        if not (found := self._maker(prop)):
            return f"x{self._table.add('opaque', Entry('P2P.opaque'))}{shown}u"
        maker = self._entry(found[0], spelling.show(Implies(found[1], prop)))
        return f"x{maker}{shown}{self._ground_shape(found[1])}"
