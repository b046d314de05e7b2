"""A goal as the user gave it: its text, its name, its hypotheses and the proposition they make."""

from __future__ import annotations

from typing import Literal, NamedTuple

from p2p.kernel.props import Prop
from p2p.kernel.terms import Abs, Term

Logic = Literal["intuitionistic", "classical"]


class Given(NamedTuple):
    """A hypothesis. `text` is its type as it was written."""

    name: str
    text: str
    type: Prop


class Goal(NamedTuple):
    """`written` is `first given → … → the goal itself`, with its `Maybe`, `Bool` and tuples.

    `prop` is the same in sums and pairs, which is all that an engine sees. `bound` has the
    variables of the goal's `forall`. The last `premises` of `given` are from its own text.
    """

    text: str
    name: str | None
    given: tuple[Given, ...]
    written: Prop
    prop: Prop
    bound: tuple[str, ...] = ()
    premises: int = 0
    #: Whether the text could have been meant otherwise, so that its reading should be shown.
    is_ambiguous: bool = False
    is_classical: bool = False

    @property
    def given_names(self) -> list[str]:
        return [each.name for each in self.given]

    @property
    def conclusion(self) -> Prop:
        rest = self.prop
        for _ in self.given:
            rest = rest.operands[1]
        return rest

    def body(self, proof: Term) -> Term:
        """What follows a proof's first lambdas, of which there is one for each given."""
        for _ in self.given:
            assert isinstance(proof, Abs)
            proof = proof.body
        return proof
