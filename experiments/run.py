"""The files of one profile and seed, under `runs/`, and the stages that make them."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from experiments.profiles import ADAPTATION, Profile
from experiments.records import ROOT, provenance
from p2p.data.build import build
from p2p.data.dataset import Dataset
from p2p.data.partial import as_searched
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

    def _trained(self, engine: str) -> Path:
        return self.folder / engine / "weights.npz"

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
        """Train as the paper does, and then adapt a copy of the result."""
        from p2p.training.loop import train

        widths, paper, adapted = (
            self.profile.widths,
            self._trained("paper"),
            self._trained("adapted"),
        )
        train(self.data, widths, self.profile.schedule, self.seed, paper.parent)
        print("adapting a copy to the obligations of partial proofs", file=sys.stderr)
        searched = as_searched(self.data, self.seed)
        train(searched, widths, ADAPTATION, self.seed, adapted.parent, start=paper)
        print(f"the weights are in {paper} and {adapted}")

    def weights(self, engine: str) -> Path:
        """This run's own weights if it has finished training them, or else the shipped ones."""
        path = self._trained(engine)
        if not path.exists():
            if not self._is_shipped_setting:
                command = f"make train PROFILE={self.profile.name} SEED={self.seed}"
                raise P2PError(f"there are no weights for {self.describe()}: run `{command}`")
            path = SHIPPED[engine]
        # Another split's training goals would include this one's validation goals.
        about = load_network(path)[1]
        if about.get("start", about).get("data") != self.data.fingerprint:
            raise P2PError(f"{path} was trained on another data set than that of {self.describe()}")
        return path

    def describe_weights(self, engine: str) -> str:
        path = self.weights(engine)
        return "shipped weights" if path == SHIPPED[engine] else f"weights {path}"

    def header(self) -> dict[str, Any]:
        """What each of this run's records begins with."""
        setting = {"profile": self.profile.name, "seed": self.seed, "data": self.data.fingerprint}
        return provenance() | setting

    def publish(self) -> None:
        """Copy the records to experiments/results/, and `cpu` weights into the package."""
        results = ROOT / "experiments" / "results" / self.profile.name
        records = [*self.folder.glob("*.json"), *self.folder.glob("paper/training.json")]
        copies = {path: results / path.name for path in records}
        for engine, shipped in SHIPPED.items():
            if self._is_shipped_setting and self._trained(engine).exists():
                copies[self._trained(engine)] = shipped
        if not copies:
            raise P2PError(f"{self.folder} holds nothing to publish")
        for source, target in copies.items():
            with replacing(target) as file:
                file.write(source.read_bytes())
            print(target.relative_to(ROOT))
