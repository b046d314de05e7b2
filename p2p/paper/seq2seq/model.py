"""The baseline's network: an LSTM encoder and decoder, with no attention (section 6.4.2).

It translates a proposition's code, read backwards, into the tokens of `tokens.py`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from p2p.nn.model import Model
from p2p.nn.recurrent import Lstm, Sequences
from p2p.paper.paths import BINDS, Step
from p2p.paper.seq2seq.tokens import FIRST_VARIABLE
from p2p.support.archive import Array

if TYPE_CHECKING:
    from p2p.paper.data.dataset import Proofs

#: Atoms and variables beyond these counts share tokens.
ATOMS, VARIABLES = 96, 40
#: The token before a term's first and after its last.
END = 0
#: The decoder stops here. The largest training proofs have 50 nodes.
LONGEST = 64


@dataclass(frozen=True)
class Seq2SeqWidths:
    hidden: int


def array_shapes(widths: Seq2SeqWidths) -> dict[str, tuple[int, ...]]:
    n, outputs = widths.hidden, FIRST_VARIABLE + VARIABLES
    shapes: dict[str, tuple[int, ...]] = {"output_weight": (n, outputs), "output_bias": (outputs,)}
    for layer, vocabulary in (("encoder", 3 + ATOMS), ("decoder", outputs)):
        shapes[f"{layer}_table"] = (vocabulary, 4 * n)
        shapes[f"{layer}_weight"] = (n, 4 * n)
        shapes[f"{layer}_bias"] = (4 * n,)
    return shapes


def _pack_goals(codes: Array, sizes: Array) -> Sequences:
    """Backwards, so that a connective follows its operands and the root is read last."""
    codes, ends = codes.astype(np.int64), np.cumsum(sizes, dtype=np.int64)
    tokens = np.where(codes < 0, -1 - codes, 3 + (codes - 1) % ATOMS)
    mirrored = np.repeat(2 * ends - sizes - 1, sizes) - np.arange(len(codes))
    return Sequences.pack(tokens[mirrored], sizes)


def _proof_tokens(proofs: Proofs) -> Array:
    """`to_tokens` of every proof at once."""
    scopes = np.array([BINDS[step] for step in Step])[proofs.steps] * (proofs.depths > 0)
    above = np.arange(len(scopes)) - proofs.parent_distances
    for _ in range(int(proofs.depths.max()).bit_length()):  # each round doubles the steps summed
        scopes, above = scopes + scopes[above], above[above]
    levels = np.minimum(scopes - 1 + proofs.proof_codes, VARIABLES - 1)
    return np.where(proofs.proof_codes > 0, proofs.proof_codes, FIRST_VARIABLE + levels)


@dataclass(frozen=True, eq=False)
class Translations:
    """A batch of goals with their proofs."""

    goals: Sequences
    written: Sequences  # END, then each proof
    labels: Array  # the token that follows each of `written`

    @classmethod
    def from_proofs(cls, proofs: Proofs) -> Translations:
        tokens, ends = _proof_tokens(proofs), np.cumsum(proofs.proof_sizes, dtype=np.int64)
        shifted = np.insert(tokens, ends - proofs.proof_sizes, END)
        written = Sequences.pack(shifted, proofs.proof_sizes + 1)
        labels = np.insert(tokens, ends, END)[written.sources].astype(np.int32)
        return cls(_pack_goals(proofs.goal_codes, proofs.goal_sizes), written, labels)


class Seq2Seq(Model):
    NAME, WIDTHS, shapes = "seq2seq", Seq2SeqWidths, staticmethod(array_shapes)

    def _read(self, name: str, layer: Lstm, *states: Array) -> Array:
        return layer.forward(np, *self._by_layer[name], *states)

    def __call__(self, batch: Translations) -> Array:
        """A row of logits for each of `batch.labels`, given the right tokens before it."""
        states = self._read("encoder", Lstm(batch.goals, last=True))
        return self._linear("output", self._read("decoder", Lstm(batch.written), states))

    def translate(self, codes: Sequence[Sequence[int]]) -> list[bytes]:
        """For each goal's code, the likeliest token at each step. It need not spell a term."""
        goals = _pack_goals(np.concatenate(codes), np.array([len(code) for code in codes]))
        states = self._read("encoder", Lstm(goals, last=True))
        written = np.full((len(codes), LONGEST + 1), END, np.uint8)
        going = np.arange(len(codes))
        for place in range(LONGEST):
            step = Sequences.pack(written[going, place], np.ones(len(going)))
            states = self._read("decoder", Lstm(step, last=True), states)
            chosen = self._linear("output", states[:, : self.widths.hidden]).argmax(axis=1)
            written[going, place + 1] = chosen
            going, states = going[chosen != END], states[chosen != END]
            if not len(going):
                break
        return [row[1:].tobytes().rstrip(bytes([END])) for row in written]
