"""The paper's network as a guide.

P is encoded once a goal. A search meets the same paths and obligations many times, so their
vectors and the scores are cached, and what is new in a term goes through the network together.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from p2p.kernel.props import Prop
from p2p.kernel.terms import Rule
from p2p.paper.data.codes import encode_prop
from p2p.paper.network.batching import Forest, Paths
from p2p.paper.network.model import Network
from p2p.paper.paths import Path
from p2p.paper.procedure.guide import Scorer
from p2p.support.archive import Array

#: The caches are emptied when they hold this many scores.
CACHE_LIMIT = 30_000


def _forest(codes: Sequence[list[int]]) -> Forest:
    return Forest.from_codes(np.concatenate(codes), np.array([len(code) for code in codes]))


class _GoalScorer:
    def __init__(self, network: Network, goal: Prop) -> None:
        self._network = network
        self._numbers: dict[Prop, int] = {}
        with np.errstate(all="ignore"):
            [self._root] = network.encode_goals(_forest([encode_prop(goal, self._numbers)]))
        self._forget()

    def _forget(self) -> None:
        self._walked: dict[Path, Array] = {(): self._root}
        self._encoded: dict[Prop, Array] = {}
        self._scores: dict[tuple[Path, Prop], list[float]] = {}

    def _walk(self, paths: Sequence[Path]) -> None:
        """Extend the cached vectors to `paths`, starting from the longest prefixes known."""
        rows: dict[Path, int] = {}
        for path in paths:
            known = len(path)
            while path[:known] not in self._walked:
                known -= 1
            if known < len(path):
                for length in range(known, len(path) + 1):
                    rows.setdefault(path[:length], len(rows))
        if rows:
            starts = np.stack([self._walked[path] for path in rows if path in self._walked])
            links = [(0, -1) if p in self._walked else (p[-1], rows[p[:-1]]) for p in rows]
            vectors = self._network.walk(starts, Paths.from_steps(*np.array(links).T))
            self._walked.update(zip(rows, vectors, strict=True))

    def _encode(self, obligations: Sequence[Prop]) -> Array:
        if new := list(dict.fromkeys(q for q in obligations if q not in self._encoded)):
            forest = _forest([encode_prop(q, dict(self._numbers)) for q in new])
            self._encoded.update(zip(new, self._network.encode_obligations(forest), strict=True))
        return np.stack([self._encoded[q] for q in obligations])

    def _score(self, holes: Sequence[tuple[Path, Prop]]) -> None:
        self._walk([path for path, _ in holes])
        logits = self._network.classify(
            np.stack([self._walked[path] for path, _ in holes]),
            self._encode([q for _, q in holes]) if self._network.widths.conv4 else None,
        ).astype(np.float64)
        odds = np.exp(logits - logits.max(axis=1, keepdims=True))
        scores = odds / odds.sum(axis=1, keepdims=True)
        # A goal far deeper than any in training can overflow, and then the network has no say.
        scores[~np.isfinite(scores).all(axis=1)] = 1 / len(Rule)
        self._scores.update(zip(holes, scores.tolist(), strict=True))

    def __call__(self, holes: Sequence[tuple[Path, Prop]]) -> list[list[float]]:
        if len(self._scores) >= CACHE_LIMIT:
            self._forget()
        if new := [hole for hole in holes if hole not in self._scores]:
            with np.errstate(all="ignore"):
                self._score(new)
        return [self._scores[hole] for hole in holes]


class NetworkGuide:
    def __init__(self, network: Network) -> None:
        self.network = network

    def for_goal(self, goal: Prop) -> Scorer:
        return _GoalScorer(self.network, goal)
