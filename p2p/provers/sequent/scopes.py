"""The variables in scope at a point of the search, indexed by what they can give.

A variable is its number in the scope. A pair is taken apart as soon as it is bound, and its parts
are variables too. The `case` is written only if a part is used.

A set of uses has two bits for each variable: the low one if the variable occurs, and the high one
if it is an argument, or a part of one, that the term puts to use.
"""

from __future__ import annotations

from typing import Any, Literal

from p2p.kernel.props import FALSE, TRUE, And, Implies, Or, Prop
from p2p.kernel.terms import Abs, CasePair
from p2p.logic.named import Named, abstracted

#: A variable, the uses that an occurrence of it makes, and the types of its arguments.
Head = tuple[int, int, tuple[Prop, ...]]
#: An argument ought to be used, and a given need not be. Of a pair that a function gave, there are
#: only the parts.
Role = Literal["argument", "given", "parts"]


class Scope:
    """`truth` has the valuations in which every variable's type is true, as bits."""

    def __init__(self, truth: int, outer: Scope | None = None) -> None:
        self.truth = truth
        self.size: int = outer.size if outer else 0
        self.heads: dict[Prop, tuple[Head, ...]] = dict(outer.heads) if outer else {}
        #: The heads that give a sum, a falsity, or a pair that is not taken apart yet.
        self.subjects: list[tuple[Head, Prop]] = list(outer.subjects) if outer else []
        self.siblings: set[tuple[int, int]] = set(outer.siblings) if outer else set()
        self.arguments: int = outer.arguments if outer else 0
        self.inner: dict[object, Scope] = {}
        self.solved: dict[object, Any] = {}
        # What this scope added: its first variable, and (pair, first, second, the parts' low bits).
        self.variable = self.size
        self._pairs: list[tuple[int, int, int, int]] = []

    def add(self, formula: Prop, role: Role) -> int:
        """Bind a variable. Gives the high bits that an occurrence of it sets."""
        variable, self.size = self.size, self.size + 1
        if isinstance(formula, And):
            inside: Role = "argument" if role == "parts" else role
            covered = self.add(formula.left, inside)
            second = self.size
            covered |= self.add(formula.right, inside)
            parts = sum(1 << 2 * part for part in range(variable + 1, self.size))
            self._pairs.append((variable, variable + 1, second, parts))
            if role == "parts":
                return covered
            self.siblings.add((variable + 1, second))
        else:
            covered = 2 << 2 * variable if role == "argument" and formula is not TRUE else 0
            self.arguments |= covered
        needs: tuple[Prop, ...] = ()
        while True:
            head = variable, 1 << 2 * variable | covered, needs
            self.heads[formula] = (*self.heads.get(formula, ()), head)
            if not isinstance(formula, Implies):
                break
            needs, formula = (*needs, formula.left), formula.right
        if formula is FALSE or isinstance(formula, Or) or (needs and isinstance(formula, And)):
            self.subjects.append((head, formula))
        return covered

    def close(self, uses: int, body: Named) -> tuple[int, int, int, Named]:
        """Leave this scope. Gives its unused arguments, the added size, outer uses and term."""
        added, outer = 0, (1 << 2 * self.variable) - 1
        if cases := [pair for pair in self._pairs if uses & pair[3]]:
            binders = []
            while type(body) is tuple and body[0] is Abs:  # lambdas read better in one row
                binders.append(body[1])
                body = body[2]
            for pair, first, second, _ in cases:
                body, added = (CasePair, pair, first, second, body), added + 2
            body = abstracted(binders, body)
        return (self.arguments & ~outer & ~uses).bit_count(), added, uses & outer, body
