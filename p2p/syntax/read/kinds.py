"""Kinds: that each type has as many arguments as it takes, wherever it stands.

Besides catching mistakes, this makes sure that unfolding a type ends. With `newtype W f = W (f f)`,
that of `W W` would not.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce

from p2p.kernel.props import CONNECTIVES, TRUE, Atom, Data, Implies, Prop, spine, subformulas
from p2p.kernel.theory import PRELUDE
from p2p.logic.declarations import Class, Declaration, Synonym, is_variable, types_in
from p2p.logic.unification import Meta, Open, Type, Unifier, resolve, unknowns
from p2p.support.errors import GoalError
from p2p.syntax.write.props import as_written

#: The kind of types that have values. Constraints have it too.
_TYPE = TRUE


def _taking(arguments: Sequence[Type], result: Type) -> Type:
    return reduce(lambda rest, first: Open(Implies, first, rest), reversed(arguments), result)


class Kinds:
    def __init__(self, declarations: Sequence[Declaration]) -> None:
        self._unifier, self._global = Unifier(), defaultdict[str, Type](Meta)
        known = {name: len(each.parameters) for name, each in PRELUDE.items()}
        for name, arity in (known | dict.fromkeys(CONNECTIVES, 2)).items():
            self._global[name] = _taking([_TYPE] * arity, _TYPE)
        scopes, results = [], []
        for each in declarations:
            scopes.append(defaultdict[str, Type](Meta))
            results.append(Meta() if isinstance(each, Synonym) else _TYPE)
            own = [scopes[-1][parameter.name] for parameter in each.parameters]
            self._global[each.name] = _taking(own, results[-1])
        for each, scope, result in zip(declarations, scopes, results, strict=True):
            if isinstance(each, Class):
                self.check(each.superclasses, scope)
                for _, needs, prop in each.methods.values():
                    self.check([*needs, prop], scope.copy())
            else:
                self.check(types_in(each), scope, result)

    def check(self, props: Iterable[Prop], scope: dict[str, Type], kind: Type = _TYPE) -> None:
        """`scope` has the kinds of the variables, and gains those of new ones."""
        for prop in props:
            kinds: dict[Prop, Type] = {}
            for node in subformulas(prop):
                kinds[node], operands = Meta(), [kinds[each] for each in node.operands]
                name = node.name if isinstance(node, (Atom, Data)) else "(,)"
                head = _taking([_TYPE] * len(operands), _TYPE)
                if not name.startswith("(,") or (name == "(,)" and isinstance(node, (Atom, Data))):
                    head = (
                        scope.setdefault(name, Meta()) if is_variable(name) else self._global[name]
                    )
                self._equate(head, _taking(operands, kinds[node]), node)
            self._equate(kinds[prop], kind, prop)

    def _equate(self, first: Type, second: Type, where: Prop) -> None:
        if not self._unifier.unify(first, second):
            text = as_written(where) if where.size < 30 else "the goal"
            raise GoalError(f"a type has too many or too few arguments in {text}")

    def arity(self, name: str) -> int:
        [kind] = resolve([self._global[name]], unknowns())
        return len(spine(kind)[0])
