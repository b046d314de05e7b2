"""Random large proofs (section 6.2).

Holes are filled one at a time, each with a shape or a variable drawn by weight from those that keep
the term well typed and normal. Each variable in scope has the weight of Var. The oldest hole goes
first. Once more holes have been filled than the band's lower size, a variable is taken wherever one
fits, so the proof ends as soon as it can.

A band with a `closing` factor ends more softly, which is not the paper's way. It fills a random
hole, and divides by that factor the weight of each shape after which the proof cannot end within
the lower size.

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
from p2p.logic.unification import Meta, Unifier, resolve, unknowns
from p2p.paper.data.codes import encode_prop, encode_term
from p2p.paper.data.normal import Forms, is_rejected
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
    closing: float | None = None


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


def _firm_choices(
    rng: Random, weights: tuple[int, ...], closing: bool, scope: int
) -> Iterator[Term]:
    """When closing, variables come first, or with none in scope the binder that brings one."""
    per_rule = [weights[Rule.Var] * scope, *weights[1:]]
    if closing:
        first = Rule.Var if scope else Rule.Abs
        yield from _choices(rng, [int(rule is first) for rule in Rule], scope)
        per_rule[first] = 0
    yield from _choices(rng, per_rule, scope)


@cache
def _soft_weights(weights: tuple[int, ...], closing: float, room: int, scope: int) -> list[int]:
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


def _close(parent: _Parent, place: int, term: Term, eta: Forms) -> bool:
    """Put a variable in a hole, unless a subterm that it completes is an η redex."""
    parent.parts[place] = term
    if parent.above is None or any(part is HOLE for part in parent.parts):
        return True
    whole = with_children(parent.shape, parent.parts)
    if not is_rejected(whole, eta) and _close(*parent.above, whole, eta):
        return True
    parent.parts[place] = HOLE
    return False


def _attempt(
    rng: Random, band: Band, weights: tuple[int, ...], eta: Forms
) -> tuple[Code, Code] | None:
    unifier, goal = Unifier(), Meta()
    filled, size = 0, 2  # the nodes so far, and the least size that the proof can end with
    root = _Parent(HOLE, [HOLE], None)
    holes: list[tuple[_Parent, int, Judgement]] = [(root, 0, ((), goal))]
    while holes:
        turn = 0 if band.closing is None else int(rng.random() * len(holes))
        parent, place, (context, wanted) = holes.pop(turn)
        redexes = BETA_REDEXES.get(STEPS[type(parent.shape)][place], ()) if parent.above else ()
        mark, scope = unifier.mark(), len(context)
        if band.closing is None:
            choices = _firm_choices(rng, weights, filled > band.lower, scope)
        else:
            room = max(band.lower - size, 0)
            choices = _choices(rng, _soft_weights(weights, band.closing, room, scope), scope)
        for choice in choices:
            below = None if type(choice) in redexes else premises(unifier, choice, context, wanted)
            if below:
                opened = _Parent(choice, [HOLE] * len(below), (parent, place))
                holes += ((opened, number, each) for number, each in enumerate(below))
                break
            if below is not None and _close(parent, place, choice, eta):
                break
            unifier.undo(mark)
        else:
            return None
        filled, size = filled + 1, size + _GROWTH[not scope][choice.rule]
        if size > band.upper:
            return None
    if size < band.lower:
        return None
    [prop] = resolve([goal], unknowns())
    if prop.size > MAX_GOAL_SIZE:
        return None
    return tuple(encode_prop(prop)), tuple(encode_term(root.parts[0]))


def random_proofs(
    band: Band, weights: tuple[int, ...], seed: str, eta: Forms = "extensional"
) -> list[tuple[Code, Code]]:
    """The codes of `band.count` propositions with their proofs. `weights` follows `Rule`."""
    rng = Random(seed)
    found: list[tuple[Code, Code]] = []
    while len(found) < band.count:
        if pair := _attempt(rng, band, weights, eta):
            found.append(pair)
    return found
