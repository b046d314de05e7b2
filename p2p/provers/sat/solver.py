"""The SAT library, run in short slices so that a deadline or Ctrl-C can stop it.

MinisatGH is many times faster than Minisat22 where conflicts are long, but writes no proof.
Maplesat does, and keeps to its budget, which Glucose looks at only when it restarts.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pysat.solvers import Maplesat, MinisatGH

from p2p.support.limits import Tick, ticking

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
def incremental(clauses: Iterable[list[int]], tick: Tick) -> Iterator[Any]:
    """For many questions. It keeps each variable's last value, so its models change little."""
    with MinisatGH() as solver:
        for clause in ticking(clauses, tick):
            solver.add_clause(clause)
        yield solver


def refutation(clauses: Iterable[list[int]], tick: Tick, slices: float) -> list[list[int]] | None:
    """For clauses that cannot all hold: steps that each follow by unit propagation (DRUP).

    None if `slices` were not enough. Variables are doubled, since Maplesat's proofs have each one
    too high by one, which halving rounds away.
    """
    with Maplesat(with_proof=True) as solver:
        for clause in ticking(clauses, tick):
            solver.add_clause([2 * literal for literal in clause])
        if (answer := solve(solver, (), tick, slices)) is None:
            return None
        assert not answer, "the clauses were known to be unsatisfiable"
        lines = (line.split() for line in ticking(solver.get_proof(), tick) if line[0] != "d")
        return [[int(int(word) / 2) for word in words[:-1]] for words in lines if words[1:]]
