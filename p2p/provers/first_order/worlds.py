"""The search for a proof from the instances so far (Claessen and Rosén 2015, Ebner 2019).

The SAT solver proposes a world in which what is assumed holds and the target does not. If that
world relies on an implication or a ∀ being false, its proof is sought in a later world. Each such
proof becomes a clause, so the solver cannot propose that world again.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from p2p.kernel.props import And, Data, Exists, Forall, Implies, Or, instance
from p2p.provers.first_order.equality import add_conflicts
from p2p.provers.first_order.grounding import FALSITY, Clause, Ground
from p2p.provers.sat.solver import solve


class Lemma(NamedTuple):
    """`conclusion` holds by →I or ∀I: with so many `clauses`, `inside` gives `target`."""

    premises: tuple[int, ...]
    guards: frozenset[int]
    conclusion: int
    inside: int
    target: int
    clauses: int


@dataclass
class World:
    """The variables that it relies on being true, with every guard that holds, and false."""

    true: dict[int, None] = field(default_factory=dict)
    false: dict[int, None] = field(default_factory=dict)


class Search:
    """`solver` gains the clauses of `ground`. `worlds` has those in which no proof was found."""

    def __init__(self, ground: Ground, solver: Any, hypotheses: Collection[int]) -> None:
        self.ground, self._solver, self._hypotheses = ground, solver, hypotheses
        self.lemmas, self.worlds, self.calls = dict[int, Lemma](), list[World](), 0
        #: Whether a later world was left out, for want of depth.
        self.is_cut = False
        self._added = self._phased = 0
        solver.append_formula([[-FALSITY], *([x] for x in hypotheses)])

    def _model(self, assumed: Collection[int], target: int) -> set[int] | None:
        """As little as possible is true in it."""
        self.ground.finish()
        clauses, self.calls = self.ground.clauses, self.calls + 1
        for each in clauses[self._added :]:
            self._solver.add_clause([*each.conclusions, *(-x for x in each.needs)])
        self._added, size = len(clauses), len(self.ground.formulas)
        if size > self._phased:
            self._solver.add_clause([size - 1, -size + 1])
            self._solver.set_phases(range(-size + 1, -self._phased))
            self._phased = size
        if not solve(self._solver, [-target, *assumed], self.ground.tick):
            return None
        return {x for x in self._solver.get_model() if x > 0}

    def _relied_on(self, model: set[int], assumed: Collection[int], target: int) -> World:
        ground, variables = self.ground, self.ground.variables
        world = World(dict.fromkeys(ground.names.keys() & model))
        axioms = (x for x in ground.axioms if ground.scope_of(x) <= model)
        todo = [-target, *self._hypotheses, *assumed, *axioms]
        todo += (variables.get(fact, 0) for x in world.true if (fact := ground.names[x].fact))
        for x in todo:  # which grows meanwhile
            if abs(x) in (known := world.true if x > 0 else world.false) or (x > 0) != (
                abs(x) in model
            ):
                continue
            known[abs(x)], kind = None, type(formula := ground.formulas[abs(x)])
            if kind is (Forall if x > 0 else Exists):
                todo += (
                    y if x > 0 else -y
                    for y in ground.instances.get(abs(x), {}).values()
                    if ground.scope_of(y) <= model
                )
            elif kind in (And, Or, Implies):
                a, b = (variables.get(each, 0) for each in formula.operands)
                if kind is (And if x > 0 else Or):
                    todo += (a, b) if x > 0 else (-a, -b)
                elif kind is Or:
                    todo.append(a if a in model else b)
                elif kind is And:
                    sides = [y for y in (a, b) if y not in model]
                    todo += [-min(sides, key=lambda y: ground.formulas[y].size)] if sides else ()
                elif x > 0:
                    todo.append(b if b in model else -a)
                elif a in model:
                    todo += a, -b
        return world

    def _later(self, world: World) -> Iterator[tuple[int, int, int]]:
        """Each false formula that needs a later world, with what holds and what fails there."""
        ground = self.ground
        for x in () if ground.is_classical else world.false:
            if type(formula := ground.formulas[x]) is Implies:
                inside, target = (ground.variables.get(each, 0) for each in formula.operands)
            elif type(formula) is Forall and (inside := ground.guards.get(formula, 0)):
                target = ground.variables.get(instance(formula.body, ground.names[inside].atom), 0)
            else:
                continue
            if inside and target and not (inside in world.true and target in world.false):
                yield x, inside, target

    def _learn(self, core: Collection[int], x: int, inside: int, target: int) -> None:
        ground, used = self.ground, [y for y in core if y != inside and y > 0]
        guards = ground.scope_of(x).union(*map(ground.scope_of, used))
        premises = tuple(sorted({*used, *guards}))
        self.lemmas[len(ground.clauses)] = Lemma(
            premises, guards, x, inside, target, len(ground.clauses)
        )
        ground.clauses.append(Clause(premises, guards, (x,), None))

    def _has_conflict(self, world: World) -> bool:
        formulas = self.ground.formulas
        atoms = (
            [
                each
                for x in known
                if type(each := formulas[x]) is Data and x not in self.ground.names
            ]
            for known in (world.true, world.false)
        )
        return add_conflicts(self.ground, *atoms)

    def prove(self, assumed: Collection[int], target: int, depth: int) -> Collection[int] | None:
        """Those of `assumed` that give the target, if it follows within so many later worlds."""
        ground = self.ground
        while (model := self._model(assumed, target)) is not None:
            if self._has_conflict(world := self._relied_on(model, assumed, target)):
                continue
            in_use = set[int]().union(*map(ground.scope_of, world.true))
            for x, inside, then in self._later(world):
                ground.tick()
                kept: Collection[int] = world.true
                if inside in in_use:
                    kept = [y for y in kept if inside not in ground.scope_of(y)]
                if any(
                    then in w.false and inside in w.true and all(map(w.true.__contains__, kept))
                    for w in self.worlds
                ):
                    continue
                self.is_cut |= not depth
                if depth and (core := self.prove([inside, *kept], then, depth - 1)) is not None:
                    self._learn(core, x, inside, then)
                    break
            else:
                self.worlds.append(world)
                return None
        return self._solver.get_core() or ()
