"""The search for a Kripke model of the hypotheses in which the target fails.

A world is a SAT model of the flat clauses. Each implication that is false in it needs a witness: a
world above it where the assumptions hold and the conclusion does not. If the solver shows that
there can be none, the implication follows from the solver's core. That is learnt as a flat clause,
and the search goes back to the lowest world that breaks it. This is the method of Claessen and
Rosén (2015), with the reuse of worlds of Fiorentini's intuitR (2021).

Invariant: a finished world, with all its witnesses, is a true model. No later clause can spoil it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from p2p.kernel.props import Or
from p2p.provers.sat import entailment
from p2p.provers.sat import solver as sat
from p2p.provers.sat.clauses import Implication, Step
from p2p.provers.sat.forward import Forward
from p2p.support.limits import Tick, ticking

#: The slices after which a question is hard, so that splitting gets turns at it too.
_EASY = 8
#: Whether there is a classical model can be a hard question, and need not be answered.
_CLASSICAL_SLICES = 3


@dataclass(eq=False)
class Candidate:
    """`facts` has the true variables, those of lower worlds first, which keeps cores low too."""

    facts: list[int]
    true: frozenset[int]
    unmet: list[Implication]
    finished_above: list[Candidate]
    witnesses: set[Candidate] = field(default_factory=set)


class WorldSearch:
    """A world has only the variables that decide the others, those of the needs, and disjunctions.

    A lemma that rests on a disjunction stands for one on each side, so leaving those out would
    make some searches exponential.
    """

    def __init__(self, forward: Forward, solver: Any, tick: Tick) -> None:
        self.forward, self.facts, self.solver, self.tick = forward, forward.facts, solver, tick
        self.problem = problem = forward.problem
        self.finished: list[Candidate] = []
        self.calls = 0
        self._kept = {x for f, x in problem.variables.items() if not f.operands or type(f) is Or}
        self._kept.update(problem.functions, problem.implications)
        for assumed, conclusion, _ in problem.implications.values():
            self._kept.update(assumed, [conclusion])
        self._told = 0  # how many of the lemmas the solver has
        #: While this variable is true, an implication is false only where its left side holds.
        self._is_top = len(problem.variables) + 1
        for assumed, _, whole in ticking(problem.implications.values(), tick):
            for variable in assumed:
                solver.add_clause([whole, variable, -self._is_top])

    def classical(self, slices: float = _CLASSICAL_SLICES) -> Candidate | bool | None:
        """A countermodel of one world, False if there is none, or None if that is hard to tell."""
        self.calls += 1
        assumptions = [self._is_top, -self.problem.target]
        return sat.solve(self.solver, assumptions, self.tick, slices) and self._world(None)

    def _above(self, need: Implication, below: Candidate | None) -> Candidate | Step:
        """A witness, or else the lemma that there is none."""
        self.calls += 1
        inherited = below.facts if below else []
        assumptions = [-self._is_top, *need.assumed, -need.conclusion, *inherited]
        answer, turns = sat.solve(self.solver, assumptions, self.tick, _EASY), entailment.turns()
        while answer is None:
            if lemma := entailment.by_cases(self.forward, inherited, need, slices := next(turns)):
                return lemma
            answer = sat.solve(self.solver, assumptions, self.tick, slices)
        if answer:
            return self._world(below)
        core = set(self.solver.get_core() or ()) - {-self._is_top, *need.assumed, -need.conclusion}
        return self.facts.promise(sorted(core), need.whole)

    def _world(self, below: Candidate | None) -> Candidate:
        true = frozenset(self._kept.intersection(self.solver.get_model()))
        implications = self.problem.implications
        unmet = [
            implication
            for whole in sorted(implications.keys() - true, reverse=True)
            if not true.issuperset((implication := implications[whole]).assumed)
        ]
        facts = below.facts + sorted(true - below.true) if below else sorted(true)
        return Candidate(facts, true, unmet, [w for w in self.finished if true <= w.true])

    def _tell_the_solver(self) -> None:
        self.facts.settle()
        for lemma in self.facts.kept[self._told :]:
            if self.facts.proves_an_implication(lemma):
                self.solver.add_clause(lemma.literals())
        self._told = len(self.facts.kept)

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

    def run(self, calls: float = math.inf) -> Candidate | None:
        """The lowest world of a countermodel. None once the target is reached, or `calls` are."""
        path, target = list[Candidate](), self.problem.target
        self._tell_the_solver()
        while not self.facts.reached(target):
            need = self._next_need(path[-1]) if path else Implication((), target, target)
            below = path[-1] if path else None
            if need is None:
                self.finished.append(world := path.pop())
                if not path:
                    return world
                for lower in path:
                    lower.finished_above.append(world)
            elif self.calls >= calls:
                break
            elif isinstance(found := self._above(need, below), Step):
                self._tell_the_solver()
                while path and path[-1].true.issuperset(found.premises):
                    path.pop()
            else:
                path.append(found)
        return None
