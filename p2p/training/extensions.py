"""The `Trainer`'s extensions for evaluation, the log, the rate and the progress bar."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from p2p.learned.sequents import Sequents
from p2p.paper.data.dataset import Proofs
from p2p.support.archive import Array
from p2p.training.compat import F, chainer
from p2p.training.schedule import Schedule
from p2p.training.updater import Updater


def evaluator(updater: Updater, proofs: Proofs | Sequents) -> Any:
    """It reports `accuracy`: the share of right rules, next tokens or options."""

    def convert(one_batch: list[Array], device: Any) -> Any:
        return updater.convert(proofs.take(one_batch[0]), device)

    def score(batch: Any) -> None:
        share = float(F.accuracy(updater.model(batch), batch.labels).array)
        chainer.report({"accuracy": (share, len(batch.labels))}, updater.model)

    batches = proofs.batches(np.argsort(proofs.goal_sizes, kind="stable"), updater.kind.scored)
    iterator = chainer.iterators.SerialIterator(batches, 1, repeat=False, shuffle=False)
    return chainer.training.extensions.Evaluator(
        iterator,
        updater.model,
        chainer.dataset.converter()(convert),
        updater.device,
        eval_func=score,
    )


class Log(chainer.training.Extension):
    """`epochs` has an entry for each. `loss` and `quadruples` are sums over the present one."""

    name, priority = "log", chainer.training.PRIORITY_EDITOR

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, self.loss, self.quadruples = schedule, 0.0, 0
        self.epochs: list[dict[str, float]] = []

    @property
    def losses(self) -> list[float]:
        return [entry["loss"] for entry in self.epochs]

    def __call__(self, trainer: Any) -> None:
        seen = trainer.observation
        self.loss += seen["main/loss"] * seen["main/quadruples"]
        self.quadruples += seen["main/quadruples"]
        if trainer.updater.is_new_epoch:
            entry = {
                "epoch": trainer.updater.epoch,
                "rate": self.schedule.rate_after(self.losses),
                "loss": self.loss / self.quadruples,
                "validation_accuracy": float(seen.get("validation/main/accuracy", "nan")),
                "elapsed_time": trainer.elapsed_time,
            }
            self.epochs.append(entry)
            self.loss, self.quadruples = 0.0, 0

    def serialize(self, serializer: Any) -> None:
        self.epochs = json.loads(str(serializer("epochs", json.dumps(self.epochs))))
        self.loss = serializer("loss", self.loss)
        self.quadruples = serializer("quadruples", self.quadruples)


class Rate(chainer.training.Extension):
    """Sets the rate of the next step by the schedule, which may drop it when the loss stalls."""

    name = "rate"

    def __init__(self, log: Log) -> None:
        self.log = log

    def __call__(self, trainer: Any) -> None:
        rate = self.log.schedule.rate_after(self.log.losses, trainer.updater.epoch_detail % 1)
        trainer.updater.get_optimizer("main").alpha = rate

    initialize = __call__


class Progress(chainer.training.Extension):
    """A bar on its own `line` of the screen, and a line of text for each epoch."""

    name, priority = "progress", -1

    def __init__(self, log: Log, folder: Path, per_epoch: int, line: int) -> None:
        self.log, self.title, self.per_epoch, self.line = log, folder.name, per_epoch, line
        self.bar: Any = None

    def _say(self, text: str) -> None:
        tqdm.write(f"{self.title}: {text}", sys.stderr)

    def initialize(self, trainer: Any) -> None:
        batches, is_screen = trainer.updater.get_iterator("main"), sys.stderr.isatty()
        if batches.epoch or batches.steps:
            self._say(f"resuming after {batches.epoch} epochs and {batches.steps} steps")
        self.bar = tqdm(
            total=self.log.schedule.epochs * self.per_epoch,
            initial=batches.epoch * self.per_epoch + self.log.quadruples,
            unit=" quadruples",
            unit_scale=True,
            smoothing=0.02,
            position=self.line if is_screen else 0,
            mininterval=0.5 if is_screen else 120,
            maxinterval=120,
        )

    def __call__(self, trainer: Any) -> None:
        updater = trainer.updater
        epoch = f"epoch {updater.epoch + (not updater.is_new_epoch)}/{self.log.schedule.epochs}"
        self.bar.set_description(f"{self.title}, {epoch}", refresh=False)
        self.bar.update(trainer.observation["main/quadruples"])
        if updater.is_new_epoch:
            text = (
                "epoch {epoch}, rate {rate:g}, loss {loss:.4f}, accuracy {validation_accuracy:.2%}"
            )
            self._say(text.format_map(self.log.epochs[-1]))

    def finalize(self) -> None:
        if self.bar is not None:
            self.bar.close()
