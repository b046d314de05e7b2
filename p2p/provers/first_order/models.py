"""Small countermodels, from a SAT solver that is given the goal over a fixed frame and domains."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations, count, product

from p2p.kernel.props import FALSE, TRUE, And, Forall, Implies, Or, Prop, Quantified
from p2p.kernel.structures import Row, Stage, Structure
from p2p.kernel.theory import Signature, names_in
from p2p.logic.individuals import loose_variables, symbol
from p2p.logic.library import name_of
from p2p.provers.sat import solver as sat
from p2p.support.limits import Recursion, Tick, evaluate

#: The worlds above each world.
Frame = Sequence[frozenset[int]]
_SHAPES: list[list[list[int]]] = [
    [[]],
    [[1], []],
    [[1, 2], [], []],
    [[1, 2], [2], []],
    [[1, 2, 3], [], [], []],
    [[1, 2, 3], [2, 3], [], []],
]
FRAMES: list[Frame] = [list(map(frozenset, each)) for each in _SHAPES]
_YES = 1


class _Grounding:
    """Each sort has up to `size` elements, and the solver chooses which each world has."""

    def __init__(
        self, goal: Prop, signature: Signature, frame: Frame, size: int, tick: Tick
    ) -> None:
        self._signature, self._frame, self._tick = signature, frame, tick
        self._elements = {x: range(n * size, (n + 1) * size) for n, x in enumerate(signature.sorts)}
        numbers = count(2)
        self._variable: Callable[..., int] = cache(lambda *_: next(numbers))
        self.clauses, self._done = [[_YES]], dict[object, int]()
        self._loose = loose_variables(goal)
        #: For each later world, whether it makes two elements equal. The first has no need to.
        self.merging = dict[tuple[int, int, int], int]()
        if "=" in names_in(goal):
            pairs = [x for each in self._elements.values() for x in combinations(each, 2)]
            self.merging = {(w, *x): next(numbers) for w in range(1, len(frame)) for x in pairs}
        self._constrain()
        for world, x, y in self.merging:
            self._merge(world, x, y)
            self._merge(world, y, x)
        self.clauses.append([-evaluate(self._forced(goal, 0, ()))])

    def _rows(self, sorts: Sequence[Prop]) -> Iterator[Row]:
        return product(*(self._elements[each] for each in sorts))

    def _constrain(self) -> None:
        variable, add = self._variable, self.clauses.append
        for world, above in enumerate(self._frame):
            for x in (x for each in self._elements.values() for x in each):
                self.clauses += ([-variable(world, x), variable(later, x)] for later in above)
            for (name, _), sorts in self._signature.predicates.items():
                for row in self._rows(sorts):
                    self._tick()
                    self.clauses += (
                        [-variable(world, name, row), variable(w, name, row)] for w in above
                    )
        for (name, _), (*arguments, result) in self._signature.functions.items():
            for row in self._rows(arguments):
                self._tick()
                add(values := [variable(name, row, x) for x in self._elements[result]])
                self.clauses += ([-a, -b] for a, b in combinations(values, 2))
                for world, x in product(range(len(self._frame)), self._elements[result]):
                    add(
                        [
                            *(-variable(world, y) for y in row),
                            -variable(name, row, x),
                            variable(world, x),
                        ]
                    )

    def _fact(self, world: int, name: str, row: Row) -> int:
        if name != "=":
            return self._variable(world, name, row)
        return _YES if row[0] == row[1] else self.merging.get((world, min(row), max(row)), -_YES)

    def _merge(self, world: int, x: int, y: int) -> None:
        """If they are equal there, y can stand for x."""
        fact, variable, differ = self._fact, self._variable, -self._fact(world, "=", (x, y))

        def swaps(sorts: Sequence[Prop]) -> Iterator[tuple[Row, Row]]:
            for row in self._rows(sorts):
                self._tick()
                places = (n for n, each in enumerate(row) if each == x)
                yield from ((row, (*row[:n], y, *row[n + 1 :])) for n in places)

        self.clauses += ([differ, fact(later, "=", (x, y))] for later in self._frame[world])
        self.clauses.append([differ, variable(world, x)])
        for name, sorts in self._relations():
            self.clauses += (
                [differ, -fact(world, name, old), fact(world, name, new)]
                for old, new in swaps(sorts)
            )
        for (name, _), (*sorts, result) in self._signature.functions.items():
            for (old, new), (a, b) in product(swaps(sorts), self._rows([result, result])):
                unless = -variable(name, old, a), -variable(name, new, b)
                absent = (-variable(world, each) for each in old)
                self.clauses.append([differ, *unless, *absent, fact(world, "=", (a, b))])

    def _relations(self) -> Iterator[tuple[str, Sequence[Prop]]]:
        yield from ((name, sorts) for (name, _), sorts in self._signature.predicates.items())
        yield from (("=", (each, each)) for each in self._elements)

    def _every(self, literals: Sequence[int]) -> int:
        if -_YES in (own := frozenset(literals) - {_YES}) or len(own) < 2:
            return -_YES if -_YES in own else min(own, default=_YES)
        if own not in self._done:
            x = self._done[own] = self._variable(own)
            self.clauses += [[x, *(-y for y in own)], *([-x, y] for y in own)]
        return self._done[own]

    def _some(self, literals: Sequence[int]) -> int:
        return -self._every([-x for x in literals])

    def _choices(self, terms: Sequence[Prop], values: Row) -> Iterator[tuple[Row, int]]:
        """Each row of values that the terms may have, with the literal that says so."""
        for each in product(*(self._values(x, values).items() for x in terms)):
            self._tick()
            yield tuple(x for x, _ in each), self._every([literal for _, literal in each])

    def _values(self, term: Prop, values: Row) -> Mapping[int, int]:
        if (name := name_of(term))[0] == "#":
            return {values[-1 - int(name[1:])]: _YES}
        choices = list(self._choices(term.operands, values))
        return {
            x: self._some(
                [self._every([when, self._variable(name, row, x)]) for row, when in choices]
            )
            for x in self._elements[self._signature.functions[symbol(term)][-1]]
        }

    def _forced(self, prop: Prop, world: int, values: Row) -> Recursion[int]:
        key = prop, world, *(values[-1 - x] for x in self._loose[prop])
        if key in self._done or prop in (TRUE, FALSE):
            return self._done.get(key, _YES if prop is TRUE else -_YES)
        self._tick()
        kind, parts = type(prop), []
        for each in (world, *self._frame[world]) if kind in (Implies, Forall) else [world]:
            if isinstance(prop, Quantified):
                for x in self._elements[prop.domain]:
                    holds, is_there = (
                        (yield self._forced(prop.body, each, (*values, x))),
                        self._variable(each, x),
                    )
                    parts.append(
                        self._some([-is_there, holds])
                        if kind is Forall
                        else self._every([is_there, holds])
                    )
            elif kind in (And, Or, Implies):
                a, b = (
                    (yield self._forced(prop.operands[0], each, values)),
                    (yield self._forced(prop.operands[1], each, values)),
                )
                parts += [self._some([-a, b])] if kind is Implies else [a, b]
            else:
                for row, when in self._choices(prop.operands, values):
                    parts.append(self._every([when, self._fact(each, name_of(prop), row)]))
        self._done[key] = (self._every if kind in (And, Implies, Forall) else self._some)(parts)
        return self._done[key]

    def structure(self, true: set[int]) -> Structure:
        """With the elements that some world has, numbered from 0."""
        worlds, every = (
            range(len(self._frame)),
            [x for each in self._elements.values() for x in each],
        )
        has = [{x for x in every if self._variable(world, x) in true} for world in worlds]
        numbers = {
            x: n for n, x in enumerate(dict.fromkeys(x for each in has for x in sorted(each)))
        }
        stages = [
            Stage(
                {
                    sort: frozenset(numbers[x] for x in own if x in has[world])
                    for sort, own in self._elements.items()
                },
                frozenset(
                    (name, tuple(numbers[x] for x in row))
                    for name, sorts in self._relations()
                    for row in self._rows(sorts)
                    if has[world] >= {*row} and self._fact(world, name, row) in true
                ),
                self._frame[world],
            )
            for world in worlds
        ]
        functions = {
            (name, arity): {
                tuple(numbers[x] for x in row): numbers[value]
                for row in self._rows(sorts)
                if any(each >= {*row} for each in has)
                for value in self._elements[result]
                if self._variable(name, row, value) in true
            }
            for (name, arity), (*sorts, result) in self._signature.functions.items()
        }
        return Structure(stages, functions)


def countermodel(
    goal: Prop, signature: Signature, frame: Frame, size: int, tick: Tick
) -> Structure | None:
    grounding = _Grounding(goal, signature, frame, size, tick)
    with sat.incremental(grounding.clauses, tick) as solver:
        solver.set_phases(range(-solver.nof_vars(), -1))
        apart = [-each for each in grounding.merging.values()]
        if not (sat.solve(solver, apart, tick) or apart and sat.solve(solver, (), tick)):
            return None
        return grounding.structure({x for x in solver.get_model() if x > _YES})
