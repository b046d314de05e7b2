"""The files of one profile and seed, under `runs/`, and the stages that make them."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from experiments.profiles import Profile
from experiments.records import ROOT
from p2p.data.build import build
from p2p.data.dataset import Dataset
from p2p.errors import P2PError
from p2p.files import replacing
from p2p.models.store import SHIPPED, load_network


@dataclass(frozen=True)
class Run:
    profile: Profile
    seed: int
    runs: Path
    jobs: int

    @property
    def folder(self) -> Path:
        return self.runs / self.profile.name / f"seed{self.seed}"

    @property
    def _trained(self) -> Path:
        return self.folder / "paper" / "weights.npz"

    @property
    def _is_shipped_setting(self) -> bool:
        return (self.profile.name, self.seed) == ("cpu", 0)

    def describe(self) -> str:
        return f"profile {self.profile.name}, seed {self.seed}"

    @cached_property
    def data(self) -> Dataset:
        """The data set, made now unless it is stored with the same settings."""
        path, recipe = self.folder / "data.npz", self.profile.recipe
        if path.exists() and (stored := Dataset.load(path)).settings == recipe.settings(self.seed):
            return stored
        print(f"making the data set ({self.describe()}) in {path}", file=sys.stderr)
        data = build(recipe, self.seed, self.jobs)
        data.save(path)
        return data

    def train(self) -> None:
        from p2p.training.loop import train

        train(
            self.data, self.profile.widths, self.profile.schedule, self.seed, self._trained.parent
        )
        print(f"the weights are in {self._trained}")

    @cached_property
    def weights(self) -> Path:
        """This run's own weights if it has finished training, and otherwise the shipped ones."""
        path = self._trained
        if not path.exists():
            if not self._is_shipped_setting:
                command = f"make train PROFILE={self.profile.name} SEED={self.seed}"
                raise P2PError(f"there are no weights for {self.describe()}: run `{command}`")
            path = SHIPPED
        # Another split's training goals would include this one's validation goals.
        if load_network(path)[1].get("data") != self.data.fingerprint:
            raise P2PError(f"{path} was trained on another data set than that of {self.describe()}")
        return path

    def describe_weights(self) -> str:
        return "shipped weights" if self.weights == SHIPPED else f"weights {self.weights}"

    def publish(self) -> None:
        """Copy the records to experiments/results/, and `cpu` weights into the package."""
        results = ROOT / "experiments" / "results" / self.profile.name
        records = [*self.folder.glob("*.json"), *self._trained.parent.glob("training.json")]
        copies = {path: results / path.name for path in records}
        if self._is_shipped_setting and self._trained.exists():
            copies[self._trained] = SHIPPED
        if not copies:
            raise P2PError(f"{self.folder} holds nothing to publish")
        for source, target in copies.items():
            with replacing(target) as file:
                file.write(source.read_bytes())
            print(target.relative_to(ROOT))
