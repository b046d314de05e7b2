"""What is known to hold, closed under the steps and lemmas that have one conclusion.

Facts stand on a trail, each with its reason. To try something, note the trail's length, `assume`
more, and `retract` to that length, which tells how the result came about. The facts that are there
with nothing assumed are *settled*. They are in scope everywhere, so no lemma has them as premises.

Invariant: each lemma that is kept follows from its premises and the facts settled before it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import count, islice
from typing import NamedTuple

from p2p.provers.sat.clauses import DERIVED, FALSITY, UNIT, Problem, Step
from p2p.provers.sat.derivations import Derivation, Lemma, Shelf
from p2p.support.limits import Tick, ticking

#: A lemma with more premises is not kept. Listing them at every level would take quadratic time.
_MOST_PREMISES = 128
_WORK_A_TICK = 200
#: A fact that is assumed and has more uses than this is first tried for the aim alone.
_MANY_USES, _BACKWARD_DEPTH = 200, 4


class Spent(Exception):
    """The work that was allowed is done."""


class Moment(NamedTuple):
    """How many facts were settled, and how many lemmas were kept and promised."""

    settled: int
    kept: int
    promised: int


class Facts:
    def __init__(self, problem: Problem, tick: Tick) -> None:
        self.problem, self._tick = problem, tick
        #: The reason of each fact, or None if it was assumed.
        self.true: dict[int, Step | None] = {}
        self.trail: list[int] = []
        self.settled: dict[int, Step | None] = {}
        #: The facts that are disjunctions, oldest first.
        self.disjunctions: list[int] = []
        #: The steps that have each variable as a premise.
        self.uses: list[list[Step]] = [[] for _ in ticking(problem.formulas, tick)]
        for step in ticking(problem.steps, tick):
            for premise in step.premises:
                self.uses[premise].append(step)
        self.kept: list[Lemma] = []
        #: The lemmas that have no branch yet, each with what was known before it.
        self.promised: list[tuple[Lemma, Moment]] = []
        self._shelves: defaultdict[tuple[int, int], Shelf] = defaultdict(Shelf)
        self._clock, self._fired = count(), 0
        #: About how many facts have been derived, and at how many to raise `Spent`.
        self.work, self.most_work, self._next_tick = 0, float("inf"), 0
        self.assume(problem.hypotheses, problem.target)
        for step in problem.steps:
            if step.reason is UNIT:
                self.conclude(step, problem.target)
        self.settle()

    def spend(self, work: int) -> None:
        self.work += work
        if self.work >= self._next_tick:
            self._next_tick = self.work + _WORK_A_TICK
            self._tick()
            if self.work > self.most_work:
                raise Spent

    def reached(self, aim: int) -> int:
        """`aim` if it holds, or else falsity if that does, or else 0."""
        return aim if aim in self.true else FALSITY if FALSITY in self.true else 0

    def assume(self, variables: Iterable[int], aim: int) -> int:
        """Add these facts and what follows, stopping early once `reached`, which it gives."""
        start = len(self.trail)
        for variable in variables:
            if variable not in self.true:
                self.true[variable] = None
                self.trail.append(variable)
                if len(self.uses[variable]) > _MANY_USES:
                    self._seek(aim, _BACKWARD_DEPTH)
        return self.reached(aim) or self._chain(start, aim)

    @cached_property
    def _makers(self) -> dict[int, list[Step]]:
        makers = defaultdict[int, list[Step]](list)
        for step in self.problem.steps:
            makers[step.conclusion].append(step)
        return makers

    def _seek(self, aim: int, depth: int) -> bool:
        """A few steps backward. In `(a → a ∨ b) ∧ (a → a ∨ c) ∧ …`, chaining finds all."""
        for step in self._makers[aim][:2] if depth and aim not in self.true else ():
            if all(self._seek(premise, depth - 1) for premise in step.premises):
                if aim not in self.true:  # a circle of steps may have brought it meanwhile
                    self.true[aim] = step
                    self.trail.append(aim)
                break
        return aim in self.true

    def conclude(self, step: Step, aim: int) -> int:
        """Like `assume`, for a step whose premises hold."""
        start = len(self.trail)
        if step.conclusion not in self.true:
            self.true[step.conclusion] = step
            self.trail.append(step.conclusion)
        return self.reached(aim) or self._chain(start, aim)

    def _chain(self, start: int, aim: int) -> int:
        true, trail, uses = self.true, self.trail, self.uses
        place, paid = start, start
        while place < len(trail):
            if place - paid > _WORK_A_TICK:
                self.spend(place - paid)
                paid = place
            for step in uses[trail[place]]:
                if (new := step.conclusion) not in true:
                    for premise in step.premises:
                        if premise not in true:
                            break
                    else:
                        true[new] = step
                        trail.append(new)
                        if new == aim or new == FALSITY:  # noqa: SIM109
                            self.spend(len(trail) - paid)
                            return new
            place += 1
        self.disjunctions += filter(self.problem.cases.__contains__, trail[start:])
        self.spend(place - paid + 1)
        return 0

    def undo(self, mark: int) -> None:
        true, disjunctions = self.true, self.disjunctions
        for variable in self.trail[mark:]:
            del true[variable]
        del self.trail[mark:]
        while disjunctions and disjunctions[-1] not in true:
            disjunctions.pop()

    def retract(
        self, mark: int, assumed: Sequence[int], result: int, is_case: bool = False
    ) -> tuple[Derivation, set[int]]:
        """Undo to `mark`. Gives the steps that led to `result`, and the facts that they rest on.

        In a case, wherever one fact is enough for the rest of the steps, they become a lemma. Other
        cases can then join them there.
        """
        true, settled = self.true, self.settled
        steps, shared, needs = list[Step](), list[int](), set[int]()
        (shared.append if result in settled else needs.add)(result)
        for variable in reversed(self.trail[mark:]):
            if variable not in needs or (step := true[variable]) is None:
                continue
            needs.remove(variable)
            steps.append(step)
            if type(premises := step.premises) is not set:
                for premise in premises:
                    (shared.append if premise in settled else needs.add)(premise)
            elif len(premises) > len(needs):  # its only use, so its set can be ours
                premises |= needs
                needs = premises
            else:
                needs |= premises
            if is_case and len(needs) == 1 and (len(steps) > 1 or type(step) is not Lemma):
                tail = Derivation((), steps[::-1], result, shared)
                steps, shared = [self.lemma(needs, result, (tail,))], []
        self.undo(mark)
        steps.reverse()
        return Derivation(assumed, steps, result, shared), needs

    def lemma(
        self,
        premises: set[int],
        conclusion: int,
        branches: tuple[Derivation, ...],
        subject: int = 0,
    ) -> Lemma:
        """It is kept for later, unless it has too many premises."""
        if len(premises) > _MOST_PREMISES:
            return Lemma(premises, conclusion, DERIVED, branches, subject)
        return self.keep(Lemma(tuple(premises), conclusion, DERIVED, branches, subject))

    def promise(self, premises: Iterable[int], conclusion: int) -> Lemma:
        """Keep a lemma that is known to follow, with no branch. Nothing may be assumed now."""
        lemma = Lemma(tuple(premises), conclusion, DERIVED)
        moment = Moment(len(self.settled), len(self.kept), len(self.promised))
        self.promised.append((lemma, moment))
        return self.keep(lemma)

    def keep(self, lemma: Lemma) -> Lemma:
        """Cases are many, so they do not chain: `recall` finds them."""
        lemma.time = len(self.settled), len(self.promised), next(self._clock)
        self.kept.append(lemma)
        if self._is_shelved(lemma):
            self._shelves[lemma.subject, lemma.conclusion].add(lemma)
        if not lemma.subject:
            for premise in lemma.premises:
                self.uses[premise].append(lemma)
        return lemma

    def _is_shelved(self, lemma: Lemma) -> bool:
        return bool(lemma.subject) or lemma.conclusion in self.problem.implications

    def proves_an_implication(self, lemma: Lemma) -> bool:
        """The other lemmas follow from the flat clauses and these."""
        return not lemma.subject and lemma.conclusion in self.problem.implications

    def recall(self, conclusion: int, subject: int = 0) -> Lemma | None:
        """A case, or the lemma of an implication, whose premises hold."""
        shelf = self._shelves.get((subject, conclusion))
        return shelf.find(self.true) if shelf else None

    def settle(self) -> None:
        """With nothing assumed: apply the new lemmas, and take all facts as settled."""
        for lemma in self.kept[self._fired :]:
            self._fired += 1
            if not lemma.subject and all(premise in self.true for premise in lemma.premises):
                self.conclude(lemma, self.problem.target)
        for variable in self.trail[len(self.settled) :]:
            self.settled[variable] = self.true[variable]

    def rewind(self, moment: Moment) -> None:
        """Forget all that came later, so that a promised lemma cannot come to rest on itself."""
        self.undo(moment.settled)
        while len(self.settled) > moment.settled:
            self.settled.popitem()
        del self.promised[moment.promised :]
        for lemma in islice(reversed(self.kept), len(self.kept) - moment.kept):
            if self._is_shelved(lemma):
                self._shelves[lemma.subject, lemma.conclusion].pop()
            if not lemma.subject:
                for premise in lemma.premises:
                    self.uses[premise].pop()
        del self.kept[moment.kept :]
