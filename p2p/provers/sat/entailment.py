"""Showing how the flat clauses entail an aim, by two methods that take turns.

Splitting remembers cases by the facts that they use, and a SAT solver learns clauses. Each takes
exponential time on some problems that are easy for the other, so each turn is twice as long.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count

from p2p.provers.sat.clauses import DERIVED, Implication
from p2p.provers.sat.derivations import Derivation, Lemma
from p2p.provers.sat.forward import Forward
from p2p.provers.sat.resolution import Resolution
from p2p.support.limits import Tick


def _work(forward: Forward, slices: int) -> int:
    """What splitting gets for so many slices of the solver's."""
    return slices * (10_000 + 20 * len(forward.problem.variables))


def turns() -> Iterator[int]:
    """The solver's slices in each."""
    return (2**turn for turn in count())


def by_cases(
    forward: Forward, known: Iterable[int], need: Implication, slices: int
) -> Lemma | None:
    """One turn of splitting. The lemma's premises are among `known`."""
    facts, mark = forward.facts, len(forward.facts.trail)
    reached = facts.assume([*need.assumed, *known], need.conclusion) or forward.by_cases(
        need.conclusion, _work(forward, slices)
    )
    if not reached:
        facts.undo(mark)
        return None
    branch, needs = facts.retract(mark, need.assumed, reached)
    return facts.keep(Lemma(tuple(needs.difference(need.assumed)), need.whole, DERIVED, (branch,)))


def derive(forward: Forward, tick: Tick, lemma: Lemma) -> Derivation:
    """The branch of a promised lemma."""
    facts, whole = forward.facts, lemma.conclusion
    assumed, aim, _ = facts.problem.implications.get(whole) or ((), whole, whole)
    mark, resolution = len(facts.trail), None
    reached = facts.assume([*assumed, *lemma.premises], aim)
    for slices in turns():
        if reached := reached or forward.by_cases(aim, _work(forward, slices)):
            break
        resolution = resolution or Resolution(facts, aim, tick)
        if found := resolution.lemma(slices):
            reached = facts.conclude(found, aim)
    return facts.retract(mark, assumed, reached)[0]
