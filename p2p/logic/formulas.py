"""A goal's distinct subformulas, numbered, with sets of them as the bits of an integer.

Invariant: equal subformulas have one number, and the numbers follow the goal's shape alone. So
which atoms are equal is known, and what they are called is not.

>>> from p2p.kernel.props import Atom
>>> table = Formulas(Implies(Atom("a"), Or(Atom("b"), Atom("a"))))
>>> table.lefts, table.rights
([0, 1, 1, 0], [0, 1, 0, 2])
"""

from __future__ import annotations

from p2p.kernel.props import FALSE, TRUE, And, Binary, Implies, Or, Prop, subformulas

#: The kinds of formula. The connectives come first.
IMPLIES, AND, OR, ATOM, FALSITY, TRUTH = KINDS = range(6)
_KINDS: dict[object, int] = {Implies: IMPLIES, And: AND, Or: OR, FALSE: FALSITY, TRUE: TRUTH}


def members(formulas: int) -> list[int]:
    """The numbers in a set, greatest first."""
    found = []
    while formulas:
        found.append(top := formulas.bit_length() - 1)
        formulas ^= 1 << top
    return found


class Formulas:
    """Each list has an entry for each formula. Operands come first, and a leaf is its own."""

    def __init__(self, goal: Prop, *others: Prop) -> None:
        props = dict.fromkeys(part for root in (goal, *others) for part in subformulas(root))
        self.numbers = {prop: number for number, prop in enumerate(props)}
        self.goal = self.numbers[goal]
        self.kinds: list[int] = []
        self.lefts: list[int] = []
        self.rights: list[int] = []
        #: The subformulas under an even, and an odd, number of left sides of implications.
        self.positive: list[int] = []
        self.negative: list[int] = []
        #: Those under no such left side: what using the formula can give.
        self.results: list[int] = []
        #: The formula and, if it is a conjunction, the parts of its operands.
        self.parts: list[int] = []
        for prop in props:
            self._add(prop)

    def _add(self, prop: Prop) -> None:
        left = right = self.numbers[prop]
        positive = results = parts = 1 << left
        kind, negative = _KINDS.get(type(prop), _KINDS.get(prop, ATOM)), 0
        if isinstance(prop, Binary):
            left, right = self.numbers[prop.left], self.numbers[prop.right]
            same, other = self.positive[left], self.negative[left]
            if kind == IMPLIES:
                same, other = other, same
            positive |= same | self.positive[right]
            negative = other | self.negative[right]
            results |= self.results[right] | (0 if kind == IMPLIES else self.results[left])
            if kind == AND:
                parts |= self.parts[left] | self.parts[right]
        self.kinds.append(kind)
        self.lefts.append(left)
        self.rights.append(right)
        self.positive.append(positive)
        self.negative.append(negative)
        self.results.append(results)
        self.parts.append(parts)

    def __len__(self) -> int:
        return len(self.kinds)
