"""The goals that synthesis is measured on, and `make goals`, which writes them out as text."""

from __future__ import annotations

import numpy as np

from experiments.run import Run
from p2p.support.files import write_text
from p2p.syntax.write.props import show_prop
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


def export(run: Run) -> None:
    training, files = run.data.training, goal_texts(run)
    files["training"] = [
        f"{show_term(training.proof(i))} :: {show_prop(training.goal(i))}"
        for i in range(len(training))
    ]
    for name, lines in files.items():
        write_text(path := run.folder / "goals" / f"{name}.txt", "".join(f"{x}\n" for x in lines))
        print(f"{path}: {len(lines):,} lines")
