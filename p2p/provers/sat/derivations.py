"""Proofs as steps between subformulas, which `proofs.py` turns into terms.

A lemma is one object however often it is used, so a derivation is a graph and not a tree.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass

from p2p.provers.sat.clauses import Step


@dataclass(slots=True, eq=False)
class Derivation:
    """From `assumed` and the facts around it, `steps` lead to `result`: the aim, or falsity."""

    assumed: Sequence[int]
    steps: list[Step]
    result: int
    #: The facts that its steps use, and that follow from the goal's hypotheses alone.
    settled: Sequence[int] = ()


@dataclass(slots=True, eq=False)
class Lemma(Step):
    """With a `subject`, it has a branch for each side of that disjunction.

    With none, its one branch proves an implication, or with nothing assumed the conclusion itself.
    One that the SAT solver found has no branch until a proof needs it. If `premises` is not a
    tuple, the lemma is used once, where it was found, and may use any fact there.
    """

    branches: tuple[Derivation, ...] = ()
    subject: int = 0
    #: It rests only on lemmas and settled facts of an earlier time.
    time: tuple[int, ...] = ()


class Shelf:
    """Lemmas with one purpose, among which one whose premises all hold is found at once."""

    def __init__(self) -> None:
        self._lemmas: list[Lemma] = []
        self._needing: dict[int, int] = {}  # a bit for each lemma that has this premise

    def add(self, lemma: Lemma) -> None:
        bit, needing = 1 << len(self._lemmas), self._needing
        self._lemmas.append(lemma)
        for premise in lemma.premises:
            needing[premise] = needing.get(premise, 0) | bit

    def pop(self) -> None:
        for premise in self._lemmas.pop().premises:
            self._needing[premise] ^= 1 << len(self._lemmas)

    def find(self, true: Container[int]) -> Lemma | None:
        unfit = 0
        for premise, bits in self._needing.items():
            if premise not in true:
                unfit |= bits
        last = (unfit ^ ((1 << len(self._lemmas)) - 1)).bit_length()
        return self._lemmas[last - 1] if last else None
