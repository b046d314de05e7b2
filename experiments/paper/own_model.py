"""A researcher's subclass of the paper's model, named as MODEL=FILE:NAME."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path

from experiments.paper.own_guide import OwnGuide
from experiments.paper.training import Hardware, train_in
from experiments.run import NoWeights, Run
from p2p.support import plugins


def _weights(run: Run, source: str) -> Path:
    """The folder is named for the file's text and the settings, so a change loses nothing."""
    from p2p.training.chains.own import load_chain  # needs Chainer

    load_chain(source)
    path, name = plugins.split(source)
    text = path.read_bytes() + json.dumps(run.settings("paper"), sort_keys=True).encode()
    return run.folder / f"model-{name}.{hashlib.sha256(text).hexdigest()[:8]}" / "weights.npz"


def train(run: Run, source: str, hardware: Hardware) -> None:
    """With the widths and the schedule of the paper's model."""
    if not (was_trained := (weights := _weights(run, source)).exists()):
        with plugins.blamed(source):
            train_in(weights.parent, run, hardware, "paper", chain=source)
    print(f"{source}: {'already trained' if was_trained else 'trained'}, {weights}")


def guide(run: Run, source: str) -> OwnGuide:
    if not (weights := _weights(run, source)).exists():
        raise NoWeights(
            f"{source} has not been trained as it now stands: "
            f"run `make train MODEL={source} PROFILE={run.profile.name} SEED={run.seed}`"
        )
    return OwnGuide(source, str(weights))
