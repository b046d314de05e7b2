"""A researcher's guide, named as FILE:NAME, so that the same evaluations can run on it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from tqdm import tqdm

from p2p.kernel.props import Prop
from p2p.kernel.terms import Rule
from p2p.paper import paths
from p2p.paper.data.dataset import Proofs
from p2p.paper.procedure.guide import Guide, Scorer
from p2p.support import plugins
from p2p.support.archive import Array
from p2p.support.errors import P2PError


@cache
def _load(source: str, weights: str | None) -> Guide:
    with plugins.blamed(source):
        if weights:
            from p2p.training.chains.own import guide_of, load_chain  # needs Chainer

            return guide_of(load_chain(source), Path(weights))
        guide = plugins.load(source)()
    if not hasattr(guide, "for_goal"):
        path, name = plugins.split(source)
        raise P2PError(f"{path}: what {name}() gives has no method for_goal")
    return guide


class OwnGuide:
    """Calls NAME once in each process that needs the guide. With `weights`, NAME is a model."""

    def __init__(self, source: str, weights: str | None = None) -> None:
        self.source, self.weights = source, weights
        self.name = f"{'model' if weights else 'guide'}-{plugins.split(source)[1]}"
        _load(source, weights)

    def __reduce__(self) -> tuple[type, tuple[str, str | None]]:
        # A worker then loads it before any goal's clock starts.
        return OwnGuide, (self.source, self.weights)

    def for_goal(self, goal: Prop) -> Scorer:
        with plugins.blamed(self.source):
            score = _load(self.source, self.weights).for_goal(goal)

        def checked(holes: Sequence[tuple[paths.Path, Prop]]) -> list[list[float]]:
            with plugins.blamed(self.source):
                rows = [[float(p) for p in row] for row in score(holes)]
            if [len(row) for row in rows] != [len(Rule)] * len(holes) or not all(
                math.isfinite(p) and p >= 0 for row in rows for p in row
            ):
                raise P2PError(f"{self.source} must give 8 probabilities for each hole")
            return rows

        return checked


def guided_rules(guide: Guide, proofs: Proofs) -> Array:
    """(quadruples,) the rule that any guide finds most likely for each."""
    answers = []
    for index in tqdm(range(len(proofs)), "accuracy", leave=False, disable=None):
        goal, proof = proofs.goal(index), proofs.proof(index)
        places = (path for path, _ in paths.positions(proof))
        holes = list(zip(places, proofs.obligations(index), strict=True))
        answers.append(np.argmax(guide.for_goal(goal)(holes), axis=1))
    return np.concatenate(answers)
