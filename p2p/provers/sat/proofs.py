"""From clauses that entail the target to a term that proves the goal.

Each learnt clause that the proof needs becomes a `let`. Its body is an entailment between
subformulas, which unit propagation finds again, with the SAT solver's steps if it needs cases.

In proving some type T, a true variable is a value of its subformula, and a false one is a function
from its subformula to T. A false clause then gives T, so no classical reasoning is needed.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from p2p.kernel.terms import (
    Absurd,
    App,
    CasePair,
    CaseSum,
    Left,
    Let,
    Pair,
    Ref,
    Right,
    Term,
    Unit,
)
from p2p.logic.variables import abstracted, applied
from p2p.provers.sat import solver as sat
from p2p.provers.sat.clauses import Clause, Problem, Reason
from p2p.provers.sat.propagation import ASSUMED, Propagator
from p2p.support.limits import Tick

#: The variable of the term that stands for each true literal.
_Names = dict[int, int]


class _Writer:
    def __init__(self, problem: Problem, tick: Tick) -> None:
        self.problem, self.tick, self.fresh = problem, tick, count()
        self.clauses = list(problem.clauses)
        self.propagator = Propagator()
        for clause in self.clauses:
            tick()
            self.propagator.add(clause.literals())
        self.hypotheses = [next(self.fresh) for _ in problem.hypotheses]  # the first clauses
        self.lemmas: dict[int, int] = {}  # by clause, for those that are used
        self.target = problem.target

    def _lemma(self, number: int) -> Term:
        return Ref(self.lemmas.setdefault(number, next(self.fresh)))

    def _conclusion(self, number: int, names: _Names) -> Term:
        """For a clause with one conclusion, and true premises."""
        clause = self.clauses[number]
        values = [Ref(names[premise]) for premise in clause.premises]
        match clause.reason:
            case Reason.HYPOTHESIS:
                return Ref(self.hypotheses[number])
            case Reason.APPLY:
                return App(*values)
            case Reason.PAIR:
                return Pair(*values)
            case Reason.FIRST | Reason.SECOND:
                x, y = next(self.fresh), next(self.fresh)
                return CasePair(
                    values[0], Ref(x if clause.reason is Reason.FIRST else y), names=(x, y)
                )
            case Reason.LEFT | Reason.RIGHT:
                return (Left if clause.reason is Reason.LEFT else Right)(values[0])
            case Reason.CONSTANT:
                ignored = self.problem.implications[clause.conclusions[0]].assumed
                return abstracted([next(self.fresh) for _ in ignored], values[0])
            case Reason.UNIT:
                return Unit()
        return applied(self._lemma(number), values)

    def _finish(self, variable: int, value: Term, names: _Names) -> Term:
        return value if variable == self.target else App(Ref(names[-variable]), value)

    def _contradiction(self, number: int, names: _Names) -> Term:
        """T, from a clause that is false."""
        clause = self.clauses[number]
        if clause.reason is Reason.STEP:
            return applied(self._lemma(number), [Ref(names[-x]) for x in clause.literals()])
        if clause.reason is Reason.ABSURD:
            return Absurd(Ref(names[clause.premises[0]]))
        if clause.reason is Reason.CASES:
            (a, b), x, y = clause.conclusions, next(self.fresh), next(self.fresh)
            left, right = self._finish(a, Ref(x), names), self._finish(b, Ref(y), names)
            return CaseSum(Ref(names[clause.premises[0]]), left, right, names=(x, y))
        return self._finish(clause.conclusions[0], self._conclusion(number, names), names)

    def _with_literals(self, literals: list[int], names: _Names, body: Term) -> Term:
        """Bind the names of propagated `literals`, which are in trail order, around `body`."""
        reasons, parts = self.propagator.reasons, dict[int, dict[object, int]]()
        for literal in literals:  # a pair is taken apart once, where its first part is needed
            clause = self.clauses[reasons[literal]]
            if literal > 0 and clause.reason in (Reason.FIRST, Reason.SECOND):
                parts.setdefault(clause.premises[0], {"first use": literal})[clause.reason] = (
                    literal
                )
        for literal in reversed(literals):
            self.tick()
            number = reasons[literal]
            clause, name = self.clauses[number], names[literal]
            if literal < 0 or clause.reason in (Reason.CASES, Reason.STEP):
                names[-literal] = other = next(self.fresh)
                clash = self._contradiction(number, names)
                del names[-literal]
                if literal < 0:
                    body = Let(abstracted([other], clash), body, names=(name,))
                else:
                    body = Let(abstracted([name], body), clash, names=(other,))
            elif clause.reason not in (Reason.FIRST, Reason.SECOND):
                body = Let(self._conclusion(number, names), body, names=(name,))
            elif (uses := parts[clause.premises[0]])["first use"] == literal:
                x, y = (
                    names[uses[side]] if side in uses else next(self.fresh)
                    for side in (Reason.FIRST, Reason.SECOND)
                )
                body = CasePair(Ref(names[clause.premises[0]]), body, names=(x, y))
        return body

    def _name(self, needed: set[int], names: _Names, start: int = 0) -> list[int]:
        """Name the `needed` literals. Gives those propagated after the first `start`, in order."""
        for literal in needed - names.keys():
            names[literal] = next(self.fresh)
        trail = list(self.propagator.reasons.items())[start:]
        return [literal for literal, reason in trail if literal in needed and reason != ASSUMED]

    def _falsifiers(self, number: int) -> list[int]:
        return [-literal for literal in self.clauses[number].literals()]

    def _by_cases(self, names: _Names, needed: set[int]) -> Term:
        """T, by the solver's steps. Adds to `needed` the literals known by now that it uses."""
        propagator, known = self.propagator, set(self.propagator.reasons)

        def open_part(literals: Sequence[int]) -> list[int] | None:
            return [x for x in literals if -x not in known] if known.isdisjoint(literals) else None

        rest = [part for clause in propagator.clauses if clause and (part := open_part(clause))]
        steps = []
        for literals in sat.refutation(rest, self.tick):
            self.tick()
            if literals:
                steps.append(propagator.add(literals))
                sides = tuple(-x for x in literals if x < 0), tuple(x for x in literals if x > 0)
                self.clauses.append(Clause(*sides, Reason.STEP))
        names.update({literal: next(self.fresh) for literal in known - names.keys()})

        def derive(assumed: list[int]) -> Term:
            conflict = propagator.assume(assumed)
            assert conflict is not None, "a step of the solver's does not follow by propagation"
            causes = propagator.causes(self._falsifiers(conflict), known)
            needed.update(causes & known)
            own = self._name(causes.union(assumed), names, len(known))
            term = self._with_literals(own, names, self._contradiction(conflict, names))
            term = abstracted([names[literal] for literal in assumed], term)
            for literal in causes.union(assumed) - known:
                del names[literal]
            propagator.undo(len(known))
            return term

        body = derive([])
        for number in reversed(steps):
            propagator.remove(number)
            if number in self.lemmas:
                body = Let(derive(self._falsifiers(number)), body, names=(self.lemmas[number],))
        return body

    def _entailment(self, assumed: Sequence[int], target: int) -> Term:
        """A function from `assumed` to `target`."""
        binders = [next(self.fresh) for _ in assumed]
        names, self.target = dict(zip(assumed, binders, strict=True)), target
        if target in names:
            return abstracted(binders, Ref(names[target]))
        needed: set[int] = set()
        conflict = self.propagator.assume([*assumed, -target])
        if conflict is None:
            body = self._by_cases(names, needed)
        else:
            needed.update(self._falsifiers(conflict))
        literals = self._name(self.propagator.causes(needed), names)
        if conflict is not None:
            body = self._contradiction(conflict, names)
        body = self._with_literals(literals, names, body)
        self.propagator.undo(0)
        return abstracted(binders, body)

    def write(self) -> Term:
        body = self._entailment((), self.problem.target)
        for number, clause in reversed(list(enumerate(self.problem.clauses))):
            if clause.reason is Reason.LEMMA:
                self.propagator.remove(number)
                if number in self.lemmas:
                    assumed, conclusion, _ = self.problem.implications[clause.conclusions[0]]
                    value = self._entailment([*clause.premises, *assumed], conclusion)
                    body = Let(value, body, names=(self.lemmas[number],))
        return abstracted(self.hypotheses, body)


def write_proof(problem: Problem, tick: Tick) -> Term:
    return _Writer(problem, tick).write()
