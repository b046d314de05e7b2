"""A researcher's guide, named as FILE:NAME, so that the same evaluations can run on it."""

from __future__ import annotations

import math
import runpy
import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
from tqdm import tqdm

from p2p.kernel.props import Prop
from p2p.kernel.terms import Rule
from p2p.logic.inference import subterm_types
from p2p.paper import paths
from p2p.paper.data.dataset import Proofs
from p2p.paper.procedure.guide import Guide, Scorer
from p2p.support.archive import Array
from p2p.support.errors import P2PError


@contextmanager
def _blamed(path: Path) -> Iterator[None]:
    """Report an exception in the user's code with its place in their file."""
    try:
        yield
    except P2PError:
        raise
    except Exception as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
        place = f"{path}, line {frames[-1].lineno}" if frames else path
        raise P2PError(f"{place}: {type(error).__name__}: {error}") from error


@cache
def _load(path: Path, name: str) -> Guide:
    sys.path.append(str(path.resolve().parent))  # so that it can import the files beside it
    with _blamed(path):
        if name not in (names := runpy.run_path(str(path))):
            raise P2PError(f"{path} does not define {name}")
        guide = names[name]()
    if not hasattr(guide, "for_goal"):
        raise P2PError(f"{path}: what {name}() gives has no method for_goal")
    return guide


class OwnGuide:
    """Calls NAME with no arguments, once in each process that needs the guide."""

    def __init__(self, source: str) -> None:
        path, _, self._factory = source.rpartition(":")
        if not path or not self._factory.isidentifier():
            raise P2PError(f"name a guide as FILE:NAME, such as mine.py:MyGuide, not {source!r}")
        self.source, self.name, self._path = source, f"guide-{self._factory}", Path(path)
        _load(self._path, self._factory)

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return OwnGuide, (self.source,)  # a worker then loads it before any goal's clock starts

    def for_goal(self, goal: Prop) -> Scorer:
        with _blamed(self._path):
            score = _load(self._path, self._factory).for_goal(goal)

        def checked(holes: Sequence[tuple[paths.Path, Prop]]) -> list[list[float]]:
            with _blamed(self._path):
                rows = [[float(p) for p in row] for row in score(holes)]
            if [len(row) for row in rows] != [len(Rule)] * len(holes) or not all(
                math.isfinite(p) and p >= 0 for row in rows for p in row
            ):
                raise P2PError(f"{self.source} must give 8 probabilities for each hole")
            return rows

        return checked


def guided_rules(guide: Guide, proofs: Proofs) -> Array:
    """(quadruples,) the rule that any guide finds most likely for each."""
    answers = []
    for index in tqdm(range(len(proofs)), "accuracy", leave=False, disable=None):
        goal, proof = proofs.goal(index), proofs.proof(index)
        places = (path for path, _ in paths.positions(proof))
        holes = list(zip(places, subterm_types(proof, goal) or [], strict=True))
        answers.append(np.argmax(guide.for_goal(goal)(holes), axis=1))
    return np.concatenate(answers)
