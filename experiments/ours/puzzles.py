"""Random theorems that need many eliminations, and the hard benchmark, which is made of them.

Random hypotheses are added until a random goal first follows. One that would let it follow from too
few is passed over. Most hypotheses end up being of no use, and all are drawn alike. Neither the
context search nor a network has a say in which theorems are kept.

Invariant: solvers are asked only yes or no, so the theorems do not depend on their versions.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from random import Random

from experiments.ours.classical import Classical
from p2p.kernel.props import FALSE, And, Atom, Implies, Or, Prop, negation
from p2p.provers.sat.procedure import decide

# How often each form of argument, form of result and number of arguments is drawn.
_ARGUMENTS = {"atom": 12, "implies": 2, "or": 1, "and": 1, "not": 1}
_RESULTS = {"atom": 5, "or": 7, "and": 1, "false": 1, "or implies": 1}
_ARITIES = {0: 5, 1: 5, 2: 2}
_GOALS = ("atom", "or", "and", "implies")
#: In how many random orders hypotheses are dropped, to see how few are enough.
_ORDERS = 4


def _formula(form: str, atoms: Iterator[Prop]) -> Prop:
    match form:
        case "false":
            return FALSE
        case "atom":
            return next(atoms)
        case "not":
            return negation(next(atoms))
        case "or implies":
            return Or(next(atoms), _formula("implies", atoms))
    return {"or": Or, "and": And, "implies": Implies}[form](next(atoms), next(atoms))


def _hypothesis(rng: Random, names: list[Prop]) -> Prop:
    atoms = iter(rng.sample(names, 7))
    [result] = rng.choices(list(_RESULTS), list(_RESULTS.values()))
    [arity] = rng.choices(list(_ARITIES), list(_ARITIES.values()))
    whole, arity = _formula(result, atoms), max(arity, result in ("and", "false"))
    for form in rng.choices(list(_ARGUMENTS), list(_ARGUMENTS.values()), k=arity):
        whole = Implies(_formula(form, atoms), whole)
    return whole


def _needed(classical: Classical, hypotheses: list[int], goal: int) -> int:
    """How many are left when each that can be spared is dropped in turn."""
    kept: list[int] = []
    for place, hypothesis in enumerate(hypotheses, 1):
        if not classical.entails(kept + hypotheses[place:], goal):
            kept.append(hypothesis)
    return len(kept)


def hypotheses_for(
    rng: Random, draw: Callable[[], Prop], draws: int, goal: Prop, needed: int
) -> list[Prop]:
    """Some from which `goal` follows classically, or none if the draws run out."""
    classical, kept, literals = Classical(), list[Prop](), list[int]()
    wanted = classical.literal(goal)
    for _ in range(draws):
        last = classical.literal(hypothesis := draw())
        orders = ([*rng.sample(literals, len(literals)), last] for _ in range(_ORDERS))
        if not classical.entails([*literals, last], wanted):
            kept.append(hypothesis)
            literals.append(last)
        elif all(_needed(classical, order, wanted) >= needed for order in orders):
            return rng.sample([*kept, hypothesis], len(kept) + 1)
    return []


def puzzle(rng: Random, atoms: int, needed: int) -> Prop:
    """A theorem over at least 7 atoms that seems to need `needed` of its hypotheses, or more."""
    names: list[Prop] = [Atom(f"p{number}") for number in range(atoms)]
    while True:
        goal = _formula(rng.choice(_GOALS), iter(rng.sample(names, 2)))
        for hypothesis in hypotheses_for(
            rng, partial(_hypothesis, rng, names), 3 * atoms, goal, needed
        ):
            goal = Implies(hypothesis, goal)
        if decide(goal, math.inf).proof:
            return goal


def like_the_benchmark(seed: str) -> Prop:
    return puzzle(rng := Random(seed), rng.randint(42, 48), 12)


def hard_goal(number: int) -> Prop:
    """One of the benchmark. It is the same in every profile and under every `SEED`."""
    return like_the_benchmark(f"hard/{number}")
