"""Engine `decide`. What it returns must still pass the kernel or the Kripke checker."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from p2p.kernel.props import Prop
from p2p.kernel.terms import Term, size
from p2p.logic.named import Named, to_term
from p2p.logic.outcome import Search
from p2p.provers.sat import countermodels, simplify
from p2p.provers.sat import solver as sat
from p2p.provers.sat.clauses import Problem
from p2p.provers.sat.proofs import write_proof
from p2p.provers.sat.worlds import Candidate, WorldSearch
from p2p.support.limits import Tick, until

#: A proof of up to this many nodes is put in normal form, unless that makes it many times larger.
_SMALL, _GROWTH = 1500, 6
#: Whether a refuted goal holds classically can be a hard question, and is only a remark.
_CLASSICAL_SLICES = 3


def _tidy(proof: Named, tick: Tick) -> Term:
    proof = simplify.shared(proof, tick)
    term = to_term(proof, tick)
    if (nodes := size(term)) <= _SMALL:
        for _ in range(2):  # dropping an idle case can bring a new redex together
            if (proof := simplify.normal(proof, 4 * _GROWTH * nodes, tick)) is None:
                return term
        if size(flat := to_term(proof, tick)) <= _GROWTH * nodes:
            return flat
    return term


def _classical_world(problem: Problem, solver: Any, tick: Tick) -> Candidate | bool | None:
    """A countermodel of one world, or False if there is none, or None if that is hard to tell."""
    for assumed, _, whole in problem.implications.values():
        for variable in assumed:
            solver.add_clause([whole, variable])
    if not (answer := sat.solve(solver, [-problem.target], tick, _CLASSICAL_SLICES)):
        return answer
    return Candidate([], frozenset(x for x in solver.get_model() if x > 0), [], [])


def decide(goal: Prop, deadline: float) -> Search:
    """`expansions` counts the calls to the SAT solver."""
    search, tick = Search(engine="decide"), until(deadline)
    with suppress(TimeoutError):
        problem = Problem(goal, tick)
        literals = (clause.literals() for clause in problem.clauses)
        with sat.incremental(literals, len(problem.variables), tick) as solver:
            worlds = WorldSearch(problem, solver, tick)
            try:
                root = worlds.run()
            finally:
                search.expansions = worlds.calls
            if root is None:
                search.proof = _tidy(write_proof(problem, tick), tick)
                return search
            # From here on the answer stands, and only gets better while there is time.
            search.model = countermodels.extract(problem, root, tick)
            single = _classical_world(problem, solver, tick) if root.witnesses else root
        if isinstance(single, Candidate):
            search.model, search.classical = countermodels.extract(problem, single, tick), False
        elif single is False:
            search.classical = True
        search.model = countermodels.shrink(goal, search.model, tick)
    return search
