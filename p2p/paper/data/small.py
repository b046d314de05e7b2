"""SmallProofGen (section 6.2): every normal proof up to a size, one for each principal type.

Of the proofs of one proposition the smallest is kept, and of those the first: nearest variable
first, then the shapes in the order that `Ties` names. That is what the paper's queue yields; going
depth first instead needs no memory for partial terms.

Invariant: the partial term is well typed and has no β or η redex.

>>> small_proofs(2)
{(-1, 1, 1): (1, 0)}
"""

from __future__ import annotations

from typing import Literal, NamedTuple

from p2p.kernel.terms import App, CasePair, CaseSum, Term, Var, with_children
from p2p.logic.inference import Judgement, premises
from p2p.logic.unification import Meta, Unifier, resolve, unknowns
from p2p.paper.data.codes import encode_prop, encode_term
from p2p.paper.data.normal import Forms, is_rejected
from p2p.paper.paths import BETA_REDEXES, SHAPES, STEPS

Code = tuple[int, ...]

Ties = Literal["rule order", "eliminations last"]
_ORDERS = {
    "rule order": list(SHAPES),
    "eliminations last": sorted(SHAPES, key=lambda s: isinstance(s, App | CasePair | CaseSum)),
}


class _Gap(NamedTuple):
    """The leftmost hole: the next child of `shape`, whose children `done` are finished."""

    shape: Term | None
    done: tuple[Term, ...]
    judgements: tuple[Judgement, ...]
    outer: _Gap | None

    @property
    def scope(self) -> int:
        return len(self.judgements[len(self.done)][0])


def _grow(unifier: Unifier, gap: _Gap, choice: Term, eta: Forms) -> _Gap | Term | None:
    """Put a variable or a shape in `gap`. Gives the next gap, the finished proof, or None."""
    if gap.shape is not None:
        step = STEPS[type(gap.shape)][len(gap.done)]
        if type(choice) in BETA_REDEXES.get(step, ()):
            return None
    below = premises(unifier, choice, *gap.judgements[len(gap.done)])
    if below is None:
        return None
    if below:
        return _Gap(choice, (), below, gap)
    while gap.shape is not None and gap.outer is not None:
        done = (*gap.done, choice)
        if len(done) < len(gap.judgements):
            return _Gap(gap.shape, done, gap.judgements, gap.outer)
        choice = with_children(gap.shape, done)
        if is_rejected(choice, eta):
            return None
        gap = gap.outer
    return choice


def keep_smaller(proofs: dict[Code, Code], goal: Code, proof: Code) -> None:
    """Record `proof` unless `goal` already has one that is no larger."""
    if goal not in proofs or len(proof) < len(proofs[goal]):
        proofs[goal] = proof


def small_proofs(
    limit: int, eta: Forms = "extensional", ties: Ties = "rule order"
) -> dict[Code, Code]:
    """The code of each proposition with that of its proof, smallest proofs first."""
    proofs: dict[Code, Code] = {}
    unifier, goal = Unifier(), Meta()

    def explore(gap: _Gap, size: int) -> None:
        choices: list[Term] = [Var(index) for index in range(gap.scope)]
        choices += [shape for shape in _ORDERS[ties] if size + len(STEPS[type(shape)]) <= limit]
        mark = unifier.mark()
        for choice in choices:
            grown = _grow(unifier, gap, choice, eta)
            if isinstance(grown, _Gap):
                explore(grown, size + len(STEPS[type(choice)]))
            elif grown is not None:
                [prop] = resolve([goal], unknowns())
                keep_smaller(proofs, tuple(encode_prop(prop)), tuple(encode_term(grown)))
            unifier.undo(mark)

    explore(_Gap(None, (), (((), goal),), None), 1)
    return dict(sorted(proofs.items(), key=lambda item: len(item[1])))
