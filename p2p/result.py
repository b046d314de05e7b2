"""The answer to one goal."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from p2p.logic import terms
from p2p.logic.codes import decode_term, encode_term
from p2p.syntax.show import show_term

Status = Literal["proved", "refuted", "unknown", "error"]


@dataclass(frozen=True, kw_only=True)
class Result:
    """`term` is the proof that the kernel accepted, and `proof` is the same as Haskell."""

    goal: str
    status: Status
    engine: str
    seconds: float = 0.0
    expansions: int = 0
    guide_seconds: float = 0.0
    checker_seconds: float = 0.0
    message: str | None = None
    term: terms.Term | None = field(default=None, repr=False)

    @property
    def proof(self) -> str | None:
        return show_term(self.term) if self.term else None

    @property
    def size(self) -> int | None:
        return terms.size(self.term) if self.term else None

    def to_json(self) -> dict[str, Any]:
        """The object that `--format json` prints. Keys that do not apply are left out."""
        keys = ("goal", "status", "proof", "size", "message", "engine", "seconds", "expansions")
        return {key: value for key in keys if (value := getattr(self, key)) is not None}

    def __getstate__(self) -> dict[str, Any]:
        # Workers send results to their parent, and a deep term would exhaust the stack on the way.
        return vars(self) | {"term": self.term and encode_term(self.term)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, term=state["term"] and decode_term(state["term"]))
