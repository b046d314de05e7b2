"""SmallProofGen (section 6.2): every normal proof up to a size, one for each principal type.

Of the proofs of one proposition the smallest is kept, and of those the first in the order of
`Rule`, nearest variable first. That is what the paper's queue yields; going depth first instead
needs no memory for partial terms.

>>> small_proofs(2)
{(-1, 1, 1): (1, 0)}
"""

from __future__ import annotations

from p2p.data.growth import Gap, empty_proof, grow
from p2p.logic.codes import encode_prop, encode_term
from p2p.logic.props import unknowns
from p2p.logic.reduction import Eta
from p2p.logic.terms import SHAPES, STEPS, Term, Var
from p2p.logic.unification import Meta, Unifier, resolve

Code = tuple[int, ...]


def keep_smaller(proofs: dict[Code, Code], goal: Code, proof: Code) -> None:
    """Record `proof` unless `goal` already has one that is no larger."""
    if goal not in proofs or len(proof) < len(proofs[goal]):
        proofs[goal] = proof


def small_proofs(limit: int, eta: Eta = "extensional") -> dict[Code, Code]:
    """The code of each proposition with that of its proof, smallest proofs first."""
    proofs: dict[Code, Code] = {}
    unifier, goal = Unifier(), Meta()

    def explore(gap: Gap, size: int) -> None:
        choices: list[Term] = [Var(index) for index in range(gap.scope)]
        choices += [shape for shape in SHAPES if size + len(STEPS[type(shape)]) <= limit]
        mark = unifier.mark()
        for choice in choices:
            grown = grow(unifier, gap, choice, eta)
            if isinstance(grown, Gap):
                explore(grown, size + len(STEPS[type(choice)]))
            elif grown is not None:
                [prop] = resolve([goal], unknowns())
                keep_smaller(proofs, tuple(encode_prop(prop)), tuple(encode_term(grown)))
            unifier.undo(mark)

    explore(empty_proof(goal), 1)
    return dict(sorted(proofs.items(), key=lambda item: len(item[1])))
