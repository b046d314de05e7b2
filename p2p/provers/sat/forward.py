"""Proving by working forward from the hypotheses, with no SAT solver.

There are three things to do when the facts stop short of the aim.

- *Split* the oldest disjunction that has no true side, and reach the aim in both cases.
- *Probe* a disjunction: what both sides lead to holds, and so does a side whose other is absurd.
- *Introduce* an implication that would help: assume its left side, and aim for its right.

Each success is a lemma, whose premises are just the facts that it used. So a case that does not use
its side spares the other, and facts that were met before need no second search.

Splitting alone decides whether the flat clauses entail the aim. With the others the search is not
complete, since an introduction turns only to what its own assumptions have brought.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from p2p.kernel.props import And, Or
from p2p.provers.sat.clauses import FALSITY, Implication
from p2p.provers.sat.derivations import Derivation, Lemma
from p2p.provers.sat.facts import Facts, Spent
from p2p.support.limits import Recursion, evaluate

#: The work that an introduction or a split counts as, besides its facts.
_OVERHEAD = 4


class Forward:
    """Each search gives what `Facts.reached` does, and leaves what it has concluded as facts."""

    def __init__(self, facts: Facts) -> None:
        self.facts, self.problem = facts, facts.problem
        self._helpers: dict[int, list[Implication]] = {}

    @contextmanager
    def _allowed(self, work: float) -> Iterator[None]:
        self.facts.most_work = self.facts.work + work
        try:
            with suppress(Spent):
                yield
        finally:
            self.facts.most_work = float("inf")

    def prove(self, work: float) -> None:
        """Settle as much as can be towards the problem's target."""
        facts = self.facts
        if not facts.reached(self.problem.target):
            with self._allowed(work):
                evaluate(self._attempt(self.problem.target, 0, 0))
            facts.undo(len(facts.settled))
            facts.settle()

    def by_cases(self, aim: int, work: float) -> int:
        """With no introduction, from all the facts. Gives 0 too if `work` was not enough."""
        mark = len(self.facts.trail)
        with self._allowed(work):
            return self._probe(aim, None, 0) or evaluate(self._split(aim, 0, None))
        self.facts.undo(mark)
        return 0

    def _add(self, lemma: Lemma, aim: int, start: int | None) -> int:
        facts = self.facts
        if start != 0 or len(facts.trail) > len(facts.settled):  # something is assumed
            return facts.conclude(lemma, aim)
        allowed, facts.most_work = facts.most_work, float("inf")  # settling is never cut short
        facts.conclude(lemma, aim)
        facts.settle()
        facts.most_work = allowed
        return facts.reached(aim)

    def _attempt(self, aim: int, start: int, place: int) -> Recursion[int]:
        """From the facts after the first `start`, and the disjunctions after the first `place`."""
        return (
            self._probe(aim, start, place)
            or (yield from self._introduce_all(aim, start))
            or (yield from self._split(aim, place, start, is_fresh=False))
        )

    def _split(
        self, aim: int, place: int, start: int | None, is_fresh: bool = True
    ) -> Recursion[int]:
        """With a `start`, introductions are tried when no disjunction is left, if `is_fresh`."""
        facts = self.facts
        true, disjunctions, cases = facts.true, facts.disjunctions, self.problem.cases
        while True:
            if place == len(disjunctions):
                if start is None or not is_fresh:
                    return 0
                if reached := (yield from self._introduce_all(aim, start)):
                    return reached
                is_fresh = False
                continue
            sides = cases[subject := disjunctions[place]]
            place += 1
            if sides[0] not in true and sides[1] not in true:
                break
        if lemma := facts.recall(aim, subject) or facts.recall(FALSITY, subject):
            return self._add(lemma, aim, start)
        facts.spend(_OVERHEAD)
        mark, found = len(facts.trail), []
        for side in sides:
            reached = facts.assume((side,), aim) or (yield self._split(aim, place, start))
            if not reached:
                facts.undo(mark)
                return 0
            branch, needs = facts.retract(mark, (side,), reached, is_case=True)
            if side not in needs:
                return self._add(self._alone(branch, needs), aim, start)
            found.append((branch, needs))
        return self._add(self._joined(subject, aim, *found), aim, start)

    def _alone(self, branch: Derivation, needs: set[int]) -> Lemma:
        """A case that did not use its side."""
        if len(branch.steps) == 1 and isinstance(only := branch.steps[0], Lemma):
            return only
        branch.assumed = ()
        return self.facts.lemma(needs, branch.result, (branch,))

    def _joined(self, subject: int, aim: int, *cases: tuple[Derivation, set[int]]) -> Lemma:
        (left, needs), (right, others) = cases
        needs.difference_update(left.assumed)
        others.difference_update(right.assumed)
        if len(others) > len(needs):
            needs, others = others, needs
        needs |= others
        if subject in self.facts.settled:
            left.settled = [*left.settled, subject]
        else:
            needs.add(subject)
        conclusion = FALSITY if left.result == right.result == FALSITY else aim
        return self.facts.lemma(needs, conclusion, (left, right), subject)

    def _probe(self, aim: int, start: int | None, place: int) -> int:
        facts = self.facts
        while place < len(facts.disjunctions):
            subject, place = facts.disjunctions[place], place + 1
            for gain in self._gains(self.problem.cases[subject]):
                if gain not in facts.true and (
                    reached := self._add(self._by(subject, gain), aim, start)
                ):
                    return reached
        return 0

    def _gains(self, sides: Sequence[int]) -> list[int]:
        facts, mark, found = self.facts, len(self.facts.trail), []
        if any(side in facts.true for side in sides):
            return []
        for side, other in zip(sides, reversed(sides), strict=True):
            is_absurd = facts.assume((side,), FALSITY)
            found.append(facts.trail[mark:])
            facts.undo(mark)
            if is_absurd:
                return [other]
        return [*filter(set(found[0]).__contains__, found[1])]

    def _by(self, subject: int, gain: int) -> Lemma:
        """A lemma that chains, for what each side is known to lead to."""
        facts, mark = self.facts, len(self.facts.trail)
        cases = [
            facts.retract(mark, (side,), facts.assume((side,), gain))
            for side in self.problem.cases[subject]
        ]
        lemma = self._joined(subject, gain, *cases)
        if type(lemma.premises) is set:
            return lemma
        whole = Derivation((), [lemma], lemma.conclusion)
        return facts.lemma(set(lemma.premises), lemma.conclusion, (whole,))

    def _would_help(self, wanted: int) -> list[Implication]:
        """The implications that `wanted` is made of, by conjunctions and disjunctions."""
        if (found := self._helpers.get(wanted)) is None:
            problem, parts, todo = self.problem, dict[int, None](), [wanted]
            while todo:
                if (part := todo.pop()) not in parts:
                    parts[part] = None
                    if isinstance(formula := problem.formulas[part], (And, Or)):
                        todo += problem.variables[formula.right], problem.variables[formula.left]
                    if not len(parts) % 64:
                        self.facts.spend(64)
            found = [problem.implications[x] for x in parts if x in problem.implications]
            self._helpers[wanted] = found
        return found

    def _introduce_all(self, aim: int, start: int) -> Recursion[int]:
        """For the aim, and then for the arguments of functions, while that brings anything."""
        facts, functions = self.facts, self.problem.functions
        true, before = facts.true, -1
        while before < len(facts.trail):
            before = len(facts.trail)
            facts.spend((before - start) // 8)
            calls = [functions[x] for x in facts.trail[start:] if x in functions]
            for wanted, result in (aim, 0), *calls:
                helpers = () if result in true else self._would_help(wanted)
                for assumed, conclusion, whole in helpers:
                    if whole in true or result in true or wanted in true:
                        facts.spend(1)
                        continue
                    lemma = facts.recall(whole) or (
                        yield self._introduce(assumed, conclusion, whole)
                    )
                    if lemma and (reached := self._add(lemma, aim, start)):
                        return reached
        return 0

    def _introduce(
        self, assumed: Sequence[int], conclusion: int, whole: int
    ) -> Recursion[Lemma | None]:
        facts = self.facts
        mark, place = len(facts.trail), len(facts.disjunctions)
        facts.spend(_OVERHEAD + len(assumed))
        reached = facts.assume(assumed, conclusion) or (
            yield from self._attempt(conclusion, mark, place)
        )
        if not reached:
            facts.undo(mark)
            return None
        branch, needs = facts.retract(mark, assumed, reached)
        needs.difference_update(assumed)
        return facts.lemma(needs, whole, (branch,))
