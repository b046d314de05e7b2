"""The constructors and constants that a term may name, and the nodes that they stand for.

There are two readings. As logic, `Maybe`, `Bool` and longer tuples are the sums and pairs that they
stand for. As Haskell they are data types like any other, and the goal's declarations count.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce

from p2p.kernel.terms import (
    Absurd,
    CasePair,
    CaseSum,
    Construct,
    Left,
    Match,
    Pair,
    Pattern,
    Ref,
    Right,
    Term,
    Unit,
)
from p2p.kernel.theory import LOGIC, Theory, is_tuple, tuple_name
from p2p.logic.inference import owner

#: The constructors of one type, each with its number of fields.
Family = Mapping[str, int]
_SUMS: list[Family] = [{"Left": 1, "Right": 1}, {"Nothing": 0, "Just": 1}, {"False": 0, "True": 0}]
_UNUSED = -1


@dataclass(frozen=True)
class Vocabulary:
    """`selectors` has those of each record constructor. Without lists, `[]` is a hole."""

    theory: Theory = LOGIC
    is_haskell: bool = False
    selectors: Mapping[str, Sequence[str]] = field(default_factory=dict)
    has_lists: bool = False

    def _declared(self, constructor: str) -> Family | None:
        found = self.is_haskell and self.theory.declaration(owner(self.theory, constructor))
        if not found or constructor not in found.constructors:
            return None
        return {name: len(fields) for name, fields in found.constructors.items()}

    def family(self, constructor: str) -> Family | None:
        if is_tuple(constructor):
            return {constructor: len(constructor) - 1}
        sums = (each for each in _SUMS if constructor in each)
        return self._declared(constructor) or next(sums, None)

    def tuple_name(self, size: int) -> str:
        """As logic, a longer one is a pair whose second part has the rest."""
        return tuple_name(size if self.is_haskell else 2)

    def built(self, constructor: str, fields: Sequence[Term]) -> Term:
        if self._declared(constructor):
            return Construct(constructor, tuple(fields))
        if is_tuple(constructor):
            return reduce(lambda rest, first: Pair(first, rest), reversed(fields))
        side = Left if constructor in ("Left", "Nothing", "False") else Right
        return side(fields[0] if fields else Unit())

    def selector(self, name: str) -> Callable[[Term], Term] | None:
        """Only one that cannot fail: its type has no other constructor."""
        for constructor, names in self.selectors.items():
            if name in names and len(self.family(constructor) or ()) == 1:
                arms = {constructor: (range(len(names)), Ref(list(names).index(name)))}
                return partial(self.opened, arms=arms)
        return None

    def empty_case(self, subject: Term) -> Term:
        """Which type it is of, only inference can tell."""
        return Match((), subject, ()) if self.is_haskell else Absurd(subject)

    def opened(self, subject: Term, arms: Mapping[str, tuple[Sequence[int], Term]]) -> Term:
        """Each constructor has the names that it binds, and its body."""
        first, bodies = next(iter(arms)), [body for _, body in arms.values()]
        if self._declared(first):
            patterns = tuple(Pattern(name, len(names)) for name, (names, _) in arms.items())
            bound = tuple(x for names, _ in arms.values() for x in names)
            return Match(patterns, subject, tuple(bodies), names=bound)
        bound = tuple(x for names, _ in arms.values() for x in names or [_UNUSED])
        if is_tuple(first):
            return CasePair(subject, bodies[0], names=bound)
        return CaseSum(subject, bodies[0], bodies[1], names=bound)
