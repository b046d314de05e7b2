"""The baseline's encoder and decoder. `p2p/paper/seq2seq/model.py` is the form that proves."""

from __future__ import annotations

from p2p.nn import recurrent
from p2p.paper.seq2seq.model import Seq2SeqWidths, Translations, array_shapes
from p2p.support.archive import Array
from p2p.training.chains.functions import apply, normal, zeros
from p2p.training.compat import L, chainer


class Lstm(chainer.Link):
    """It reads tokens, so a table stands for the product with their one-hot vectors."""

    def __init__(self, vocabulary: int, n: int) -> None:
        super().__init__()
        with self.init_scope():
            self.table = normal(0.5, vocabulary, 4 * n)
            self.weight = normal(n**-0.5, n, 4 * n)
            self.bias = zeros(4 * n)
        self.bias.array[n : 2 * n] = 1  # the forget gates start open

    def forward(self, sequences: recurrent.Sequences, *states: Array, last: bool = False) -> Array:
        return apply(recurrent.Lstm(sequences, last), self.table, self.weight, self.bias, *states)


class Seq2SeqModel(chainer.Chain):
    def __init__(self, widths: Seq2SeqWidths) -> None:
        super().__init__()
        self.widths, shapes = widths, array_shapes(widths)
        with self.init_scope():
            self.encoder = Lstm(shapes["encoder_table"][0], widths.hidden)
            self.decoder = Lstm(shapes["decoder_table"][0], widths.hidden)
            self.output = L.Linear(*shapes["output_weight"])

    def forward(self, batch: Translations) -> Array:
        """For each token of each proof, given the right ones before it."""
        return self.output(self.decoder(batch.written, self.encoder(batch.goals, last=True)))
