"""The search for the proofs that a programmer would write, and for whether there are others.

Invariant: the effort is counted in steps, so the answer does not depend on the machine's speed.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

from p2p.kernel.props import TRUE, And, Prop
from p2p.kernel.terms import Abs, CasePair, CaseSum, Term, Var, children
from p2p.logic.datatypes import type_of
from p2p.logic.formulas import TRUTH
from p2p.provers.sequent.behaviour import Behaviours
from p2p.provers.sequent.calculus import PART, WHOLE, Moves
from p2p.provers.sequent.costs import by_depth
from p2p.provers.sequent.counting import most_proofs
from p2p.provers.sequent.objectives import Distinct, Ranked
from p2p.provers.sequent.search import UNITS, Search
from p2p.provers.sequent.variables import Variables
from p2p.support.limits import Tick, at_most

#: The budgets that are tried for a first proof, and how much deeper better ones are looked for.
_DEPTHS, _DEEPER = (1, 2, 3, 4, 5, 6, 8, 12, 20, 40, 150), 3
#: Steps for counting the proofs.
_COUNTING = 500


class Contender(NamedTuple):
    """A closed proof with names."""

    unused: int
    size: int
    term: Term
    flips: int = 0


def unused_arguments(proof: Term, given: int) -> int:
    """As `Variables` counts them, for an annotated proof that begins with its `given` lambdas."""
    idle: list[bool] = []
    rest, wholes = type_of(proof), list[list[int]]()

    def argument(formula: Prop, counts: bool = True) -> _Parts:
        if isinstance(formula, And):
            return argument(formula.left, counts), argument(formula.right, counts)
        idle.append(counts and formula is not TRUE)
        return len(idle) - 1

    todo: list[tuple[Term, tuple[_Parts, ...], Prop]] = [(proof, (), rest)]
    while todo:
        node, scope, rest = todo.pop()
        match node:
            case Var(index):
                parts = [scope[-1 - index]]
                for part in parts:  # which grows meanwhile
                    if isinstance(part, int):
                        idle[part] = False
                    else:
                        parts += part
            case Abs(body):
                start, (first, result) = len(idle), type_of(node).operands
                inner = [*scope, argument(first, len(scope) >= given)]
                if node.type is rest:
                    wholes.append([place for place in range(start, len(idle)) if idle[place]])
                todo.append((body, tuple(inner), result if node.type is rest else rest))
            case CasePair(Var(index), body) if isinstance(pair := scope[-1 - index], tuple):
                todo.append((body, (*scope, *pair), rest))
            case CasePair(subject, body):
                todo += (
                    (subject, scope, rest),
                    (body, (*scope, *map(argument, type_of(subject).operands)), rest),
                )
            case CaseSum(subject, left, right):
                todo.append((subject, scope, rest))
                for branch, side in zip((left, right), type_of(subject).operands, strict=True):
                    inner = [*scope, argument(side)]
                    if isinstance(subject, Var):  # which in this branch contains the new variable
                        inner[-2 - subject.index] = inner[-2 - subject.index], inner[-1]
                    todo.append((branch, tuple(inner), rest))
            case _:
                todo += ((child, scope, rest) for child in children(node))
    ignored = sum(bool(parts) and all(idle[place] for place in parts) for parts in wholes)
    return PART * sum(idle) + WHOLE * ignored


#: The number of an argument, or a pair of such.
_Parts = int | tuple["_Parts", "_Parts"]


def _best_first(proofs: list[Contender]) -> list[Contender]:
    """By unused arguments and then size. But if another is no worse in both, a proof waits."""
    leaders, rest = list[Contender](), list[Contender]()
    for proof in sorted(proofs, key=itemgetter(0, 1, 3)):
        leads = not leaders or proof[:2] == leaders[-1][:2] or proof.size < leaders[-1].size
        (leaders if leads else rest).append(proof)
    return leaders + rest


class Ranking:
    """`found` has proofs that are certain to differ, best first."""

    def __init__(self, moves: Moves, given: int, tick: Tick) -> None:
        self.moves, self.given, self.tick, self.expansions = moves, given, tick, 0
        self.found: list[Contender] = []
        #: Whether the search came to its end with just one proof.
        self._is_alone = False
        self._digests: dict[int, tuple[int, Term]] = {}  # by `id`, so the term is kept alive

    @cached_property
    def _behaviours(self) -> Behaviours:
        return Behaviours(self.moves.formulas, self.tick)

    @cached_property
    def _most(self) -> float:
        return most_proofs(self.moves.formulas, at_most(_COUNTING, self.tick))

    @property
    def is_whole(self) -> bool:
        """Whether every proof of the goal is the same function as one that was found."""
        return len(self.found) == self._most

    def _digest(self, proof: Contender) -> int:
        if id(proof.term) not in self._digests:
            digest = self._behaviours.of(proof.term, self.moves.formulas.goal)
            self._digests[id(proof.term)] = digest, proof.term
        return self._digests[id(proof.term)][0]

    def add(self, proofs: list[Contender], wanted: int = 1) -> None:
        """Keeps `wanted` proofs and one more, to show that there are more.

        The smallest proof of each function stands for it, so an idle use does not count.
        """
        ordered, kept = _best_first(self.found + proofs), list[Contender]()
        self.found = self.found or ordered[:1]  # in case the time runs out
        for proof in ordered:
            rivals = kept + [other for other in ordered if other.size < proof.size]
            if all(self._digest(other) != self._digest(proof) for other in rivals):
                kept.append(proof)
            if len(kept) > wanted:
                break
        self.found = kept

    def _passes(self, objective: Ranked, steps: int, patience: float) -> Iterator[list[Contender]]:
        """The proofs after each pass that has any. The first has `patience`, the rest `steps`."""
        search = Search(Variables(self.moves, self.given), by_depth, self.tick)
        search.steps, depths, depth, has_more = patience, iter(_DEPTHS), 0, True
        while has_more and (depth := depth + 1 if search.root.found else next(depths, 0)):
            before = search.expansions
            has_more = search.run(objective, depth * UNITS, objective.LARGEST)
            self.expansions += search.expansions - before
            if found := search.root.found:
                self._is_alone = not has_more and search.steps > 0 and len(found) == 1
                if steps:
                    has_more, search.steps, steps = has_more or search.steps <= 0, steps, 0
                yield [Contender(p.unused, p.size, p.term, p.flips) for p in found]

    def find_best(self, steps: int, patience: float) -> None:
        proofs: list[Contender] = []
        width = 16 if TRUTH in self.moves.formulas.kinds else 8  # `Nothing` fits in many places
        try:
            for extra, new in enumerate(self._passes(Ranked(width), steps, patience)):
                proofs = new
                is_good = min(proof.unused for proof in proofs) < PART
                if extra >= _DEEPER or (extra and (is_good or self._most == 1)):
                    break
        finally:
            self.add(proofs)

    def find_others(self, wanted: int, steps: int, patience: float) -> None:
        if self._is_alone or self.is_whole:
            return
        for extra, new in enumerate(
            self._passes(Distinct(self._behaviours, 3 * wanted), steps, patience)
        ):
            self.add(new, wanted)
            if self.is_whole or (len(self.found) > wanted and (wanted == 1 or extra)):
                return
