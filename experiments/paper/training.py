"""`make train`: each model of a run, unless it is already trained with the same settings."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from experiments.profiles import MODELS
from experiments.run import NoWeights, Run
from p2p.learned.counts import count_rules, save_table
from p2p.paper.data.build import as_searched
from p2p.support import archive, cluster
from p2p.support.workers import ordered_map


@dataclass(frozen=True)
class Hardware:
    gpu: bool = False
    ranks: int = 1

    def check(self) -> None:
        if self.gpu:
            from p2p.training.devices import require_gpus, require_nccl

            require_gpus(self.ranks if cluster.size() == 1 else 1)
            if self.ranks > 1:
                require_nccl()
        if self.ranks > cluster.size():
            from p2p.training.ranks import launcher

            launcher()


def _make_room(run: Run, model: str) -> None:
    """Set aside what was trained with other settings, and bring back what had the present ones."""
    folder, wanted = run.folder / model, run.settings(model)

    def shelf(settings: dict[str, Any]) -> str:
        text = json.dumps({key: settings.get(key) for key in wanted}, sort_keys=True)
        return f"{model}.{hashlib.sha256(text.encode()).hexdigest()[:8]}"

    for kind, key in (("snapshot", "run"), ("weights", "about")):
        if (path := folder / f"{kind}.npz").exists():
            old = shelf(archive.load(path, kind)[0].get(key, {}))
            if old != shelf(wanted):
                print(
                    f"{model}: the settings have changed; keeping the old as {old}", file=sys.stderr
                )
                folder.rename(run.folder / old)
    if not any(folder.glob("*.npz")) and (run.folder / shelf(wanted)).exists():
        shutil.rmtree(folder, ignore_errors=True)
        (run.folder / shelf(wanted)).rename(folder)


def train_in(
    folder: Path, run: Run, hardware: Hardware, model: str, line: int = 0, chain: str | None = None
) -> None:
    """`chain` names a class to train in place of the model's own."""
    if model == "counts":
        save_table(folder / "weights.npz", count_rules(run.data.training), run.settings(model))
        return
    from p2p.training.chains.own import load_chain
    from p2p.training.devices import Place
    from p2p.training.loop import train
    from p2p.training.ranks import train_on_ranks

    data, start = run.data, None
    if model == "adapted":
        data, start = as_searched(data, run.seed), run.weights("paper")
    task = (data, *run.profile.training(model), run.seed, folder)
    if hardware.ranks > 1:
        train_on_ranks(hardware.ranks, *task, start=start, gpu=hardware.gpu, chain=chain)
    else:
        own = load_chain(chain) if chain else None
        with threadpool_limits(1) if run.profile.narrow else nullcontext():
            train(*task, start=start, place=Place(hardware.gpu), line=line, chain=own)


@contextmanager
def _worker(run: Run) -> Iterator[Callable[[tuple[int, list[str]]], None]]:
    def work(item: tuple[int, list[str]]) -> None:
        line, chain = item
        os.nice(3 * line)  # longer chains come first, so that all end at about the same time
        for model in chain:
            train_in(run.folder / model, run, Hardware(), model, line)

    yield work


def train_models(
    run: Run, models: Sequence[str] = MODELS, hardware: Hardware | None = None
) -> None:
    hardware, todo = hardware or Hardware(), []
    for model in models:
        _make_room(run, model)
        if not run.own_weights(model):
            todo.append(model)
    groups = (("paper", "adapted"), ("obligation-free",), ("seq2seq", "counts"))
    chains = [chain for group in groups if (chain := [m for m in group if m in todo])]
    if run.profile.narrow and run.jobs > 1 and len(chains) > 1 and hardware == Hardware():
        # `replace` leaves the loaded data set behind; each worker reads its own.
        list(ordered_map(partial(_worker, replace(run)), list(enumerate(chains)), len(chains)))
    else:
        for model in todo:
            train_in(run.folder / model, run, hardware, model)
    for model in models:
        print(f"{model}: {'trained' if model in todo else 'already trained'}, {run.weights(model)}")


def train_if_needed(run: Run, hardware: Hardware | None = None) -> None:
    """The main model, unless the run has weights for it, its own or the shipped ones."""
    try:
        run.weights("paper")
    except NoWeights:
        train_models(run, ["paper"], hardware)
