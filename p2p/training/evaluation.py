"""A network's answers on stored proofs (section 6.4.1)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from p2p.learned.model import ContextNetwork
from p2p.learned.sequents import Sequents
from p2p.paper.data.dataset import Proofs
from p2p.paper.network.model import Network
from p2p.provers.sequent.calculus import RULES
from p2p.support.archive import Array
from p2p.training.kinds import AnyNetwork, kind_of


def _outputs(
    network: AnyNetwork, proofs: Proofs | Sequents, order: Array
) -> Iterator[tuple[Array, Any, Any]]:
    """The logits of each batch, with the batch and the proofs or sequents that it was made of."""
    kind = kind_of(network.widths)
    for part in map(proofs.take, proofs.batches(order, kind.scored)):
        batch = kind.batch(network.widths, part)
        yield network(batch), batch, part


def predicted_rules(network: Network, proofs: Proofs) -> Array:
    """(quadruples,) the rule that the network finds most likely for each."""
    outputs = _outputs(network, proofs, np.arange(len(proofs)))
    return np.concatenate([logits.argmax(axis=1) for logits, _, _ in outputs])


def likeliest_rules(network: ContextNetwork, sequents: Sequents) -> Array:
    """(sequents,) the same for the context network. A rule's probability is its options' sum."""
    found = []
    for logits, batch, part in _outputs(network, sequents, np.arange(len(sequents))):
        chances = np.exp(logits - logits.max(axis=1, keepdims=True)).ravel()[batch.slots]
        cells = batch.slots // batch.shape[1] * RULES + part.options[:, 0]
        sums = np.bincount(cells, chances, len(part) * RULES)
        found.append(sums.reshape(-1, RULES).argmax(axis=1))
    return np.concatenate(found)


def accuracy(network: AnyNetwork, proofs: Proofs | Sequents) -> float:
    """The share of right answers: rules, seq2seq's next tokens, or options of sequents."""
    outputs = _outputs(network, proofs, np.argsort(proofs.goal_sizes, kind="stable"))
    right = [logits.argmax(axis=1) == batch.labels for logits, batch, _ in outputs]
    return float(np.concatenate(right).mean())
