"""A lemma from the SAT solver's own proof, for entailments that splitting does not show in time.

The solver's steps (DRUP) are clauses that each follow by unit propagation, so they speak of false
variables too. In proving some aim T, a false variable is a function from its subformula to T. A
false clause then gives T, so no classical reasoning is needed.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from p2p.kernel.props import implying
from p2p.provers.sat import solver as sat
from p2p.provers.sat.clauses import APPLY, DERIVED, FALSITY, Step
from p2p.provers.sat.derivations import Derivation, Lemma
from p2p.provers.sat.facts import Facts
from p2p.provers.sat.propagation import ASSUMED, Propagator
from p2p.support.limits import Tick, ticking


class Resolution:
    """The clauses that the facts leave open, given that the aim is false."""

    def __init__(self, facts: Facts, aim: int, tick: Tick) -> None:
        self._facts, self._aim, self._tick = facts, aim, tick
        self._problem = problem = facts.problem
        #: Each clause is a step, a disjunction's variable, or one of the solver's steps.
        self._sources: list[Step | int | list[int]] = []
        self.clauses: list[list[int]] = []
        for step in ticking(
            [*problem.steps, *filter(facts.proves_an_implication, facts.kept)], tick
        ):
            self._add(step, step.premises, (step.conclusion,))
        for subject, sides in ticking(problem.cases.items(), tick):
            self._add(subject, (subject,), sides)
        self._propagator = Propagator()
        self._values: dict[int, int] = {}  # the variable of each false one's function
        self._proved: dict[int, int] = {}  # the variable of each of the solver's steps that is used
        self._known: set[int] = set()  # the facts that are used

    def _add(self, source: Step | int, premises: Collection[int], sides: Sequence[int]) -> None:
        true, false = self._facts.true, (self._aim, FALSITY)
        if not any(x in true or x in premises for x in sides) and not any(
            x in premises for x in false
        ):
            literals = [x for x in sides if x not in false] + [
                -x for x in premises if x not in true
            ]
            self._sources.append(source)
            self.clauses.append([*dict.fromkeys(literals)])

    def _value(self, literal: int) -> int:
        if literal < 0 and literal not in self._values:
            self._values[literal] = self._function([-literal])
        return self._values.get(literal, literal)

    def _function(self, assumed: Sequence[int]) -> int:
        formulas = self._problem.formulas
        return self._problem.fresh(implying([formulas[x] for x in assumed], formulas[self._aim]))

    def _finished(self, assumed: Sequence[int], steps: list[Step], variable: int) -> Derivation:
        """From a variable that is true, though it is false."""
        if variable in (self._aim, FALSITY):
            return Derivation(assumed, steps, variable)
        last = Step((self._value(-variable), variable), self._aim, APPLY)
        return Derivation(assumed, [*steps, last], self._aim)

    def _clash(self, number: int, assumed: Sequence[int] = ()) -> Derivation:
        """From a clause that is false."""
        source = self._sources[number]
        if isinstance(source, Step):
            self._known.update(x for x in source.premises if x in self._facts.true)
            return self._finished(assumed, [source], source.conclusion)
        if isinstance(source, list):
            arguments = [self._value(-literal) for literal in source]
            if number not in self._proved:
                self._proved[number] = self._function(arguments)
            step = Step((self._proved[number], *arguments), self._aim, APPLY)
        else:
            self._known.update({source} & self._facts.true.keys())
            branches = tuple(self._finished((x,), [], x) for x in self._problem.cases[source])
            premises = source, *(self._value(-x.assumed[0]) for x in branches if x.steps)
            step = Lemma(premises, self._aim, DERIVED, branches, source)
        return Derivation(assumed, [step], self._aim)

    def _derive(self, assumed: list[int]) -> Derivation:
        """It is put together from its end."""
        propagator = self._propagator
        conflict = propagator.assume(assumed)
        assert conflict is not None, "a step of the solver's does not follow by propagation"
        causes = propagator.causes(-literal for literal in propagator.clauses[conflict] or ())
        rest = self._clash(conflict)
        rest.steps.reverse()
        for literal, number in reversed(propagator.reasons.items()):
            if literal not in causes or number == ASSUMED:
                continue
            self._tick()
            if literal < 0:
                branch = self._clash(number, (-literal,))
                rest.steps.append(Lemma(set(), self._value(literal), DERIVED, (branch,)))
            elif isinstance(source := self._sources[number], Step):
                self._known.update(x for x in source.premises if x in self._facts.true)
                rest.steps.append(source)
            else:  # all that follows becomes the function that makes this literal false
                branch = Derivation((literal,), rest.steps[::-1], rest.result)
                rest = self._clash(number)
                rest.steps.append(Lemma(set(), self._value(-literal), DERIVED, (branch,)))
        propagator.undo(0)
        return Derivation([*map(self._value, assumed)], rest.steps[::-1], rest.result)

    def lemma(self, slices: float) -> Lemma | None:
        """One that concludes the aim, or None if the solver needs more `slices`."""
        if (learnt := sat.refutation(self.clauses, self._tick, slices)) is None:
            return None
        self._sources += learnt
        for literals in ticking([*self.clauses, *learnt], self._tick):
            self._propagator.add(list(literals))
        body, functions = self._derive([]), list[Step]()
        for number in reversed(range(len(self.clauses), len(self._sources))):
            self._propagator.remove(number)
            if number in self._proved:
                branch = self._derive([-x for x in learnt[number - len(self.clauses)]])
                functions.append(Lemma(set(), self._proved[number], DERIVED, (branch,)))
        settled = self._facts.settled.keys() & self._known
        whole = Derivation((), functions[::-1] + body.steps, body.result, [*settled])
        return Lemma(self._known - settled, body.result, DERIVED, (whole,))
