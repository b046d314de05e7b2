"""Proofs with their quadruples (P, Q, ρ, r), as flat arrays, and their storage (section 6.2).

Each node of a proof is one quadruple. Nodes are stored parents first, so a node's path ρ is its
parent's path and one more step, and its rule r is `max(proof code, 0)`.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from p2p.kernel.props import Prop
from p2p.kernel.terms import Term
from p2p.logic.inference import subterm_types
from p2p.paper.data.codes import decode_prop, decode_term, encode_prop
from p2p.paper.paths import positions
from p2p.support import archive
from p2p.support.archive import Array
from p2p.support.errors import FormatError


def starts(sizes: Array) -> Array:
    return np.cumsum(sizes, dtype=np.int64) - sizes


def ranges(firsts: Array, sizes: Array) -> Array:
    """The concatenation of `arange(first, first + size)` over both arrays."""
    return np.repeat(firsts - starts(sizes), sizes) + np.arange(sizes.sum())


@dataclass(frozen=True, eq=False)
class Proofs:
    """A sequence of proved propositions. All arrays are int16."""

    goal_sizes: Array  # (proofs,)
    proof_sizes: Array  # (proofs,)
    goal_codes: Array  # (sum of goal_sizes,) each P
    proof_codes: Array  # (quadruples,)
    depths: Array  # (quadruples,) the length of ρ; the paper's tables count from 1
    steps: Array  # (quadruples,) the last step of ρ; 0 at a root
    parent_distances: Array  # (quadruples,) how far back the parent is; 0 at a root
    obligation_sizes: Array  # (quadruples,)
    obligation_codes: Array  # (sum of obligation_sizes,) each Q, with atoms numbered after P's

    @classmethod
    def from_codes(
        cls,
        pairs: Iterable[tuple[Sequence[int], Sequence[int]]],
        obligations: Callable[[Term, Prop], list[Prop] | None] = subterm_types,
    ) -> Proofs:
        """Work out the quadruples of (goal code, proof code) pairs."""
        columns: dict[str, list[int]] = {field.name: [] for field in fields(cls)}
        for goal_code, proof_code in pairs:
            goal, proof = decode_prop(goal_code), decode_term(proof_code)
            types = obligations(proof, goal)
            if types is None:
                raise ValueError(f"{proof} does not prove {goal}")
            numbers: dict[Prop, int] = {}
            columns["goal_sizes"].append(len(goal_code))
            columns["proof_sizes"].append(len(proof_code))
            columns["goal_codes"] += encode_prop(goal, numbers)
            columns["proof_codes"] += proof_code
            places = {path: place for place, (path, _) in enumerate(positions(proof))}
            for (path, place), obligation in zip(places.items(), types, strict=True):
                columns["depths"].append(len(path))
                columns["steps"].append(path[-1] if path else 0)
                columns["parent_distances"].append(place - places[path[:-1]])
                columns["obligation_sizes"].append(obligation.size)
                columns["obligation_codes"] += encode_prop(obligation, dict(numbers))
        return cls(**{name: np.array(column, np.int16) for name, column in columns.items()})

    @classmethod
    def join(cls, parts: Sequence[Proofs]) -> Proofs:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.goal_sizes)

    @property
    def quadruples(self) -> int:
        return len(self.proof_codes)

    @property
    def rules(self) -> Array:
        """The label of each quadruple."""
        return np.maximum(self.proof_codes, 0).astype(np.int32)

    @cached_property
    def _offsets(self) -> tuple[Array, Array, Array]:
        return starts(self.goal_sizes), starts(self.proof_sizes), starts(self.obligation_sizes)

    def take(self, indices: Array) -> Proofs:
        """The proofs at `indices`, in that order."""
        goal_starts, proof_starts, obligation_starts = self._offsets
        nodes = ranges(proof_starts[indices], self.proof_sizes[indices])
        return Proofs(
            self.goal_sizes[indices],
            self.proof_sizes[indices],
            self.goal_codes[ranges(goal_starts[indices], self.goal_sizes[indices])],
            self.proof_codes[nodes],
            self.depths[nodes],
            self.steps[nodes],
            self.parent_distances[nodes],
            self.obligation_sizes[nodes],
            self.obligation_codes[ranges(obligation_starts[nodes], self.obligation_sizes[nodes])],
        )

    def _code(self, index: int) -> tuple[list[int], list[int]]:
        goal, proof = self._offsets[0][index], self._offsets[1][index]
        return (
            self.goal_codes[goal : goal + self.goal_sizes[index]].tolist(),
            self.proof_codes[proof : proof + self.proof_sizes[index]].tolist(),
        )

    def codes(self) -> Iterator[tuple[list[int], list[int]]]:
        return map(self._code, range(len(self)))

    def goal(self, index: int) -> Prop:
        return decode_prop(self._code(index)[0])

    def proof(self, index: int) -> Term:
        return decode_term(self._code(index)[1])

    def obligations(self, index: int) -> list[Prop]:
        """The Q of each node of that proof, as it is stored."""
        one = self.take(np.array([index]))
        codes = np.split(one.obligation_codes, starts(one.obligation_sizes)[1:])
        return [decode_prop(code.tolist(), int(one.goal_codes.max())) for code in codes]

    def batches(self, order: Array, quadruples: int) -> list[Array]:
        """Cut `order` into runs of whole proofs that average `quadruples` quadruples."""
        numbers = starts(self.proof_sizes[order]) // quadruples
        return np.split(order, np.flatnonzero(np.diff(numbers)) + 1)


@dataclass(frozen=True, eq=False)
class Dataset:
    """The two sides of the split, each in a seeded random order, and the settings that made it."""

    training: Proofs
    validation: Proofs
    settings: dict[str, Any]

    def _arrays(self) -> dict[str, Array]:
        return {
            f"{side}/{field.name}": getattr(getattr(self, side), field.name)
            for side in ("training", "validation")
            for field in fields(Proofs)
        }

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the contents. Weights record it, to show what they were trained on."""
        digest = hashlib.sha256()
        for array in self._arrays().values():
            digest.update(array.astype("<i2").tobytes())
        return digest.hexdigest()[:16]

    def save(self, path: Path) -> None:
        archive.save(path, "data set", {"settings": self.settings}, self._arrays(), compress=True)

    @classmethod
    def load(cls, path: Path) -> Dataset:
        header, arrays = archive.load(path, "data set")
        try:
            training, validation = (
                Proofs(*(arrays[f"{side}/{field.name}"] for field in fields(Proofs)))
                for side in ("training", "validation")
            )
            return cls(training, validation, header["settings"])
        except KeyError as missing:
            raise FormatError(f"{path} is damaged: it lacks {missing}") from None
