"""Random large proofs (section 6.2).

A hole drawn at random is filled with a shape or a variable drawn by weight, from those that keep
the term well typed and normal. Each variable in scope has the weight of Var. A shape after which
the proof cannot end within the band's lower size has its weight divided by the band's `closing`,
so from there on variables are preferred and the proof ends.

Invariant: the only source of chance is `Random.random()` under a string seed, which Python keeps
the same on every version and platform.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from random import Random
from typing import NamedTuple

from p2p.kernel.terms import Rule, Term, Var, with_children
from p2p.logic.inference import Judgement, premises
from p2p.logic.reduction import eta_step
from p2p.logic.unification import Meta, Unifier, resolve, unknowns
from p2p.paper.data.codes import encode_prop, encode_term
from p2p.paper.data.small import Code
from p2p.paper.paths import BETA_REDEXES, BINDS, HOLE, SHAPES, STEPS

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


def _choices(rng: Random, weights: Sequence[int], scope: int) -> Iterator[Term]:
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
def _weights(weights: tuple[int, ...], closing: float, room: int, scope: int) -> list[int]:
    """Each rule's weight at a hole, in whole numbers so that sums are exact."""
    per_rule = weights[Rule.Var] * scope, *weights[1:]
    return [
        round(1000 * weight / (closing if growth > room else 1))
        for weight, growth in zip(per_rule, _GROWTH[not scope], strict=True)
    ]


class _Parent(NamedTuple):
    """A shape with its finished children, and its own place in the term. The root has no shape."""

    shape: Term
    parts: list[Term]
    above: tuple[_Parent, int] | None


def _close(parent: _Parent, place: int, term: Term) -> bool:
    """Put a variable in a hole, unless a subterm that it completes is an η redex."""
    parent.parts[place] = term
    if parent.above is None or any(part is HOLE for part in parent.parts):
        return True
    whole = with_children(parent.shape, parent.parts)
    if eta_step(whole, "extensional") is None and _close(*parent.above, whole):
        return True
    parent.parts[place] = HOLE
    return False


def _attempt(rng: Random, band: Band, weights: tuple[int, ...]) -> tuple[Code, Code] | None:
    unifier, goal, size = Unifier(), Meta(), 2
    root = _Parent(HOLE, [HOLE], None)
    holes: list[tuple[_Parent, int, Judgement]] = [(root, 0, ((), goal))]
    while holes:
        parent, place, (context, wanted) = holes.pop(int(rng.random() * len(holes)))
        redexes = BETA_REDEXES.get(STEPS[type(parent.shape)][place], ()) if parent.above else ()
        mark, scope, room = unifier.mark(), len(context), max(band.lower - size, 0)
        for choice in _choices(rng, _weights(weights, band.closing, room, scope), scope):
            below = None if type(choice) in redexes else premises(unifier, choice, context, wanted)
            if below:
                opened = _Parent(choice, [HOLE] * len(below), (parent, place))
                holes += ((opened, number, each) for number, each in enumerate(below))
                break
            if below is not None and _close(parent, place, choice):
                break
            unifier.undo(mark)
        else:
            return None
        size += _GROWTH[not scope][choice.rule]
        if size > band.upper:
            return None
    if size < band.lower:
        return None
    [prop] = resolve([goal], unknowns())
    if prop.size > MAX_GOAL_SIZE:
        return None
    return tuple(encode_prop(prop)), tuple(encode_term(root.parts[0]))


def random_proofs(band: Band, weights: tuple[int, ...], seed: str) -> list[tuple[Code, Code]]:
    """The codes of `band.count` propositions with their proofs. `weights` follows `Rule`."""
    rng = Random(seed)
    found: list[tuple[Code, Code]] = []
    while len(found) < band.count:
        if pair := _attempt(rng, band, weights):
            found.append(pair)
    return found
