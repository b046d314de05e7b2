"""Unit propagation that remembers its reasons, which SAT libraries do not give out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable

#: The reason of a literal that was assumed.
ASSUMED = -1


class Propagator:
    """Clauses are numbered as they are added. `reasons` has the true literals, oldest first."""

    def __init__(self) -> None:
        self.clauses: list[list[int] | None] = []  # the first two literals are watched
        self.reasons: dict[int, int] = {}
        self._units: list[int] = []
        self._watches: defaultdict[int, list[int]] = defaultdict(list)

    def add(self, literals: list[int]) -> int:
        """None of the literals may have a value now."""
        number = len(self.clauses)
        self.clauses.append(literals)
        if len(literals) <= 1:
            self._units.append(number)
        else:
            self._watches[literals[0]].append(number)
            self._watches[literals[1]].append(number)
        return number

    def remove(self, number: int) -> None:
        self.clauses[number] = None

    def undo(self, length: int) -> None:
        while len(self.reasons) > length:
            self.reasons.popitem()

    def assume(self, literals: Iterable[int]) -> int | None:
        """Make them true, with all that follows. Gives a clause that is then false, if any is."""
        clauses, reasons, watches = self.clauses, self.reasons, self._watches
        queue = [literal for literal in dict.fromkeys(literals) if literal not in reasons]
        reasons.update(dict.fromkeys(queue, ASSUMED))
        for number in self._units:
            if (clause := clauses[number]) is not None and not (clause and clause[0] in reasons):
                if not clause or -clause[0] in reasons:
                    return number
                reasons[clause[0]] = number
                queue.append(clause[0])
        for true in queue:  # which grows meanwhile
            watching, kept = iter(watches[-true]), list[int]()
            watches[-true] = kept
            for number in watching:
                if (clause := clauses[number]) is None:
                    continue
                if clause[0] == -true:
                    clause[0], clause[1] = clause[1], -true
                if (other := clause[0]) in reasons:
                    kept.append(number)
                    continue
                for place in range(2, len(clause)):
                    if -clause[place] not in reasons:
                        clause[1], clause[place] = clause[place], -true
                        watches[clause[1]].append(number)
                        break
                else:
                    kept.append(number)
                    if -other in reasons:
                        kept += watching
                        return number
                    reasons[other] = number
                    queue.append(other)
        return None

    def causes(self, literals: Iterable[int], known: Container[int] = ()) -> set[int]:
        """These true literals and all that they rest on, not looking behind the `known` ones."""
        found, todo = set(), list(literals)
        while todo:
            if (literal := todo.pop()) not in found:
                found.add(literal)
                if literal not in known and (number := self.reasons[literal]) != ASSUMED:
                    todo += [-other for other in self.clauses[number] or () if other != literal]
        return found
