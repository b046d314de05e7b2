"""The answer to one goal."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from p2p.kernel import terms
from p2p.paper.data.codes import decode_term, encode_term
from p2p.syntax.write.models import Countermodel
from p2p.syntax.write.terms import show_term

Status = Literal["proved", "refuted", "unknown", "error"]

_KEYS = (
    "goal name given status proof size proofs unique exhaustive countermodel classical holes "
    "likelihood steps message engine seconds expansions"
).split()


@dataclass(frozen=True, kw_only=True)
class Result:
    """`term` is the proof that the kernel accepted, and `proof` is the same as Haskell.

    docs/usage.md explains the JSON keys, which are attributes here. `others` has the terms of
    `proofs[1:]`. Each term begins with one lambda for each of `given`.
    """

    goal: str
    status: Status
    engine: str
    seconds: float = 0.0
    expansions: int = 0
    guide_seconds: float = 0.0
    checker_seconds: float = 0.0
    message: str | None = None
    term: terms.Term | None = field(default=None, repr=False)
    proof: str | None = None
    size: int | None = None
    name: str | None = None
    given: list[str] | None = field(default=None, hash=False)
    proofs: list[str] | None = field(default=None, hash=False)
    others: list[terms.Term] = field(default_factory=list, repr=False, hash=False)
    unique: bool | None = None
    exhaustive: bool | None = None
    countermodel: Countermodel | None = field(default=None, hash=False)
    classical: bool | None = None
    holes: list[dict[str, Any]] | None = field(default=None, hash=False)
    likelihood: float | None = None
    steps: list[dict[str, Any]] | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        if self.term is not None and self.proof is None:
            vars(self).update(proof=show_term(self.term), size=terms.size(self.term))

    def to_json(self) -> dict[str, Any]:
        """The object that `--format json` prints. Keys that do not apply are left out."""
        return {key: value for key in _KEYS if (value := getattr(self, key)) is not None}

    def __getstate__(self) -> dict[str, Any]:
        # Workers send results to their parent, and a deep term would exhaust the stack on the way.
        others = [encode_term(term) for term in self.others]
        return vars(self) | {"term": self.term and encode_term(self.term), "others": others}

    def __setstate__(self, state: dict[str, Any]) -> None:
        others = [decode_term(code) for code in state["others"]]
        vars(self).update(state, term=state["term"] and decode_term(state["term"]), others=others)
