"""`make bench-step`: the time of a training step, beside that of a network built node by node.

A step's time covers everything: making the batch, forward, backward and Adam. The record also has
the `operations` that its products would take if none were skipped, and the time of one large
product. Silent units let a step skip many, so no rate of arithmetic can be worked out from those.
"""

from __future__ import annotations

import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import mean
from typing import TYPE_CHECKING

import numpy as np

from experiments import records
from experiments.records import Record
from experiments.run import Run
from experiments.tables import Table
from p2p.kernel.terms import Rule
from p2p.paper.data.dataset import Proofs
from p2p.paper.network.batching import Batch, Forest
from p2p.paper.network.model import Widths, initial_weights
from p2p.support.archive import Array

if TYPE_CHECKING:
    from p2p.training.learner import Learner

#: The sparse products are compiled when a layer first turns sparse, which takes a few steps.
_WARM_UP = 10
_STEPS, _SQUARE = 25, 3000


def operations(batch: Batch, widths: Widths) -> int:
    """Floating-point operations in a step's products: one forward, and two more backward."""

    def encoder(forest: Forest, sizes: list[int]) -> int:
        own, children = len(forest.features), 2 * len(forest.children)
        matrices = sum(n * m for n, m in zip([4, *sizes], sizes, strict=False))
        return (2 * own + children) * matrices + (own + children) * sizes[-1] ** 2

    width, joined = widths.conv3, widths.conv3 + widths.conv4
    multiplications = (
        encoder(batch.goals, [widths.conv1, widths.conv2, width])
        + (encoder(batch.obligations, [widths.conv4]) if batch.obligations else 0)
        + len(batch.paths.parents) * width**2
        + len(batch.labels) * (width**2 + 2 * joined**2 + joined * len(Rule))
    )
    return 3 * 2 * multiplications


def _seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def _naive_step(learner: Learner, proofs: Proofs) -> None:
    from experiments.paper.naive import NaiveNetwork

    naive = NaiveNetwork(learner.link.on_numpy().weights)
    for index in range(len(proofs)):
        (naive.summed_loss(proofs.goal(index), proofs.proof(index)) / len(proofs.rules)).backward()
    for name, gradient in naive.gradients().items():
        learner.link.network.weights[name].grad = gradient
    learner.optimizer.update()


def show(run: Run) -> None:
    from p2p.training.learner import Learner  # needs Chainer

    header = run.header()
    proofs, widths = run.data.training, run.profile.widths
    learner = Learner(widths, run.profile.schedule, initial_weights(widths, run.seed))
    batches = proofs.batches(np.arange(len(proofs)), run.profile.schedule.batch)
    square = np.random.default_rng(0).random((_SQUARE, _SQUARE), np.float32)
    product = partial(np.matmul, square, square, out=np.empty_like(square))

    def step(indices: Array) -> None:
        learner.step(proofs.take(indices))

    rows = [
        {
            "operations": operations(Batch.from_proofs(proofs.take(indices)), widths),
            "step_seconds": _seconds(partial(step, indices)),
            "product_seconds": _seconds(product),
        }
        for indices in batches[: _WARM_UP + _STEPS]
    ][_WARM_UP:]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    print("timing one step of the per-node network, which is slow", file=sys.stderr)
    naive = _seconds(partial(_naive_step, learner, proofs.take(batches[_WARM_UP])))
    header |= {"square": _SQUARE, "naive_seconds": naive, "peak_bytes": peak}
    found = records.write_record(run.folder / "step-benchmark.json", header, rows)

    table(
        found, f"Mean of {len(rows)} training steps ({run.describe()}; {found['hardware']})"
    ).show()


def table(record: Record, title: str = "") -> Table:
    rows = record["rows"]
    figures = [
        ["One step", f"{mean(row['step_seconds'] for row in rows):.3f} s"],
        ["The per-node network's step, on the first batch", f"{record['naive_seconds']:.1f} s"],
        ["Speed-up on that batch", f"{record['naive_seconds'] / rows[0]['step_seconds']:.0f}x"],
        ["Peak memory", f"{record['peak_bytes'] / 1e9:.2f} GB"],
    ]
    return Table(title, ["Measure", "Value"], figures)
