import numpy as np
import pytest
from chains import in_double, initial_weights, loss_and_gradients

from p2p.paper.seq2seq import model as seq2seq
from p2p.paper.seq2seq.model import END, Seq2Seq, Seq2SeqWidths, Translations
from p2p.paper.seq2seq.tokens import to_tokens
from p2p.training.chains.weights import new_model, weights_of
from p2p.training.compat import chainer
from p2p.training.schedule import Schedule
from p2p.training.updater import Updater

F = chainer.functions
WIDTHS = Seq2SeqWidths(5)


def loss_by_chainers_lstm(weights, goal, proof):
    """One pair, a token at a time, with Chainer's own cell and automatic gradients."""
    h = c = np.zeros((1, WIDTHS.hidden))

    def read(name, token):
        z = weights[f"{name}_table"][token] + weights[f"{name}_bias"]
        i, f, o, a = F.split_axis(z[None] + h @ weights[f"{name}_weight"], 4, axis=1)
        return F.lstm(c, F.reshape(F.stack([a, i, f, o], axis=2), (1, -1)))

    for code in reversed(goal):
        c, h = read("encoder", -1 - code if code < 0 else 2 + code)
    loss = 0
    for before, after in zip([END, *proof], [*proof, END], strict=True):
        c, h = read("decoder", before)
        logits = h @ weights["output_weight"] + weights["output_bias"][None]
        loss += F.softmax_cross_entropy(logits, np.array([after], np.int32))
    return loss


def test_loss_and_gradients_match_chainers_lstm(data):
    proofs = data.training.take(np.arange(8))
    weights = {k: array.astype(np.float64) for k, array in initial_weights(WIDTHS, 0).items()}
    batch = Translations.from_proofs(proofs)
    loss, gradients = loss_and_gradients(in_double(WIDTHS, weights), batch)

    theirs = {name: chainer.Variable(array) for name, array in weights.items()}
    total = sum(
        loss_by_chainers_lstm(theirs, goal, to_tokens(proofs.proof(index)))
        for index, (goal, _) in enumerate(proofs.codes())
    )
    (expected := total / len(batch.labels)).backward()
    assert loss == pytest.approx(float(expected.array), rel=1e-10)
    for name, variable in theirs.items():
        assert variable.grad.any()
        np.testing.assert_allclose(gradients[name], variable.grad, atol=1e-12)


def test_it_learns_a_few_proofs_by_heart(data):
    proofs, widths = data.training.take(np.arange(10)), Seq2SeqWidths(32)
    updater = Updater(new_model(widths, 0), proofs, Schedule(rate=0.02, decay=0), 0)
    for _ in range(120):
        updater.step(proofs)
    written = Seq2Seq(widths, weights_of(updater.model)).translate(
        [goal for goal, _ in proofs.codes()]
    )
    assert written == [to_tokens(proofs.proof(index)) for index in range(len(proofs))]


def test_a_decoder_that_never_ends_is_stopped_and_any_atom_is_read():
    weights = initial_weights(WIDTHS, 0)
    weights["output_bias"][1] = 100
    assert Seq2Seq(WIDTHS, weights).translate([[-1, 500, 1]]) == [b"\1" * seq2seq.LONGEST]
