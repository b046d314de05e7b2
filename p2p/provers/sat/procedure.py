"""Engine `decide`. What it returns must still pass the kernel or the Kripke checker."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from p2p.kernel.kripke import Countermodel, fits_a_table
from p2p.kernel.props import Prop, negation
from p2p.kernel.terms import Term
from p2p.logic.outcome import Outcome
from p2p.provers.sat import countermodels, simplify
from p2p.provers.sat import solver as sat
from p2p.provers.sat.clauses import Problem
from p2p.provers.sat.proofs import write_proof
from p2p.provers.sat.worlds import Candidate, WorldSearch
from p2p.support.limits import Tick, at_most, until

#: Whether a refuted goal holds classically can be a hard question, and is only a remark. The solver
#: has so many slices to tell. If the truth table is too large to confirm it, a proof has so many
#: steps.
_CLASSICAL_SLICES, _CLASSICAL_STEPS = 3, 5000


def _classical_world(
    problem: Problem, solver: Any, tick: Tick, slices: float = _CLASSICAL_SLICES
) -> Candidate | bool | None:
    """A countermodel of one world, or False if there is none, or None if that is hard to tell."""
    for assumed, _, whole in problem.implications.values():
        for variable in assumed:
            solver.add_clause([whole, variable])
    if not (answer := sat.solve(solver, [-problem.target], tick, slices)):
        return answer
    return Candidate([], frozenset(x for x in solver.get_model() if x > 0), [], [])


@contextmanager
def _searching(goal: Prop, tick: Tick) -> Iterator[WorldSearch]:
    problem = Problem(goal, tick)
    literals = (clause.literals() for clause in problem.clauses)
    with sat.incremental(literals, len(problem.variables), tick) as solver:
        yield WorldSearch(problem, solver, tick)


def _double_negation(goal: Prop, tick: Tick) -> Term | None:
    """By Glivenko's theorem, ¬¬A has a proof just if A holds classically."""
    with _searching(negation(negation(goal)), tick := at_most(_CLASSICAL_STEPS, tick)) as worlds:
        return None if worlds.run() else write_proof(worlds.problem, tick)


def falsifying(goal: Prop, tick: Tick) -> Countermodel | None:
    """A countermodel of one world, or None if the goal holds classically."""
    with _searching(goal, tick) as worlds:
        single = _classical_world(worlds.problem, worlds.solver, tick, math.inf)
    if not isinstance(single, Candidate):
        return None
    return countermodels.extract(worlds.problem, single, tick)


def decide(goal: Prop, deadline: float) -> Outcome:
    """`expansions` counts the calls to the SAT solver."""
    outcome, tick = Outcome(engine="decide"), until(deadline)
    with suppress(TimeoutError):
        with _searching(goal, tick) as worlds:
            try:
                root, problem = worlds.run(), worlds.problem
            finally:
                outcome = replace(outcome, expansions=worlds.calls)
            if root is None:
                return replace(outcome, proofs=(simplify.tidy(write_proof(problem, tick), tick),))
            # From here on the answer stands, and only gets better while there is time.
            model = countermodels.extract(problem, root, tick)
            outcome = replace(outcome, countermodel=model)
            single = _classical_world(problem, worlds.solver, tick) if root.witnesses else root
        if isinstance(single, Candidate):
            model = countermodels.extract(problem, single, tick)
        outcome = replace(outcome, countermodel=countermodels.shrink(goal, model, tick))
        if single is False and not fits_a_table(goal):
            outcome = replace(outcome, double_negation=_double_negation(goal, tick))
    return outcome
