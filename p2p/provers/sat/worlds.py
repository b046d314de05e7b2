"""The search for a Kripke model of the hypotheses in which the target fails.

A world is a SAT model of the flat clauses. Each implication that is false in it needs a witness: a
world above it where the assumptions hold and the conclusion does not. If the solver shows that
there can be none, the implication follows from the solver's core. That is learnt as a flat clause,
and the search goes back to the lowest world that breaks it. This is the method of Claessen and
Rosén (2015), with the reuse of worlds of Fiorentini's intuitR (2021).

Invariant: a finished world, with all its witnesses, is a true model. No later clause can spoil it.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from p2p.provers.sat import solver as sat
from p2p.provers.sat.clauses import Clause, Implication, Problem, Reason
from p2p.support.limits import Tick


@dataclass(eq=False)
class Candidate:
    """`facts` has the true variables, those of lower worlds first, which keeps cores low too."""

    facts: list[int]
    true: frozenset[int]
    unmet: list[Implication]
    finished_above: list[Candidate]
    witnesses: set[Candidate] = field(default_factory=set)


class WorldSearch:
    def __init__(self, problem: Problem, solver: Any, tick: Tick) -> None:
        self.problem, self.solver, self.tick = problem, solver, tick
        self.finished: list[Candidate] = []
        self.calls = 0

    def _world(self, need: Implication, below: Candidate | None) -> Candidate | None:
        self.calls += 1
        inherited = below.facts if below else []
        if not sat.solve(self.solver, [*need.assumed, -need.conclusion, *inherited], self.tick):
            return None
        true = frozenset([literal for literal in self.solver.get_model() if literal > 0])
        implications = self.problem.implications
        unmet = [
            implication
            for whole in sorted(implications.keys() - true, reverse=True)
            if not true.issuperset((implication := implications[whole]).assumed)
        ]
        facts = inherited + sorted(true - below.true if below else true)
        return Candidate(facts, true, unmet, [w for w in self.finished if true <= w.true])

    def _learn(self, need: Implication) -> frozenset[int]:
        core = frozenset(self.solver.get_core() or ()) - {*need.assumed, -need.conclusion}
        clause = Clause(tuple(sorted(core)), (need.whole,), Reason.LEMMA)
        self.problem.clauses.append(clause)
        self.solver.add_clause(clause.literals())
        return core

    def _next_need(self, world: Candidate) -> Implication | None:
        while world.unmet:
            self.tick()
            need = world.unmet[-1]
            for other in world.finished_above:
                if need.conclusion not in other.true and other.true.issuperset(need.assumed):
                    world.witnesses.add(other)
                    world.unmet.pop()
                    break
            else:
                return need
        return None

    def run(self) -> Candidate | None:
        """The lowest world of a countermodel, or None once the clauses entail the target."""
        path: list[Candidate] = []
        while True:
            need = self._next_need(path[-1]) if path else Implication((), self.problem.target, 0)
            if need is None:
                self.finished.append(world := path.pop())
                if not path:
                    return world
                for lower in path:
                    lower.finished_above.append(world)
            elif found := self._world(need, path[-1] if path else None):
                path.append(found)
            elif not path:
                return None
            else:
                core = self._learn(need)
                while path and core <= path[-1].true:
                    path.pop()
