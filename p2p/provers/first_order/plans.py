"""Which clauses a proof uses, in which order, and where it takes a disjunction apart.

Facts are derived forward. Where that gets stuck, each open disjunction is tried, and the one that
leaves the fewest branches is taken. A `Split` is used again wherever the facts that it needs are
known, as a SAT solver uses a clause that it has learnt.
"""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from p2p.provers.first_order.grounding import FALSITY, Clause
from p2p.support.limits import Recursion, Tick, evaluate


@dataclass(eq=False)
class Split:
    """Proof by cases on a clause's conclusions. It `needs` these variables from around it."""

    clause: int
    branches: list[Plan]
    needs: set[int]
    #: How many splits were finished before it.
    age: int = 0


class Plan(NamedTuple):
    """Each of the `steps` is a clause. They lead to the target, to falsity or to a split."""

    steps: list[int]
    end: int | Split
    needs: set[int]


class Planner:
    """With the clauses that have these `numbers`."""

    def __init__(
        self, clauses: Sequence[Clause], numbers: Iterable[int], target: int, tick: Tick
    ) -> None:
        self._clauses, self._target, self._tick = clauses, target, tick
        #: Each known variable with its clause, in order, and the disjunctions that are known.
        self._known, self._cases = dict[int, int](), list[int]()
        #: Each clause or split waits under one of the variables that it lacks.
        self._waiting = defaultdict[int, list[tuple[set[int], int | Split]]](list)
        self._parts, self._scores = dict[int, Sequence[int]](), defaultdict[int, int](int)
        self._ages = itertools.count()
        for number in numbers:
            (premises, _, conclusions, _), needs = clauses[number], clauses[number].needs
            self._waiting[max(needs, default=0)].append((needs, number))
            self._parts.update({premises[0]: conclusions} if conclusions[1:] else {})

    def chain(self, given: Iterable[int]) -> int | Split | None:
        """Derive all that follows, until the proof can end."""
        known, waiting, new = self._known, self._waiting, [*given]
        known.update(dict.fromkeys(new, -1))
        for x in new:  # which grows meanwhile
            if self._target in known or FALSITY in known:
                return self._target if self._target in known else FALSITY
            found, rules, waiting[x] = None, waiting[x], []
            for rule in rules:
                for lacking in rule[0]:
                    if lacking not in known:
                        waiting[lacking].append(rule)
                        break
                else:
                    waiting[x].append(rule)
                    if isinstance(number := rule[1], Split):
                        found = number
                    elif len(conclusions := self._clauses[number].conclusions) > 1:
                        self._cases.append(number)
                    elif conclusions[0] not in known:
                        known[conclusions[0]] = number
                        new += conclusions
            if found:
                return found
        return None

    def _back_to(self, known: int, cases: int) -> list[tuple[int, int]]:
        del self._cases[cases:]
        return [self._known.popitem() for _ in range(len(self._known) - known)]

    def _left(self, sides: Sequence[int], most: float) -> float:
        """The branches that do not end at once. One in which much follows counts for less."""
        count, before = 0.0, (len(self._known), len(self._cases))
        for x in sides:
            if x in self._known:
                return most
            if not self.chain([x]):
                own = 1 + 0.3 / (len(self._known) - before[0])
                count += self._left(self._parts[x], most - count) if x in self._parts else own
            self._back_to(*before)
            if count >= most:
                break
        return count

    def _chosen(self) -> int:
        best, fewest = -1, 1e9
        for number in sorted(self._cases, key=self._scores.__getitem__, reverse=True):
            if self._known.keys().isdisjoint(sides := self._clauses[number].conclusions):
                left = self._left(sides, fewest)
                if left < fewest or best < 0:
                    best, fewest = number, left
                if fewest < 2:
                    break
        return best

    def _split(self, number: int) -> Recursion[Plan]:
        (subject,), _, sides, _ = self._clauses[number]
        split = Split(number, [], {subject})
        for x in sides:
            plan: Plan = yield self._planned((x,))
            if x not in plan.needs:
                return plan
            split.branches.append(plan)
            split.needs |= plan.needs - {x}
        latest = next(x for x in reversed(self._known) if x in split.needs)
        self._waiting[latest].append((split.needs, split))
        split.age = self._scores[number] = next(self._ages)
        return Plan([], split, split.needs)

    def _planned(self, given: tuple[int, ...]) -> Recursion[Plan]:
        self._tick()
        before = len(self._known), len(self._cases)
        if end := self.chain(given):
            plan = Plan([], end, end.needs if isinstance(end, Split) else {end})
        else:  # a row of disjunctions is taken apart as one
            own = (x for x in self._cases[before[1] :] if self._clauses[x].premises == given)
            plan = yield self._split(next(own, 0) or self._chosen())
        steps, needs = list[int](), set(plan.needs)
        for x, number in self._back_to(*before):
            if number >= 0 and x in needs:
                steps.append(number)
                needs.remove(x)
                needs |= self._clauses[number].needs
        return Plan([*steps[::-1], *plan.steps], plan.end, needs)

    def plan(self, facts: Iterable[int]) -> Plan:
        """The clauses must refute every world that has the facts and lacks the target."""
        return evaluate(self._planned(tuple(facts)))


def repeated(plan: Plan) -> list[Split]:
    """The splits that it uses more than once, each after those that it uses itself."""
    counts, todo = Counter[Split](), [plan]
    while todo:
        if isinstance(end := todo.pop().end, Split):
            counts[end] += 1
            todo += end.branches if counts[end] == 1 else ()
    return sorted((x for x, count in counts.items() if count > 1), key=lambda each: each.age)
