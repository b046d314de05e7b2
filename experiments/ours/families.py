"""Goals of any size, for tests and for timing. The comments say which are theorems."""

from __future__ import annotations

from functools import reduce
from itertools import combinations
from random import Random

from p2p.kernel.props import FALSE, TRUE, And, Atom, Implies, Or, Prop, equivalence, negation


def chain(length: int) -> str:
    """(p0 -> p1) -> (p1 -> p2) -> … -> p0 -> pn, a theorem."""
    return " -> ".join([*(f"(p{i} -> p{i + 1})" for i in range(length)), "p0", f"p{length}"])


def conjunction(width: int) -> str:
    """(p0 -> p0) & (p1 -> p1) & …, a theorem."""
    return " & ".join(f"(p{i} -> p{i})" for i in range(width))


def disjunction(width: int) -> str:
    """p0 | p1 | … -> (p0 -> q) -> (p1 -> q) -> … -> q, a theorem."""
    cases = (f"(p{i} -> q)" for i in range(width))
    return " -> ".join([" | ".join(f"p{i}" for i in range(width)), *cases, "q"])


def nesting(depth: int) -> str:
    """p -> (((p -> q0) -> q0) -> q1) -> q1 and so on, a theorem."""
    return f"p -> {'((' * depth}p" + "".join(f" -> q{i}) -> q{i})" for i in range(depth))


def pigeonhole(holes: int) -> str:
    """Of one more pigeon than holes, two share one. A theorem, hard for every SAT solver."""
    pigeons, places = range(holes + 1), range(holes)
    placed = (" | ".join(f"p{i}_{h}" for h in places) for i in pigeons)
    shared = (f"p{i}_{h} & p{j}_{h}" for h in places for i, j in combinations(pigeons, 2))
    return " -> ".join([*placed, " | ".join(shared)])


def mirrored_equivalences(atoms: int) -> str:
    """((p1 <-> p2) <-> p3) <-> (p3 <-> (p2 <-> p1)), a theorem that doubles with each atom."""
    names = [f"p{i}" for i in range(atoms)]
    left = reduce(lambda rest, name: f"({rest} <-> {name})", names)
    return f"{left} <-> {reduce(lambda rest, name: f'({name} <-> {rest})', names)}"


def random_formula(rng: Random, leaves: int, atoms: int, constants: bool = True) -> Prop:
    if leaves == 1:
        if constants and rng.random() < 0.08:
            return rng.choice([FALSE, TRUE])
        return Atom(f"p{rng.randrange(atoms)}")
    split = rng.randrange(1, leaves)
    left, right = (random_formula(rng, n, atoms, constants) for n in (split, leaves - split))
    whole = rng.choice([Implies] * 5 + [And, Or] * 2 + [equivalence])(left, right)
    return negation(whole) if constants and rng.random() < 0.12 else whole


def likely_theorem(rng: Random, most_leaves: int, constants: bool = True) -> Prop:
    """A random goal. Half are doubly negated or given a hypothesis, so that many are theorems."""
    goal = random_formula(rng, rng.randint(2, most_leaves), rng.randint(2, 4), constants)
    if constants and rng.random() < 0.35:
        return negation(negation(goal))
    return Implies(random_formula(rng, 4, 3, constants), goal) if rng.random() < 0.5 else goal
