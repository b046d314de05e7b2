"""`make data`: the data set's size and rule-count tables, beside the paper's (section 6.2)."""

from __future__ import annotations

import numpy as np

from experiments import published
from experiments.run import Run
from experiments.tables import print_table
from p2p.logic.terms import Rule


def _compare(title: str, kind: str, names: list[str], paper: list[int], ours: list[int]) -> None:
    rows = zip([*names, "all"], [*paper, sum(paper)], [*ours, sum(ours)], strict=True)
    print_table(
        title,
        [kind, "Paper", "Ours", "Difference"],
        [[name, f"{a:,}", f"{b:,}", f"{b / a - 1:+.1%}"] for name, a, b in rows],
    )


def show(run: Run) -> None:
    data = run.data
    print(f"Data set {data.fingerprint} ({run.describe()})")
    sizes = np.concatenate([data.training.proof_sizes, data.validation.proof_sizes])
    _compare(
        "Proofs by size",
        "Size",
        [f"{low}-{high}" for low, high in published.SIZES],
        list(published.SIZES.values()),
        [int(((low <= sizes) & (sizes <= high)).sum()) for low, high in published.SIZES],
    )
    _compare(
        "Training quadruples by rule",
        "Rule",
        [rule.name for rule in Rule],
        list(published.RULE_COUNTS),
        np.bincount(data.training.rules, minlength=len(Rule)).tolist(),
    )
