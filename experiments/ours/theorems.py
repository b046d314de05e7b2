"""The goals that engine `context` practises on. A few of them are theorems only classically."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from random import Random

from experiments.ours.classical import Classical
from experiments.ours.families import random_formula
from experiments.ours.puzzles import hypotheses_for, puzzle
from p2p.kernel.props import (
    FALSE,
    TRUE,
    And,
    Atom,
    Binary,
    Implies,
    Or,
    Prop,
    atoms,
    equivalence,
    implying,
    negation,
    substitute,
)
from p2p.paper.data.codes import decode_prop
from p2p.paper.data.dataset import Proofs
from p2p.paper.data.large import Band, random_proofs
from p2p.provers.sat.procedure import decide

_LARGEST = 1000


def _eliminating(rng: Random) -> Prop:
    """The type of a random proof with several times the paper's share of eliminations."""
    lower, often = rng.choice([10, 10, 20, 30]), rng.choice([50, 80, 120])
    band = Band(lower, lower + 20, 1, rng.choice([3.0, 15.0]))
    weights = 150, 170, often, 120, often, 140, 140, often
    [(code, _)] = random_proofs(band, weights, str(rng.random()))
    return decode_prop(code)


def _instance(rng: Random, theorem: Prop) -> Prop:
    """Atoms come together or become formulas, so that the type no longer gives its proof away."""
    names, spread = atoms(theorem), rng.randint(2, 8)
    chosen = rng.sample(names, rng.randint(min(1, len(names)), len(names)))
    return substitute(theorem, {a: random_formula(rng, rng.randint(1, 3), spread) for a in chosen})


def _related(rng: Random) -> Prop:
    """Two or three small formulas, of which the last follows from the others but is not valid."""
    classical, count, constants = Classical(), rng.randint(1, 4), rng.random() < 0.7
    while True:
        sizes = [rng.randint(1, 5) for _ in range(rng.choice([2, 2, 3]))]
        *given, last = (random_formula(rng, size, count, constants) for size in sizes)
        literals, wanted = [classical.literal(each) for each in given], classical.literal(last)
        if classical.entails(literals, wanted) and not classical.entails([], wanted):
            break
    if len(given) == 1 and classical.entails([wanted], literals[0]):
        return equivalence(given[0], last)
    for each in given:
        last = Implies(each, last)
    return last if rng.random() < 0.75 else negation(negation(last))


def _rewritten(rng: Random, prop: Prop) -> Prop:
    """An equivalent formula, by commuting, regrouping, distributing and currying here and there."""
    if not isinstance(prop, Binary):
        return prop if rng.random() < 0.95 else rng.choice([And(TRUE, prop), Or(prop, FALSE)])
    kind, a, b = type(prop), _rewritten(rng, prop.left), _rewritten(rng, prop.right)
    forms: list[Prop] = [kind(a, b)] if kind is Implies else [kind(a, b), kind(b, a)]
    if isinstance(b, Binary):
        if type(b) is kind:
            joined = And if kind is Implies else kind
            forms += kind(b.left, kind(a, b.right)), kind(joined(a, b.left), b.right)
        elif isinstance(b, Or if kind is And else And):
            forms.append(type(b)(kind(a, b.left), kind(a, b.right)))
    if kind is Implies and isinstance(a, Or):
        forms.append(And(Implies(a.left, b), Implies(a.right, b)))
    return rng.choice(forms)


def _law(rng: Random, fewest: int = 3, most: int = 10) -> Prop:
    """A formula and a rewriting of it, perhaps given that two atoms are equivalent."""
    count = rng.randint(2, 3 + most // 3)
    before = random_formula(rng, rng.randint(fewest, most), count, rng.random() < 0.5)
    after, relate = _rewritten(rng, before), rng.choice([Implies, equivalence])
    if rng.random() < 0.7:
        return relate(before, after)
    old, new = Atom(f"p{rng.randrange(count)}"), Atom("q")
    return Implies(equivalence(old, new), relate(before, substitute(after, {old: new})))


def _implication(rng: Random, leaves: int, count: int) -> Prop:
    if leaves == 1:
        return Atom(f"p{rng.randrange(count)}")
    split = rng.randrange(1, leaves)
    return Implies(_implication(rng, split, count), _implication(rng, leaves - split, count))


def _entailed(
    rng: Random, most_atoms: int, formula: Callable[[Random, int, int], Prop], absurd: bool = False
) -> Prop:
    """A puzzle whose hypotheses are any small formulas. If it is `absurd`, they contradict."""
    while True:
        count = rng.randint(3, most_atoms)

        def draw(count: int = count) -> Prop:
            return formula(rng, rng.randint(2, 5), count)

        goal = FALSE if absurd else formula(rng, rng.randint(1, 2), count)
        given = hypotheses_for(rng, draw, 3 * count, goal, 2 + count // 4)
        if given and decide(whole := implying(given, goal), math.inf).proof:
            return whole


def _joined(rng: Random, theorem: Callable[[], Prop]) -> Prop:
    """Each step of an argument needs the one before, and a theorem over atoms of its own."""
    steps, last = list[Prop](), TRUE
    for number in range(rng.randint(2, 6)):
        lemma, new = theorem(), Atom(f"step{number}")
        lemma = substitute(lemma, {a: Atom(f"{a.name}_{number}") for a in atoms(lemma)})
        steps.append(implying(rng.sample([lemma, last], 2) if steps else [lemma], new))
        last = new
    return implying(rng.sample(steps, len(steps)), last)


def practice(
    rng: Random, known: Proofs, most_atoms: int, most_leaves: int = 0
) -> Iterator[tuple[str, Prop]]:
    """Goals without end, each with its family's name. `known` are the paper's training proofs.

    The last five families are larger, as `most_leaves` says. With 0 they are left out.
    """

    def papers() -> Prop:
        drawn = [rng.randrange(len(known)) for _ in range(rng.choice([1, 10]))]
        return known.goal(max(drawn, key=lambda index: known.proof_sizes[index]))

    def puzzling() -> Prop:
        count = rng.randint(7, most_atoms)
        return puzzle(rng, count, min(2 + count // 3, 12))

    # Each family, how often it is drawn, and how many substitution instances follow each goal.
    families: dict[str, tuple[Callable[[], Prop], int, int]] = {
        "paper": (papers, 10, 1),
        "eliminating": (lambda: _eliminating(rng), 10, 1),
        "related": (lambda: _related(rng), 30, 0),
        "law": (lambda: _law(rng), 35, 0),
        "puzzle": (puzzling, 15, 0),
    }
    if most_leaves:
        families |= {
            "long law": (lambda: _law(rng, most_leaves // 4, most_leaves), 15, 0),
            "tangle": (lambda: _entailed(rng, most_leaves // 2, random_formula), 15, 0),
            "absurd": (lambda: _entailed(rng, most_leaves // 2, random_formula, True), 15, 0),
            "nested": (lambda: _entailed(rng, most_leaves // 2, _implication), 15, 0),
            "joined": (lambda: _joined(rng, rng.choice([papers, lambda: _law(rng)])), 5, 0),
        }
    while True:
        [name] = rng.choices(list(families), [share for _, share, _ in families.values()])
        make, _, instances = families[name]
        goals = [(name, goal := make())]
        goals += [("instance", _instance(rng, goal)) for _ in range(instances)]
        yield from (each for each in goals if each[1].size <= _LARGEST)
