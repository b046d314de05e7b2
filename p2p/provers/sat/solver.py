"""The SAT library, run in short slices so that a deadline or Ctrl-C can stop it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pysat.solvers import Glucose4, Minisat22

from p2p.support.limits import Tick

_PROPAGATIONS = 20_000


def solve(
    solver: Any, assumptions: Sequence[int], tick: Tick, slices: float = math.inf
) -> bool | None:
    """Whether the clauses and assumptions can all hold, or None if `slices` were not enough."""
    while slices > 0:
        tick()
        solver.prop_budget(_PROPAGATIONS + 4 * solver.nof_vars())
        if (answer := solver.solve_limited(assumptions, expect_interrupt=True)) is not None:
            return bool(answer)
        slices -= 1
    return None


@contextmanager
def incremental(clauses: Iterable[list[int]], variables: int, tick: Tick) -> Iterator[Any]:
    """A solver that tries true first. Its models are then maximal, and leave little to prove."""
    with Minisat22() as solver:
        for clause in clauses:
            tick()
            solver.add_clause(clause)
        solver.set_phases(range(1, variables + 1))
        yield solver


def refutation(clauses: Iterable[list[int]], tick: Tick) -> list[list[int]]:
    """For clauses that cannot all hold: steps that each follow by unit propagation (DRUP)."""
    with Glucose4(with_proof=True) as solver:
        for clause in clauses:
            solver.add_clause(clause)
        if solve(solver, (), tick):
            raise AssertionError("the clauses were known to be unsatisfiable")
        steps = []
        for line in solver.get_proof():
            tick()
            if not line.startswith("d"):
                steps.append([int(word) for word in line.split()[:-1]])
        return steps
