"""Engine `decide`. What it returns must still pass the kernel or the Kripke checker.

It looks for a countermodel of one world, and then for one of a few. Next it works forward for a
while, which finds most proofs. Last comes the whole search for worlds, which is complete.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from p2p.kernel.kripke import Countermodel, fits_a_table
from p2p.kernel.props import Prop, negation
from p2p.kernel.terms import Term
from p2p.logic.outcome import Outcome
from p2p.provers.sat import countermodels, entailment, simplify
from p2p.provers.sat import solver as sat
from p2p.provers.sat.clauses import Problem
from p2p.provers.sat.facts import Facts
from p2p.provers.sat.forward import Forward
from p2p.provers.sat.proofs import write_proof
from p2p.provers.sat.worlds import Candidate, WorldSearch
from p2p.support.limits import Tick, at_most, until, without_collector

#: That a refuted goal holds classically is only a remark. If the truth table is too large to
#: confirm it, a proof has so many ticks to be found, and to be written.
_CLASSICAL_STEPS, _WRITING_STEPS = 2000, 20_000
#: The work of going forward, for each variable, and the solver's calls before it begins.
_FORWARD, _FIRST_CALLS = 20, 5


@contextmanager
def _searching(goal: Prop, tick: Tick) -> Iterator[WorldSearch]:
    problem = Problem(goal, tick)
    with sat.incremental(problem.literals(), tick) as solver:
        yield WorldSearch(Forward(Facts(problem, tick)), solver, tick)


def _countermodel(worlds: WorldSearch) -> Candidate | None:
    """Or None, once the target is reached."""
    if root := worlds.run(_FIRST_CALLS):
        return root
    worlds.forward.prove(_FORWARD * len(worlds.problem.variables))
    return worlds.run()


def _proof(worlds: WorldSearch, tick: Tick) -> Term:
    derive = partial(entailment.derive, worlds.forward, worlds.tick)
    return write_proof(worlds.facts, derive, tick)


def _double_negation(goal: Prop, tick: Tick) -> Term | None:
    """By Glivenko's theorem, ¬¬A has a proof just if A holds classically."""
    with _searching(negation(negation(goal)), at_most(_CLASSICAL_STEPS, tick)) as worlds:
        return None if _countermodel(worlds) else _proof(worlds, at_most(_WRITING_STEPS, tick))


def falsifying(goal: Prop, tick: Tick) -> Countermodel | None:
    """A countermodel of one world, or None if the goal holds classically."""
    with _searching(goal, tick) as worlds:
        single = worlds.classical(math.inf)
    if not isinstance(single, Candidate):
        return None
    return countermodels.extract(worlds.problem, single, tick)


def decide(goal: Prop, deadline: float) -> Outcome:
    """`expansions` counts the calls to the SAT solver."""
    outcome, tick = Outcome(engine="decide"), until(deadline)
    with without_collector(), suppress(TimeoutError):
        with _searching(goal, tick) as worlds:
            try:
                single = worlds.classical()
                root = single if isinstance(single, Candidate) else _countermodel(worlds)
            finally:
                outcome = replace(outcome, expansions=worlds.calls)
        if root is None:
            return replace(outcome, proofs=(simplify.tidy(_proof(worlds, tick), tick),))
        # From here on the answer stands, and only gets better while there is time.
        model = countermodels.extract(worlds.problem, root, tick)
        outcome = replace(outcome, countermodel=model)
        outcome = replace(outcome, countermodel=countermodels.shrink(goal, model, tick))
        if single is False and not fits_a_table(goal):
            outcome = replace(outcome, double_negation=_double_negation(goal, tick))
    return replace(outcome, ran_out=outcome.countermodel is None)
