"""A goal as the user gave it: its text, its name, its hypotheses and the proposition they make."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

from p2p.kernel.props import Atom, Data, Prop
from p2p.kernel.terms import Abs, Term
from p2p.kernel.theory import LOGIC, TYPES, Scheme, Theory
from p2p.logic.declarations import Declaration
from p2p.logic.surface import Dialect, Gloss

Logic = Literal["intuitionistic", "classical"]


class Given(NamedTuple):
    """A hypothesis. `text` is its type as it was written."""

    name: str
    text: str
    type: Prop


class Imported(NamedTuple):
    """What a goal's imports bring into scope. Each name has the module that may qualify it."""

    types: Mapping[str, str] = {}
    values: Mapping[str, str] = {}


class Setting(NamedTuple):
    """What Haskell adds to a goal, as it was written."""

    #: The goal's own type and those of its givens, with their synonyms.
    spelt: tuple[Prop, ...] = ()
    constraints: tuple[Prop, ...] = ()
    #: The polymorphic givens, each with its name and text.
    constants: tuple[tuple[str, str, Scheme], ...] = ()
    #: Those that the goal needs.
    declarations: tuple[Declaration, ...] = ()
    #: How many arguments each undeclared type or class takes.
    arities: Mapping[str, int] = {}
    #: The atom that stands for each applied or recursive type, such as `m a` or `[a]`.
    opaque: Mapping[Atom, Prop] = {}
    imported: Imported = Imported()
    #: Whether a type of the user's takes a type constructor for an argument.
    has_higher_kinds: bool = False
    #: For an undeclared type, the import of the user's that brings it, from its module's name on.
    imports: Mapping[str, str] = {}


class Entry(NamedTuple):
    """A binder of Coq's or Lean's. Only a hypothesis that a proof may use `is_given`."""

    name: str
    type: Prop
    is_given: bool = False


class Stated(NamedTuple):
    """A statement that its `dialect` would take alone, with no import or definition."""

    dialect: Dialect
    entries: tuple[Entry, ...]


class Goal(NamedTuple):
    """`written` is `first given → … → the goal itself`, with its data types and no synonym.

    `prop` is the same in sums, pairs and atoms, which is all that an engine of logic sees. `bound`
    has the variables of the goal's `forall`. The last `premises` of `given` are from its own text.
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
    theory: Theory = LOGIC
    setting: Setting = Setting()
    stated: Stated | None = None
    gloss: Gloss = Gloss()
    #: The same goal with its quantifiers and equations understood, if `prop` has atoms for those.
    first_order: Goal | None = None
    #: Each quantified formula as it was written, with the name of its variable.
    variables: tuple[tuple[Prop, str], ...] = ()

    @property
    def has_individuals(self) -> bool:
        """Whether it is first-order, and no Haskell type whose inner `forall` is over types."""
        return self.theory.signature is not None and TYPES not in self.theory.signature.sorts

    @property
    def is_rank_n(self) -> bool:
        return self.is_first_order and not self.has_individuals

    @property
    def is_first_order(self) -> bool:
        return self.theory.signature is not None

    @property
    def is_classical(self) -> bool:
        return self.theory.classical

    @property
    def in_prover(self) -> bool:
        """Whether it is a statement of Coq's or Lean's."""
        return self.theory.propositions is not None

    @property
    def recursive(self) -> dict[Atom, Data]:
        """The atoms of `prop` that are recursive types."""
        opaque = self.setting.opaque.items()
        return {a: t for a, t in opaque if isinstance(t, Data) and t.name in self.theory.types}

    @property
    def is_propositional(self) -> bool:
        """Whether `prop` says all that there is to say."""
        theory = self.theory
        return not (theory.constants or theory.facts or theory.signature or self.recursive)

    @property
    def hypotheses(self) -> list[Prop]:
        """The givens, as they stand in `prop`."""
        found, rest = [], self.prop
        for _ in self.given:
            first, rest = rest.operands
            found.append(first)
        return found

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
