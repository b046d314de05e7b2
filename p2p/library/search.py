"""Programs of each type and price, built from cheaper ones, with one of each behaviour kept.

Parts that give the same results on the samples count as one (observational equivalence:
Albarghouthi, Gulwani and Kincaid, 2013). So `reverse (reverse xs)` is dropped, and with it every
program that it would be a part of. The backward search of `p2p/provers/` cannot do that, since
it has no whole part to run until it is done.

Invariant: the effort is counted in steps, so the programs do not depend on the machine's speed.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import NamedTuple

from p2p.kernel.props import Implies, Prop
from p2p.library.grammar import Grammar, Slot
from p2p.library.prices import OPERATOR
from p2p.library.runner import FAILS, Runner
from p2p.support.limits import until

#: A part that uses no input and costs less than this is a bare constant.
_CONSTANT = 4
#: Memory: the candidates of one type and price that are tried.
_MOST = 200_000
#: To begin on a type and a price takes about as long as so many candidates.
_STEPS_TO_BEGIN = 15


class OutOfSteps(Exception):
    """The search may go on if it is given more."""


class Group(NamedTuple):
    """Programs of one type that have the same price and use the same inputs."""

    price: int
    uses: int
    codes: list[str]


class Search:
    """`steps` counts the candidates that were run, and the productions that were tried."""

    def __init__(self, grammar: Grammar, runner: Runner, deadline: float) -> None:
        self._runner, self._deadline, self._none_below = runner, deadline, dict[Slot, int]()
        self._productions = cache(partial(grammar.productions, cheapest=self._cheapest))
        self._tick, self.steps, self.most_steps, self.candidates = until(deadline), 0, 0, 0
        self._groups: dict[tuple[Prop, int, int], list[Group]] = {}
        self._cheap: dict[tuple[Slot, int], list[Group]] = {}
        #: For each type: the cheapest program with each behaviour, and that of each program.
        self._best = defaultdict[Prop, dict[str, tuple[int, str]]](dict)
        self.behaviours = defaultdict[Prop, dict[str, str]](dict)

    def programs(self, prop: Prop, price: int, needed: int) -> list[Group]:
        """Those of exactly this price that use all the `needed` inputs."""
        if (key := (prop, price, needed)) not in self._groups:
            can_pay = price >= max(1, needed.bit_count())
            self._groups[key] = self._distinct(prop, price, self._built(*key)) if can_pay else []
        return self._groups[key]

    def _for(self, slot: Slot, price: int, needed: int) -> list[Group]:
        found = self.programs(slot.type, price, needed)
        if type(slot.type) is Implies and type(slot.type.right) is Implies:
            closed = (x for x in self.programs(slot.type, price - OPERATOR, needed) if not x.uses)
            return [x for x in found if x.uses] + [x._replace(price=price) for x in closed]
        return [x for x in found if x.uses] if slot.consumed and price < _CONSTANT else found

    def _cheapest(self, slot: Slot, limit: int) -> int:
        price = self._none_below.get(slot, 1)
        while price <= limit and not self._for(slot, price, 0):
            self._none_below[slot] = price = price + 1
        return price

    def _up_to(self, slot: Slot, price: int) -> list[Group]:
        if (found := self._cheap.get((slot, price))) is None:
            found = self._up_to(slot, price - 1) + self._for(slot, price, 0) if price > 0 else []
            self._cheap[slot, price] = found
        return found

    def _ways(self, slots: Sequence[Slot], price: int, needed: int) -> Iterator[Sequence[Group]]:
        """The dearest argument is built last, when it is known which inputs it must use."""
        if len(slots) == 1:
            yield from zip(self._for(slots[0], price, needed))
            return
        for place, dearest in enumerate(slots):
            most, lists = (price - len(slots) + 2) // 2, []
            for other in reversed(range(len(slots))):  # data come last, and are likelier to fail
                if other != place:
                    lists.append(self._up_to(slots[other], most))
                    if not lists[-1]:
                        break
            for others in product(*lists[::-1]):
                left, rest = price, needed
                for group in others:
                    left, rest = left - group.price, rest & ~group.uses
                if all(x.price + (at < place) <= left for at, x in enumerate(others)):
                    for group in self._for(dearest, left, rest):
                        yield *others[:place], group, *others[place:]

    def _built(self, prop: Prop, price: int, needed: int) -> dict[str, int]:
        """Each candidate, with the inputs that it uses."""
        self._tick()
        if self.steps > self.most_steps:
            raise OutOfSteps
        found: dict[str, int] = {}
        productions = self._productions(prop, price)
        self.steps += _STEPS_TO_BEGIN + len(productions)
        for code, cost, slots, uses in productions:
            left, rest = price - cost, needed & ~uses
            if not slots:
                found |= {code: uses} if not left and not rest else {}
            elif left >= max(len(slots), rest.bit_count()):
                for groups in self._ways(slots, left, rest):
                    used = uses
                    for group in groups:
                        used |= group.uses
                    parts = product((code,), *(group.codes for group in groups))
                    found.update(dict.fromkeys(map("".join, parts), used))
                    if len(found) > _MOST:
                        return found
        return found

    def _distinct(self, prop: Prop, price: int, candidates: dict[str, int]) -> list[Group]:
        known, best = self.behaviours[prop], self._best[prop]
        if new := [code for code in candidates if code not in known]:
            self.steps, self.candidates = self.steps + len(new), self.candidates + len(new)
            known.update(zip(new, self._runner.behaviours(prop, new, self._deadline), strict=True))
        kept = defaultdict[int, list[str]](list)
        for code, uses in candidates.items():
            if (seen := known[code]) != FAILS:
                if seen not in best or price < best[seen][0]:
                    best[seen] = price, code
                if best[seen] == (price, code):
                    kept[uses].append(code)
        return [Group(price, uses, codes) for uses, codes in kept.items()]
