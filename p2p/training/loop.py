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

from p2p import archive
from p2p.data.dataset import Dataset
from p2p.errors import FormatError, P2PError
from p2p.files import write_json
from p2p.models.batching import Batch
from p2p.models.evaluation import predicted_rules
from p2p.models.network import Widths, initial_weights
from p2p.models.store import load_network, save_network
from p2p.training.adam import Adam
from p2p.training.compat import chainer
from p2p.training.link import PropositionToProof
from p2p.training.memory import keep_freed_memory
from p2p.training.schedule import Schedule


@dataclass
class _Progress:
    """Where a run stands. `steps`, `loss` and `quadruples` count within the present epoch."""

    log: list[dict[str, float]] = field(default_factory=list)
    steps: int = 0
    loss: float = 0.0
    quadruples: int = 0
    seconds: float = 0.0


class Learner:
    """A network with its optimizer."""

    def __init__(self, widths: Widths, schedule: Schedule, seed: int) -> None:
        keep_freed_memory()
        self.link = PropositionToProof(widths, initial_weights(widths, seed))
        self.optimizer = Adam(schedule.rate, schedule.decay).setup(self.link)

    def step(self, batch: Batch) -> float:
        """One update. Gives the loss before it."""
        self.link.cleargrads()
        loss = self.link(batch)
        loss.backward()
        self.optimizer.update()
        return float(loss.array)

    def serialize(self, serializer: Any) -> None:
        self.link.serialize(serializer["link"])
        self.optimizer.serialize(serializer["optimizer"])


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
    print(f"resuming after {len(progress.log)} epochs and {progress.steps} steps", file=sys.stderr)
    return progress


def train(
    data: Dataset,
    widths: Widths,
    schedule: Schedule,
    seed: int,
    folder: Path,
    snapshot_seconds: float = 120,
    start: Path | None = None,
) -> None:
    """Train, or go on training, in `folder`: snapshot.npz, training.json, and last weights.npz.

    `start` is a weights file to begin from, in place of random weights.
    """
    run: dict[str, Any] = {
        "data": data.fingerprint,
        "widths": asdict(widths),
        "schedule": asdict(schedule),
        "seed": seed,
    }
    snapshot, proofs = folder / "snapshot.npz", data.training
    learner = Learner(widths, schedule, seed)
    if start is not None:
        network, run["start"] = load_network(start)
        for name, array in network.weights.items():
            learner.link.network.weights[name].array[...] = array
    progress = _resume(snapshot, run, learner)
    began, saved = time.monotonic() - progress.seconds, time.monotonic()

    def save() -> None:
        nonlocal saved
        saved = time.monotonic()
        progress.seconds = saved - began
        _save_snapshot(snapshot, run, learner, progress)

    per_epoch = len(proofs.proof_codes)
    with tqdm(
        total=schedule.epochs * per_epoch,
        initial=len(progress.log) * per_epoch + progress.quadruples,
        unit=" quadruples",
        unit_scale=True,
        smoothing=0.02,
        mininterval=0.5 if sys.stderr.isatty() else 60,
    ) as bar:
        for epoch in range(len(progress.log) + 1, schedule.epochs + 1):
            bar.set_description(f"epoch {epoch}/{schedule.epochs}", refresh=False)
            rate = learner.optimizer.alpha = schedule.rate_after([e["loss"] for e in progress.log])
            order = np.random.RandomState([seed, epoch]).permutation(len(proofs))
            for indices in proofs.batches(order, schedule.batch)[progress.steps :]:
                batch = Batch.from_proofs(proofs.take(indices))
                loss = learner.step(batch)
                if not math.isfinite(loss):
                    raise P2PError(
                        f"the loss is {loss} at epoch {epoch}, step {progress.steps + 1}"
                    )
                progress.steps += 1
                progress.loss += loss * len(batch.rules)
                progress.quadruples += len(batch.rules)
                bar.update(len(batch.rules))
                if time.monotonic() - saved >= snapshot_seconds:
                    save()

            answers = predicted_rules(learner.link.on_numpy(), data.validation)
            accuracy, loss = np.mean(answers == data.validation.rules), progress.loss / per_epoch
            entry = {
                "epoch": epoch,
                "rate": rate,
                "loss": loss,
                "validation_accuracy": float(accuracy),
                "elapsed_time": time.monotonic() - began,
            }
            progress = _Progress([*progress.log, entry])
            save()
            write_json(folder / "training.json", progress.log)
            line = f"epoch {epoch}: rate {rate:g}, loss {loss:.4f}, validation {accuracy:.2%}"
            bar.write(line, sys.stderr)
    write_json(folder / "training.json", progress.log)
    save_network(folder / "weights.npz", learner.link.on_numpy(), run)
