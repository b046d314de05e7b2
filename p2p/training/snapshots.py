"""A snapshot is all that the `Trainer` serializes, with the settings of its run."""

from __future__ import annotations

import json
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from p2p.support import archive
from p2p.support.archive import Array
from p2p.support.errors import FormatError, P2PError
from p2p.support.files import write_json
from p2p.training.chains.weights import serialized, stored_name, turned
from p2p.training.compat import chainer


class Snapshot(chainer.training.Extension):
    """Saves after each epoch, with the log, and in between every so many seconds.

    Chainer's own extension does not record the run, and its files can hold pickles.
    """

    name, priority = "snapshot", 0

    def __init__(self, path: Path, run: Mapping[str, Any], seconds: float) -> None:
        self.path, self.run, self.seconds, self._saved = path, run, seconds, time.monotonic()

    def __call__(self, trainer: Any) -> None:
        if trainer.updater.is_new_epoch or time.monotonic() - self._saved >= self.seconds:
            archive.save(self.path, "snapshot", {"run": self.run}, serialized(trainer))
            self._saved = time.monotonic()
        if trainer.updater.is_new_epoch:
            write_json(self.path.with_name("training.json"), trainer.get_extension("log").epochs)


def _from_version_1(
    model: Any, progress: Mapping[str, Any], old: Mapping[str, Array]
) -> dict[str, Array]:
    """That had the names of a weights file, and kept each moment divided by its 1 - β."""
    optimizer = "updater/optimizer:main"
    new = {
        "updater/iteration": old["optimizer/t"],
        f"{optimizer}/t": old["optimizer/t"],
        f"{optimizer}/epoch": len(progress["log"]),
        "updater/iterator:main/epoch": len(progress["log"]),
        "updater/iterator:main/steps": progress["steps"],
        "extensions/log/epochs": json.dumps(progress["log"]),
        "extensions/log/loss": progress["loss"],
        "extensions/log/quadruples": progress["quadruples"],
        "_snapshot_elapsed_time": progress["seconds"],
    }
    for path, _ in model.namedparams():
        name = stored_name(path)
        new[f"updater/model:main{path}"] = turned(path, old[f"link/{name}"])
        new[f"{optimizer}{path}/t"] = old[f"optimizer/{name}/t"]
        for moment, factor in (("m", 0.1), ("v", 0.001)):
            array = turned(path, old[f"optimizer/{name}/{moment}"])
            new[f"{optimizer}{path}/{moment}"] = np.ascontiguousarray(factor * array)
    return {key: np.asarray(value) for key, value in new.items()}


def resume(trainer: Any, path: Path, run: Mapping[str, Any]) -> None:
    header, arrays = archive.load(path, "snapshot")
    try:
        stored = header["run"]
        if changed := sorted(key for key in {*run, *stored} if stored.get(key) != run.get(key)):
            raise P2PError(
                f"{path} is from a run with another {' and '.join(changed)}: "
                "move it away to start again"
            )
        if "progress" in header:
            arrays = _from_version_1(trainer.updater.model, header["progress"], arrays)
        chainer.serializers.NpzDeserializer(arrays).load(trainer)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise FormatError(f"{path} is damaged: missing or wrong entry {error}") from None
