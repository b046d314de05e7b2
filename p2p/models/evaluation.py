"""A network's answers on stored quadruples (section 6.4.1)."""

from __future__ import annotations

import numpy as np

from p2p.archive import Array
from p2p.data.dataset import Proofs
from p2p.models.batching import Batch
from p2p.models.network import Network


def predicted_rules(network: Network, proofs: Proofs) -> Array:
    """(quadruples,) the rule that the network finds most likely for each."""
    batches = proofs.batches(np.arange(len(proofs)), 4000)
    logits = (network(Batch.from_proofs(proofs.take(indices))) for indices in batches)
    return np.concatenate([rows.argmax(axis=1) for rows in logits])
