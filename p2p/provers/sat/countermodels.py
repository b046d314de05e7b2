"""From the search's worlds to a countermodel that is small enough to read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations

from p2p.kernel.kripke import Countermodel, World, forcing
from p2p.kernel.props import Atom, Prop, subformulas
from p2p.provers.sat.clauses import Problem
from p2p.provers.sat.worlds import Candidate
from p2p.support.limits import Tick

#: Shrinking stops after about this many subformulas have been evaluated.
_EFFORT = 40_000


def extract(problem: Problem, root: Candidate, tick: Tick) -> Countermodel:
    worlds, seen = [root], {root}
    for world in worlds:  # which grows meanwhile
        worlds += (new := sorted(world.witnesses - seen, key=lambda other: other.facts))
        seen.update(new)
    worlds.sort(key=lambda world: len(world.true))
    places = {world: place for place, world in enumerate(worlds)}
    above: dict[Candidate, frozenset[int]] = {}
    for world in reversed(worlds):
        tick()
        above[world] = frozenset().union(*(above[w] | {places[w]} for w in world.witnesses))
    atoms = {x: formula for formula, x in problem.variables.items() if isinstance(formula, Atom)}
    return [World(frozenset(atoms[x] for x in w.true & atoms.keys()), above[w]) for w in worlds]


def _only(model: Countermodel, kept: Sequence[int]) -> Countermodel:
    places = {w: place for place, w in enumerate(kept)}
    return [
        World(model[w].atoms, frozenset(places[v] for v in model[w].above if v in places))
        for w in kept
    ]


def _with_fewer_worlds(model: Countermodel) -> Iterator[Countermodel]:
    everyone = range(len(model))
    for w in reversed(everyone[1:]):  # start higher up
        yield _only(model, [w, *sorted(model[w].above)])
    for w in reversed(everyone[1:]):
        yield _only(model, [v for v in everyone if v != w])
    for w, v in permutations(everyone[1:], 2):  # let v do the work of w
        if model[w].atoms <= model[v].atoms and not model[w].above | model[v].above:
            joined = [World(u.atoms, u.above | {v} if w in u.above else u.above) for u in model]
            yield _only(joined, [u for u in everyone if u != w])


def shrink(goal: Prop, model: Countermodel, tick: Tick) -> Countermodel:
    """Drop worlds, and then atoms, one at a time for as long as the goal still fails."""
    if len(formulas := subformulas(goal, tick=tick)) > (effort := _EFFORT) // 2:
        return model

    def refutes(other: Countermodel) -> bool:
        nonlocal effort
        effort -= len(formulas) + len(other) ** 2
        return not forcing(formulas, other, tick)[goal] & 1

    shrinking = True
    while shrinking:
        shrinking = False
        for smaller in _with_fewer_worlds(model):
            if effort < 0:
                return model
            if refutes(smaller):
                model, shrinking = smaller, True
                break
    for atom in formulas:
        if effort > 0 and any(atom in world.atoms for world in model):
            smaller = [World(world.atoms - {atom}, world.above) for world in model]
            model = smaller if refutes(smaller) else model
    return model
