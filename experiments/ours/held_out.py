"""The goals that engine `context` must never practise on, up to the renaming of atoms."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from experiments.ours import bench
from experiments.ours.hard import hard_goals
from experiments.run import Run
from p2p.kernel.props import Atom, Binary, Prop, subformulas
from p2p.support.errors import P2PError
from p2p.syntax.read.files import read_goals
from p2p.syntax.read.goal import read_goal


def shape(goal: Prop) -> bytes:
    """Equal for two goals just if they are equal up to renaming. Shared parts are read once."""
    numbers = {prop: number for number, prop in enumerate(subformulas(goal))}
    nodes = [
        (type(p).__name__, numbers[p.left], numbers[p.right])
        if isinstance(p, Binary)
        else isinstance(p, Atom) or repr(p)
        for p in numbers
    ]
    return hashlib.sha256(repr(nodes).encode()).digest()[:12]


def _in_files(path: Path) -> list[Prop]:
    goals = []
    for line in (line for file in bench.goal_files(path) for line in read_goals(str(file))):
        try:
            goals.append(read_goal(line).prop)
        except P2PError as error:
            raise P2PError(line.placed(error)) from error
    return goals


@dataclass(frozen=True)
class HeldOut:
    """`counts` has the number of goals from each source."""

    shapes: frozenset[bytes]
    counts: dict[str, int]

    @classmethod
    def of(cls, run: Run, paths: Sequence[Path]) -> HeldOut:
        sources = [(path.resolve().name, _in_files(path)) for path in paths]
        validation = run.data.validation
        sources.append(("validation", [validation.goal(i) for i in range(len(validation))]))
        sources.append(("hard", [read_goal(text).prop for text in hard_goals(run)]))
        shapes = frozenset(shape(goal) for _, goals in sources for goal in goals)
        return cls(shapes, {name: len(goals) for name, goals in sources})

    @property
    def digest(self) -> str:
        return hashlib.sha256(b"".join(sorted(self.shapes))).hexdigest()[:16]

    def __contains__(self, goal: Prop) -> bool:
        return shape(goal) in self.shapes
