"""Random large proofs (section 6.2).

Holes are filled from the left with rules drawn by weight. A rule after which the proof cannot end
within the band's lower size has its weight divided by the band's `closing`. Var never adds to the
size, so from there on variables are preferred and the proof ends.

Invariant: the only source of chance is `Random.random()` under a string seed, which Python keeps
the same on every version and platform.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from random import Random

from p2p.data.growth import Gap, empty_proof, grow
from p2p.data.small import Code
from p2p.logic.codes import encode_prop, encode_term
from p2p.logic.props import unknowns
from p2p.logic.reduction import Eta
from p2p.logic.terms import BINDS, SHAPES, STEPS, Compound, Rule, Term, Var
from p2p.logic.unification import Meta, Unifier, resolve

#: A principal type can be exponential in its proof. Proofs with a larger type are drawn again.
MAX_GOAL_SIZE = 400

#: What each rule adds to the least size that the proof can end with, by whether the hole's scope is
#: empty. Such a hole counts 2, since it needs a binder before it can take a variable.
_GROWTH = {
    empty: [0]
    + [sum(1 + (empty and not BINDS[s]) for s in STEPS[type(shape)]) - empty for shape in SHAPES]
    for empty in (False, True)
}


@dataclass(frozen=True)
class Band:
    """`count` proofs with sizes from `lower` to `upper`."""

    lower: int
    upper: int
    count: int
    closing: float


def _choices(rng: Random, weights: Sequence[int], scope: int) -> Iterator[Var | Compound]:
    """Every way to fill a hole, with rules drawn by weight and without replacement."""
    left = list(weights)
    while total := sum(left):
        point, rule = int(rng.random() * total), 0
        while point >= left[rule]:
            point -= left[rule]
            rule += 1
        left[rule] = 0
        if rule == Rule.Var:
            yield from map(Var, sorted(range(scope), key=lambda _: rng.random()))
        else:
            yield SHAPES[rule - 1]


@cache
def _weights(weights: tuple[int, ...], closing: float, room: int, empty: bool) -> list[int]:
    """Whole numbers, so that their sums are exact."""
    return [
        round(1000 * weight / (closing if growth > room else 1))
        for weight, growth in zip(weights, _GROWTH[empty], strict=True)
    ]


def _attempt(
    rng: Random, band: Band, weights: tuple[int, ...], eta: Eta
) -> tuple[Code, Code] | None:
    unifier, goal, size = Unifier(), Meta(), 2
    state: Gap | Term = empty_proof(goal)
    while isinstance(state, Gap):
        mark, scope = unifier.mark(), state.scope
        room = max(band.lower - size, 0)
        for choice in _choices(rng, _weights(weights, band.closing, room, not scope), scope):
            if (grown := grow(unifier, state, choice, eta)) is not None:
                break
            unifier.undo(mark)
        else:
            return None
        state, size = grown, size + _GROWTH[not scope][choice.rule]
        if size > band.upper:
            return None
    if size < band.lower:
        return None
    [prop] = resolve([goal], unknowns())
    if prop.size > MAX_GOAL_SIZE:
        return None
    return tuple(encode_prop(prop)), tuple(encode_term(state))


def random_proofs(
    band: Band, weights: tuple[int, ...], seed: str, eta: Eta = "extensional"
) -> list[tuple[Code, Code]]:
    """The codes of `band.count` propositions with their proofs. `weights` follows `Rule`."""
    rng = Random(seed)
    found: list[tuple[Code, Code]] = []
    while len(found) < band.count:
        if pair := _attempt(rng, band, weights, eta):
            found.append(pair)
    return found
