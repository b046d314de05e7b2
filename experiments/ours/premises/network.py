"""The designs. Each learns how much likelier a function is for a query than for any other.

It tells a program's own functions from those of other programs, so its logit is the logarithm of
that ratio. What the generator happens to favour cancels out.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from experiments.ours.premises import features
from experiments.records import Row
from p2p.kernel.props import Prop
from p2p.kernel.theory import Scheme
from p2p.logic.goal import Goal
from p2p.support.archive import Array
from p2p.syntax.read.goal import read_goal
from p2p.training.compat import F, L, chainer

_HIDDEN, _NAMED, _EPOCHS, _BATCH, _OTHERS = 128, 32, 8, 256, 3


class Design(NamedTuple):
    """What it reads besides the two types."""

    wanted: bool = False
    examples: bool = False
    names: bool = False
    #: It learns among programs of one type, so that only the examples tell them apart.
    within: bool = False


DESIGNS = {
    "types": Design(),
    "wanted": Design(wanted=True),
    "examples": Design(examples=True),
    "names": Design(examples=True, names=True),
    "within": Design(examples=True, names=True, within=True),
}


class Guide(chainer.Chain):
    def __init__(self) -> None:
        super().__init__()
        with self.init_scope():
            self.names = L.EmbedID(features.NAMES, _NAMED, chainer.initializers.Normal(0.1))
            self.function, self.query = L.Linear(_HIDDEN), L.Linear(_HIDDEN)
            self.joint, self.output = L.Linear(_HIDDEN), L.Linear(1)

    def forward(self, types: Array, names: Array, queries: Array) -> Array:
        own = F.relu(self.function(F.concat([types, self.names(names)])))
        asked = F.relu(self.query(queries))
        return self.output(F.relu(self.joint(F.concat([own, asked, own * asked]))))[:, 0]


def asked(design: Design, goal: Goal, wanted: Prop, examples: Sequence[str]) -> Array:
    parts = [features.of_type(goal.written, tuple(goal.setting.constraints))]
    parts += [features.of_type(wanted)] if design.wanted else []
    return np.concatenate(parts + ([features.of_examples(examples)] if design.examples else []))


def described(design: Design, functions: dict[str, Scheme]) -> tuple[Array, Array]:
    types = [features.of_type(each.type, tuple(each.needs)) for each in functions.values()]
    names = [features.of_name(name) * design.names for name in functions]
    return np.array(types), np.array(names, np.int32)


def train(design: Design, rows: Sequence[Row], functions: dict[str, Scheme], path: Path) -> Row:
    """A function of another program must fit the same wanted type, if the design reads that."""
    np.random.seed(0)
    read, places = cache(read_goal), {name: n for n, name in enumerate(functions)}
    uses = [(row, *use) for row in rows if row["examples"] for use in row["uses"]]
    queries = np.array(
        [asked(design, read(r["type"]), read(t).written, r["examples"]) for r, _, t in uses]
    )
    chosen, pools = (
        np.array([places[name] for _, name, _ in uses]),
        defaultdict[str, list[int]](list),
    )
    for place, (row, _, wanted) in enumerate(uses):
        pools[wanted * design.wanted + row["type"] * design.within].append(place)
    drawn = np.zeros((len(uses), _OTHERS), int)
    (types, names), guide = described(design, functions), Guide()
    optimizer, split = chainer.optimizers.Adam(2e-3, weight_decay_rate=1e-4), len(uses) * 9 // 10
    optimizer.setup(guide)

    def loss(batch: Array, hidden: float) -> Array:
        both = np.concatenate([chosen[batch], *drawn[batch].T])
        told = names[both] * (np.random.random(len(both)) >= hidden)
        logits = guide(types[both], told, np.tile(queries[batch], (1 + _OTHERS, 1)))
        own, others = logits[: len(batch)], logits[len(batch) :]
        return (F.mean(F.softplus(-own)) + F.mean(F.softplus(others))) / 2

    for epoch in range(_EPOCHS):
        optimizer.alpha = 2e-3 * (1 - epoch / _EPOCHS)
        for pool in pools.values():
            drawn[pool] = chosen[np.random.choice(pool, (len(pool), _OTHERS))]
        for batch in np.array_split(np.random.permutation(split), split // _BATCH):
            optimizer.update(loss, batch, 0.2)
    chainer.serializers.save_npz(path, guide)
    return {"uses": split, "loss": float(loss(np.arange(split, len(uses)), 0).array)}
