"""A network's answers on stored proofs (section 6.4.1)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from p2p.archive import Array
from p2p.data.dataset import Proofs
from p2p.models.kinds import AnyNetwork, kind_of
from p2p.models.network import Network


def _answers(network: AnyNetwork, proofs: Proofs, order: Array) -> Iterator[tuple[Array, Any]]:
    for indices in proofs.batches(order, 4000):
        batch = kind_of(network.widths).batch(network.widths, proofs.take(indices))
        yield network(batch).argmax(axis=1), batch


def predicted_rules(network: Network, proofs: Proofs) -> Array:
    """(quadruples,) the rule that the network finds most likely for each."""
    return np.concatenate([found for found, _ in _answers(network, proofs, np.arange(len(proofs)))])


def accuracy(network: AnyNetwork, proofs: Proofs) -> float:
    """The share of right answers: rules for the paper's network, next tokens for seq2seq."""
    answers = _answers(network, proofs, np.argsort(proofs.goal_sizes, kind="stable"))
    return float(np.concatenate([found == batch.labels for found, batch in answers]).mean())
