"""Depth-first search for a normal proof, deepened by what the guide says each move costs.

A pass tries every path of moves whose costs fit its budget. A sequent that is met again on its own
path is a loop, and fails. A proof is kept with the hypotheses that it uses, and serves wherever
those are in scope. After the first proof, a few more passes look for a smaller one.

Invariant: sequents that may soon be needed are scored in the same call as one that is needed now,
and that changes only the time. The same sequents are expanded in the same order without it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

from p2p.logic.formulas import AND, FALSITY, TRUTH, members
from p2p.provers.sequent.moves import Choice, Move, Moves
from p2p.support.limits import Tick, deep_recursion, no_limit

#: For each choice, the cost of each of its moves in nats. An infinite one is never tried.
Costs = Callable[[Sequence[Choice]], Sequence[Sequence[float]]]

#: Costs are rounded to this part of a nat, which bounds how often a pass revisits a sequent.
_UNITS = 4
#: Memory: the search gives up when it has seen this many sequents.
_MOST_SEQUENTS = 1_000_000


def uniform_costs(choices: Sequence[Choice]) -> list[list[float]]:
    """No network: no move is behind any other, so the search is plain depth-first."""
    return [[0.0] * len(moves) for _, _, moves in choices]


class Proof(NamedTuple):
    """With no move, the goal is a hypothesis, or is truth, or falsity is a hypothesis."""

    size: int
    uses: int
    goal: int
    move: Move | None = None
    premises: tuple[Proof, ...] = ()


@dataclass(slots=True, eq=False)
class Sequent:
    context: int
    goal: int
    proof: Proof | None
    moves: list[Move] | None = None
    #: The moves with their costs, cheapest first.
    options: list[tuple[int, Move]] | None = None
    expanded: bool = False
    #: What it was last tried with in this pass.
    budget: int = -1
    room: float = 0.0
    #: While it is on the path: the option being tried, and whether a loop has come back to it.
    active: int | None = None
    looped: bool = False


class SequentSearch:
    """`batch` is the most sequents in one call of `costs`."""

    def __init__(self, moves: Moves, costs: Costs, batch: int = 1, tick: Tick = no_limit) -> None:
        self.moves, self.formulas = moves, moves.formulas
        self.costs, self.batch, self.tick = costs, batch, tick
        self.sequents: dict[tuple[int, int], Sequent] = {}
        self.expansions = 0
        self._proofs: dict[int, list[Proof]] = {}
        self._falsity = sum(1 << n for n, kind in enumerate(self.formulas.kinds) if kind == FALSITY)
        self._path: list[tuple[Sequent, int]] = []
        self._tried: list[Sequent] = []
        self._limit, self._visits, self._shortening, self._cut = math.inf, math.inf, False, False
        self.root = self.sequent(0, self.formulas.goal)

    def sequent(self, context: int, goal: int) -> Sequent:
        if (found := self.sequents.get((context, goal))) is None:
            proof = None
            if self.formulas.kinds[goal] == TRUTH:
                proof = Proof(1, 0, goal)
            elif context >> goal & 1:
                proof = Proof(1, 1 << goal, goal)
            elif context & self._falsity:
                proof = Proof(2, self._falsity, goal)
            found = self.sequents[context, goal] = Sequent(context, goal, proof)
        return found

    def premises(self, sequent: Sequent, move: Move) -> Iterator[Sequent]:
        for gain, goal in move.premises:
            yield self.sequent(sequent.context | gain, sequent.goal if goal is None else goal)

    def prove(self, expansions: float = math.inf) -> Proof | None:
        """The first proof within so many expansions. Raises what `tick` raises."""
        self._limit, self._shortening, budget, step = expansions, False, _UNITS, _UNITS // 2
        while True:
            before = self.expansions
            self._pass(budget)
            if self.root.proof or not self._cut or not self._may_expand():
                return self.root.proof
            # Passes should grow geometrically, so that going over old ground costs little.
            if self.expansions < 1.2 * before:
                step += 1 + step // 2
            elif self.expansions > 2 * before:
                step = max(step // 2, 1)
            budget += step

    def shorten(self, nats: int, expansions: int, visits: float = math.inf) -> None:
        """Try for a smaller `root.proof`, straying from it by moves that cost `nats` in all.

        `visits` also counts going over expanded sequents, which free moves can do almost endlessly.
        """
        self._limit, self._shortening, self._visits = self.expansions + expansions, True, visits
        for budget in range(1, nats + 1):
            self._pass(budget * _UNITS)
            if not self._cut or not self._may_expand():
                break

    def _may_expand(self) -> bool:
        return self.expansions < self._limit and len(self.sequents) < _MOST_SEQUENTS

    @deep_recursion()
    def _pass(self, budget: int) -> None:
        self._forget(0)
        self._cut = False
        self._solve(self.root, budget, math.inf)

    def _forget(self, mark: int) -> None:
        for sequent in self._tried[mark:]:
            sequent.budget = -1
        del self._tried[mark:]

    def _solve(self, sequent: Sequent, budget: int, room: float) -> Proof | None:
        """A proof of at most `room` nodes."""
        if sequent.active is not None:
            sequent.looped = True
            return None
        settled = sequent.proof and (not self._shortening or sequent.proof.size <= 2)
        if not settled and room >= 2 and (budget > sequent.budget or room > sequent.room):
            self.tick()
            for proof in self._proofs.get(sequent.goal, ()):
                fits = not proof.uses & ~sequent.context
                if fits and (not sequent.proof or proof.size < sequent.proof.size):
                    sequent.proof = proof
            if self._shortening or not sequent.proof:
                self._explore(sequent, budget, room)
        return sequent.proof if sequent.proof and sequent.proof.size <= room else None

    def _explore(self, sequent: Sequent, budget: int, room: float) -> None:
        if self._shortening:
            if self._visits <= 0:
                return
            self._visits -= 1
        if not sequent.expanded:
            if not self._may_expand():
                return
            self.expansions += 1
            sequent.expanded = True
            self._score(sequent)
        mark, known = len(self._tried), sequent.proof
        self._path.append((sequent, budget))
        for place, (cost, move) in enumerate(sequent.options or ()):
            sequent.active = place
            if known and move == known.move:
                cost = 0
            if cost > budget:
                self._cut = True
                continue
            most = min(room, sequent.proof.size - 1) if sequent.proof else room
            if proof := self._attempt(sequent, move, budget - cost, most):
                sequent.proof = proof
                if not self._shortening:
                    break
        self._path.pop()
        if sequent.proof and sequent.proof is not known:
            self._proofs.setdefault(sequent.goal, []).append(sequent.proof)
            if sequent.looped:  # what failed for want of this sequent may now succeed
                self._forget(mark)
        sequent.active, sequent.looped, sequent.budget, sequent.room = None, False, budget, room
        self._tried.append(sequent)

    def _attempt(self, sequent: Sequent, move: Move, budget: int, room: float) -> Proof | None:
        context, size, found = sequent.context, move.size + len(move.premises), []
        uses = 0 if move.hypothesis == sequent.goal else 1 << move.hypothesis
        for gain, goal in move.premises:
            size -= 1  # each premise still to come has at least one node
            premise = self.sequent(context | gain, sequent.goal if goal is None else goal)
            if not (proof := self._solve(premise, budget, room - size)):
                return None
            new = proof.uses & ~context
            if goal is None and not new:  # the branch has no need of the cases
                return proof
            size += proof.size + (self._unpacking(gain, new) if new else 0)
            uses |= proof.uses & context
            found.append(proof)
        return Proof(size, uses, sequent.goal, move, tuple(found)) if size <= room else None

    def _unpacking(self, gain: int, used: int) -> int:
        """The nodes of the `case`s that bring the `used` parts of new pairs into scope."""
        kinds, parts = self.formulas.kinds, self.formulas.parts
        return sum(2 for n in members(gain) if kinds[n] == AND and used & parts[n] & ~(1 << n))

    def _is_choice(self, sequent: Sequent) -> bool:
        """Whether it waits for costs. If it has fewer than two moves, it needs none."""
        if sequent.moves is None:
            sequent.moves = self.moves.at(sequent.context, sequent.goal)
            if len(sequent.moves) < 2:
                sequent.options = [(0, move) for move in sequent.moves]
        return sequent.options is None

    def _score(self, needed: Sequent) -> None:
        if not self._is_choice(needed):
            return
        batch = {needed: None}
        for sequent in self._soon() if self.batch > 1 else ():
            if not sequent.proof and self._is_choice(sequent):
                batch[sequent] = None
                if len(batch) == self.batch:
                    break
        scored = self.costs([(each.context, each.goal, each.moves or []) for each in batch])
        for sequent, costs in zip(batch, scored, strict=True):
            pairs = sorted(zip(costs, sequent.moves or (), strict=True), key=itemgetter(0))
            sequent.options = [(round(_UNITS * c), move) for c, move in pairs if c < math.inf]

    def _soon(self) -> Iterator[Sequent]:
        """The other premises of the move being tried, and the first of each that may follow it."""
        for sequent, budget in self._path[-1:]:
            options, active = sequent.options or [], sequent.active or 0
            yield from self.premises(sequent, options[active][1])
            for cost, move in options[active + 1 :]:
                if cost <= budget and not self._shortening:
                    yield next(self.premises(sequent, move))
