"""The training loop of section 6.3, with snapshots.

Invariant: a step depends only on the seed and on what a snapshot holds. A run that is killed and
resumed therefore ends with the same weights, bit for bit, given the same BLAS and thread count.
"""

from __future__ import annotations

import math
import sys
import time
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from p2p.learned.sequents import Lessons
from p2p.nn.store import load_as, save_network
from p2p.paper.data.dataset import Dataset
from p2p.support import archive
from p2p.support.errors import FormatError, P2PError
from p2p.support.files import write_json
from p2p.training.compat import chainer
from p2p.training.devices import Place
from p2p.training.evaluation import accuracy
from p2p.training.kinds import AnyWidths, kind_of
from p2p.training.learner import HERE, Learner
from p2p.training.schedule import Schedule


@dataclass
class _Progress:
    """Where a run stands. `steps`, `loss` and `quadruples` count within the present epoch."""

    log: list[dict[str, float]] = field(default_factory=list)
    steps: int = 0
    loss: float = 0.0
    quadruples: int = 0
    seconds: float = 0.0


def _save_snapshot(path: Path, run: dict[str, Any], learner: Learner, progress: _Progress) -> None:
    serializer = chainer.serializers.DictionarySerializer()
    learner.serialize(serializer)
    archive.save(path, "snapshot", {"run": run, "progress": asdict(progress)}, serializer.target)


def _resume(path: Path, run: dict[str, Any], learner: Learner) -> _Progress:
    if not path.exists():
        return _Progress()
    header, arrays = archive.load(path, "snapshot")
    try:
        if changed := [key for key in run if header["run"][key] != run[key]]:
            raise P2PError(
                f"{path} is from a run with another {' and '.join(changed)}: "
                "move it away to start again"
            )
        learner.serialize(chainer.serializers.NpzDeserializer(arrays))
        progress = _Progress(**header["progress"])
    except (KeyError, TypeError, ValueError) as error:
        raise FormatError(f"{path} is damaged: missing or wrong entry {error}") from None
    return progress


def train(
    data: Dataset | Lessons,
    widths: AnyWidths,
    schedule: Schedule,
    seed: int,
    folder: Path,
    snapshot_seconds: float = 120,
    start: Path | None = None,
    place: Place = HERE,
    line: int = 0,
) -> None:
    """Train, or go on training, in `folder`: snapshot.npz, training.json, and last weights.npz.

    `start` is a weights file to begin from, in place of random weights. Only the first rank writes
    files and shows progress, on the `line` that it is given when several trainings share a screen.
    """
    run: dict[str, Any] = {
        "data": data.fingerprint,
        "widths": asdict(widths),
        "schedule": asdict(schedule),
        "seed": seed,
    }
    snapshot, proofs, kind = folder / "snapshot.npz", data.training, kind_of(widths)
    weights = kind.initial_weights(widths, seed)
    if start is not None:
        network, run["start"] = load_as(kind.network, start)
        weights = {name: network.weights[name] for name in weights}
    learner = Learner(widths, schedule, weights, place)
    progress = _resume(snapshot, run, learner)
    began, saved = time.monotonic() - progress.seconds, time.monotonic()

    def save() -> None:
        nonlocal saved
        saved = time.monotonic()
        progress.seconds = saved - began
        if place.rank == 0:
            _save_snapshot(snapshot, run, learner, progress)

    def say(text: str) -> None:
        if place.rank == 0:
            tqdm.write(f"{folder.name}: {text}", sys.stderr)

    if progress.seconds:
        say(f"resuming after {len(progress.log)} epochs and {progress.steps} steps")
    per_epoch = proofs.quadruples
    with tqdm(
        total=schedule.epochs * per_epoch,
        initial=len(progress.log) * per_epoch + progress.quadruples,
        unit=" quadruples",
        unit_scale=True,
        smoothing=0.02,
        position=line if sys.stderr.isatty() else 0,
        mininterval=0.5 if sys.stderr.isatty() else 120,
        maxinterval=120,
        disable=place.rank > 0,
    ) as bar:
        for epoch in range(len(progress.log) + 1, schedule.epochs + 1):
            bar.set_description(f"{folder.name}, epoch {epoch}/{schedule.epochs}", refresh=False)
            losses = [entry["loss"] for entry in progress.log]
            rate = schedule.rate_after(losses)
            batches = kind.epoch(proofs, np.random.RandomState([seed, epoch]), schedule.batch)
            for indices in batches[progress.steps :]:
                batch = proofs.take(indices)
                learner.optimizer.alpha = schedule.rate_after(losses, progress.steps / len(batches))
                loss, size = learner.step(batch), batch.quadruples
                if not math.isfinite(loss):
                    raise P2PError(
                        f"the loss is {loss} at epoch {epoch}, step {progress.steps + 1}"
                    )
                progress.steps += 1
                progress.loss += loss * size
                progress.quadruples += size
                bar.update(size)
                if time.monotonic() - saved >= snapshot_seconds:
                    save()

            entry = {"epoch": epoch, "rate": rate, "loss": progress.loss / per_epoch}
            progress = _Progress([*progress.log, entry])
            if place.rank == 0:
                with learner.compiled():
                    right = accuracy(learner.link.on_numpy(), data.validation)
                entry |= {"validation_accuracy": right, "elapsed_time": time.monotonic() - began}
                save()
                write_json(folder / "training.json", progress.log)
                say(f"epoch {epoch}, rate {rate:g}, loss {entry['loss']:.4f}, accuracy {right:.2%}")
    if place.rank == 0:
        write_json(folder / "training.json", progress.log)
        with learner.whole():
            save_network(folder / "weights.npz", learner.link.on_numpy(), run)
