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
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from statistics import mean
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import threadpool_limits

from experiments import records
from experiments.records import Record, Row
from experiments.run import NoWeights, Run
from experiments.tables import Table
from p2p.kernel.terms import Rule
from p2p.learned.labelled import as_sequents
from p2p.learned.sequents import Sequents
from p2p.nn.store import load_as
from p2p.paper.data.dataset import Proofs
from p2p.paper.network.batching import Batch, Forest
from p2p.paper.network.model import Network, Widths
from p2p.support.archive import Array

if TYPE_CHECKING:
    from p2p.training.updater import Updater

#: The first steps fill the memory that later ones reuse.
_WARM_UP = 10
_STEPS, _SQUARE = 25, 3000
_PARTS = (
    *(("paper", part) for part in ("AST convolution", "Agg", "Extract's walk")),
    ("seq2seq", "LSTM"),
    ("context-rules", "Rounds of messages"),
)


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


def _naive_step(updater: Updater, proofs: Proofs) -> None:
    from experiments.paper.naive import NaiveNetwork
    from p2p.training.chains.weights import stored_name, turned, weights_of

    naive = NaiveNetwork(weights_of(updater.model))
    for index in range(len(proofs)):
        (naive.summed_loss(proofs.goal(index), proofs.proof(index)) / len(proofs.rules)).backward()
    gradients = naive.gradients()
    for path, parameter in updater.model.namedparams():
        parameter.grad = np.ascontiguousarray(turned(path, gradients[stored_name(path)]))
    updater.get_optimizer("main").update()


def _updater(
    run: Run, model: str, examples: Proofs | Sequents, start: Path | None = None
) -> Updater:
    from p2p.training.chains.weights import new_model, set_weights  # needs Chainer
    from p2p.training.updater import Updater

    widths, schedule = run.profile.training(model)
    chain = new_model(widths, run.seed)
    if start:
        set_weights(chain, load_as(Network, start)[0].weights)
    return Updater(chain, examples, schedule, run.seed)


def _without(run: Run, model: str, part: str, start: Path | None = None) -> Row:
    """The mean step with a hand-written part, and with Chainer's own in its place, in turns."""
    from experiments.paper.automatic import make_automatic

    print(f"timing {model} with and without our own {part}", file=sys.stderr)
    proofs = run.data.training
    examples = (
        as_sequents(proofs.take(np.arange(len(proofs))[:2000]))
        if model == "context-rules"
        else proofs
    )
    ours, theirs = (_updater(run, model, examples, start) for _ in range(2))
    make_automatic(theirs, part)
    times = [[_seconds(each.update) for each in (ours, theirs)] for _ in range(_WARM_UP + _STEPS)]
    with_it, without = np.mean(times[_WARM_UP:], axis=0).tolist()
    return {"model": model, "part": part, "seconds": with_it, "chainer_seconds": without}


def show(run: Run) -> None:
    """A narrow network has one BLAS thread, as it does in training."""
    with threadpool_limits(1) if run.profile.narrow else nullcontext():
        _measure(run)


def _measure(run: Run) -> None:
    header, proofs, widths = run.header(), run.data.training, run.profile.widths
    updater = _updater(run, "paper", proofs)
    batches = proofs.batches(np.arange(len(proofs)), run.profile.schedule.batch)
    square = np.random.default_rng(0).random((_SQUARE, _SQUARE), np.float32)
    product = partial(np.matmul, square, square, out=np.empty_like(square))

    def step(indices: Array) -> None:
        updater.step(proofs.take(indices))

    rows = [
        {
            "operations": operations(Batch.from_proofs(proofs.take(indices)), widths),
            "step_seconds": _seconds(partial(step, indices)),
            "product_seconds": _seconds(product),
        }
        for indices in batches[: _WARM_UP + _STEPS]
    ][_WARM_UP:]
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit
    print("timing one step of the per-node network, which is slow", file=sys.stderr)
    naive = _seconds(partial(_naive_step, updater, proofs.take(batches[_WARM_UP])))
    header |= {"square": _SQUARE, "naive_seconds": naive, "peak_bytes": peak}
    header["parts"] = [_without(run, model, part) for model, part in _PARTS]
    if not run.profile.narrow:
        try:  # new weights leave too few zeros
            header["parts"].append(_without(run, "paper", "Sparse products", run.weights("paper")))
        except NoWeights as error:
            print(f"Sparse products: not timed, since {error}", file=sys.stderr)
    found = records.write_record(run.folder / "step-benchmark.json", header, rows)
    setting = f"{run.describe()}; {found['hardware']}"
    table(found, f"Mean of {len(rows)} training steps ({setting})").show()
    parts_table(found, "A whole step, with each hand-written part and without it").show()


def parts_table(record: Record, title: str = "") -> Table:
    rows = [
        [
            r["part"],
            r["model"],
            r["seconds"],
            r["chainer_seconds"],
            r["chainer_seconds"] / r["seconds"],
        ]
        for r in record.get("parts", ())
        if r["part"] != "Adam"  # in a record from when we had our own
    ]
    headers = ["Part", "Model", "With ours, s", "With Chainer's, s", "Speed-up"]
    return Table(title, headers, rows, ["", "", ".3f", ".3f", ".2f"])


def table(record: Record, title: str = "") -> Table:
    rows = record["rows"]
    figures = [
        ["One step", f"{mean(row['step_seconds'] for row in rows):.3f} s"],
        ["The per-node network's step, on the first batch", f"{record['naive_seconds']:.1f} s"],
        ["Speed-up on that batch", f"{record['naive_seconds'] / rows[0]['step_seconds']:.0f}x"],
        ["Peak memory", f"{record['peak_bytes'] / 1e9:.2f} GB"],
    ]
    return Table(title, ["Measure", "Value"], figures)
