"""`make train-context`: the data and both models of the context network, side by side."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from experiments.ours.held_out import HeldOut
from experiments.ours.practice import iterate
from experiments.ours.recipe import CONTEXT_MODELS
from experiments.records import Row, read_json
from experiments.run import Run
from p2p.learned.labelled import as_sequents
from p2p.learned.model import ContextNetwork
from p2p.learned.sequents import Lessons, Sequents
from p2p.nn.store import load_as, save_network
from p2p.paper.data.dataset import Proofs
from p2p.support.files import write_json
from p2p.support.workers import ordered_map


def labelled(proofs: Proofs) -> Sequents:
    """`as_sequents`, a part at a time to spare memory."""
    parts = proofs.batches(np.arange(len(proofs)), 50_000)
    return Sequents.join([as_sequents(proofs.take(part)) for part in parts])


def _learn_rules(run: Run, work: Path, line: int) -> tuple[Path, list[Row]]:
    from p2p.training.loop import train

    recipe, folder = run.profile.context, work / "context-rules"
    data = Lessons(labelled(run.data.training), labelled(run.data.validation))
    train(data, recipe.widths, recipe.rules, run.seed, folder, line=line)
    return folder / "weights.npz", read_json(folder / "training.json")


def _about(run: Run, model: str, held_out: HeldOut) -> Row:
    kept = {"held_out": {"digest": held_out.digest, "goals": held_out.counts}}
    return run.settings(model) | (kept if model == "context" else {})


def _train(run: Run, held_out: HeldOut, model: str) -> None:
    """The work is kept in a folder named for its settings, so changing them loses nothing."""
    about, line = _about(run, model, held_out), CONTEXT_MODELS.index(model)
    name = hashlib.sha256(json.dumps(about, sort_keys=True).encode()).hexdigest()[:8]
    work = run.folder / f"{model}.{name}"
    with threadpool_limits(1):
        if model == "context":
            weights, log = iterate(run, held_out, work, line)
        else:
            weights, log = _learn_rules(run, work, line)
    write_json(run.folder / model / "training.json", log)
    save_network(run.folder / model / "weights.npz", load_as(ContextNetwork, weights)[0], about)


@contextmanager
def _worker(run: Run, held_out: HeldOut) -> Iterator[Callable[[str], None]]:
    yield partial(_train, run, held_out)


def train_context(run: Run, benchmarks: Sequence[Path]) -> None:
    """`benchmarks` are goal files to hold out, besides the validation goals and the hard ones."""
    print(
        f"Training the context models ({run.describe()}). From nothing this takes "
        f"{run.profile.context.duration} on two cores.\nYou may stop it at any time.",
        flush=True,
    )
    held_out, todo = HeldOut.of(run, benchmarks), []
    for model in CONTEXT_MODELS:
        path = run.own_weights(model)
        if not path or load_as(ContextNetwork, path)[1] != _about(run, model, held_out):
            todo.append(model)
    # `replace` leaves the loaded data set behind; each worker reads its own.
    own = replace(run, jobs=run.jobs if len(todo) == 1 else 1)
    list(ordered_map(partial(_worker, own, held_out), todo, run.jobs))
    for model in CONTEXT_MODELS:
        print(f"{model}: {'trained' if model in todo else 'already trained'}, {run.weights(model)}")
