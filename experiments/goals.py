"""The goals that synthesis is measured on, and `make goals`, which writes them out as text."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator

import numpy as np

from experiments.run import Run
from p2p.paper.data.dataset import Proofs
from p2p.paper.paths import positions
from p2p.support.files import replacing
from p2p.syntax.write.props import as_written, show_prop
from p2p.syntax.write.terms import show_term

SETS = ("small", "large")


def choose_goals(
    run: Run, count: int | None = None, side: str = "validation"
) -> list[tuple[str, int]]:
    """The first small and large proofs of one side, by index. Their stored order is random."""
    small = getattr(run.data, side).proof_sizes <= run.profile.recipe.small_size
    return [
        (name, index)
        for name, members in zip(SETS, (small, ~small), strict=True)
        for index in np.flatnonzero(members)[: count or run.profile.goals].tolist()
    ]


def goal_texts(run: Run) -> dict[str, list[str]]:
    chosen = choose_goals(run)
    return {
        name: [show_prop(run.data.validation.goal(i)) for among, i in chosen if among == name]
        for name in SETS
    }


def _quadruples(proofs: Proofs) -> Iterator[str]:
    """A line of JSON for each, as it is stored."""
    for index in range(len(proofs)):
        start = {"proof": index, "goal": as_written(proofs.goal(index))}
        nodes = zip(positions(proofs.proof(index)), proofs.obligations(index), strict=True)
        for (path, node), obligation in nodes:
            hole = {"obligation": as_written(obligation), "path": [step.name for step in path]}
            yield json.dumps(start | hole | {"rule": node.rule.name})


def export(run: Run) -> None:
    training = run.data.training
    files: dict[str, Iterable[str]] = {f"{name}.txt": x for name, x in goal_texts(run).items()}
    files["training.txt"] = (
        f"{show_term(training.proof(i))} :: {show_prop(training.goal(i))}"
        for i in range(len(training))
    )
    files["training.jsonl"] = _quadruples(training)
    files["validation.jsonl"] = _quadruples(run.data.validation)
    for name, lines in files.items():
        count = 0
        with replacing(path := run.folder / "goals" / name) as file:
            for line in lines:
                file.write(f"{line}\n".encode())
                count += 1
        print(f"{path}: {count:,} lines")
