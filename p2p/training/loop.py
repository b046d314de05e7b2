"""Training as in section 6.3, by a Chainer `Trainer`."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

from p2p.learned.sequents import Lessons
from p2p.nn.store import load_as, save_network
from p2p.paper.data.dataset import Dataset
from p2p.support.files import write_json
from p2p.training.chains.weights import new_model, set_weights, weights_of
from p2p.training.compat import chainer
from p2p.training.devices import Place
from p2p.training.extensions import Log, Progress, Rate, evaluator
from p2p.training.kinds import AnyWidths, kind_of
from p2p.training.schedule import Schedule
from p2p.training.snapshots import Snapshot, resume
from p2p.training.updater import HERE, Updater


def _always(trainer: object) -> bool:
    """Unlike Chainer's own triggers, this has no state for a snapshot to hold."""
    return True


def make_trainer(
    model: Any,
    data: Dataset | Lessons,
    schedule: Schedule,
    seed: int,
    folder: Path,
    place: Place = HERE,
) -> Any:
    """It evaluates, keeps its log and follows the schedule, but writes and prints nothing."""
    updater, log = Updater(model, data.training, schedule, seed, place), Log(schedule)
    trainer = chainer.training.Trainer(updater, lambda _: schedule.is_over(log.losses), folder)
    if place.rank == 0:
        trainer.extend(evaluator(updater, data.validation), trigger=lambda _: updater.is_new_epoch)
    trainer.extend(log, trigger=_always)
    trainer.extend(Rate(log), trigger=_always)
    return trainer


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
    chain: Any = None,
) -> None:
    """Train, or go on training, in `folder`: snapshot.npz, training.json, and last weights.npz.

    `start` is a weights file to begin from, and `chain` a subclass to train in place of our model.
    Only the first rank writes files and shows progress, on the `line` that it is given when several
    trainings share a screen.
    """
    run: dict[str, Any] = {
        "data": data.fingerprint,
        "widths": asdict(widths),
        "schedule": asdict(schedule),
        "seed": seed,
    }
    model, network, snapshot = (
        new_model(widths, seed, chain),
        kind_of(widths).network,
        folder / "snapshot.npz",
    )
    if start is not None:
        earlier, run["start"] = load_as(network, start)
        set_weights(model, earlier.weights)
    trainer = make_trainer(model, data, schedule, seed, folder, place)
    log = trainer.get_extension("log")
    if place.rank == 0:
        trainer.extend(Snapshot(snapshot, run, snapshot_seconds), trigger=_always)
        trainer.extend(Progress(log, folder, data.training.quadruples, line), trigger=_always)
    if snapshot.exists():
        resume(trainer, snapshot, run)
    trainer.run(show_loop_exception_msg=False)
    if place.rank == 0:
        write_json(folder / "training.json", log.epochs)
        with trainer.updater.whole():
            trained = network(widths, weights_of(model))
        save_network(folder / "weights.npz", trained, run, chain.__name__ if chain else "")
