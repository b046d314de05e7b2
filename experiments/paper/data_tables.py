"""`make data`: the data set's size and rule-count tables, beside the paper's (section 6.2)."""

from __future__ import annotations

import numpy as np

from experiments import records
from experiments.paper import published
from experiments.records import Record
from experiments.run import Run
from experiments.tables import Table
from p2p.kernel.terms import Rule


def record(run: Run) -> Record:
    path, data = run.folder / "data.json", run.data
    if found := records.stored(path, {"data": data.fingerprint}):
        return found
    sizes = np.bincount(np.concatenate([data.training.proof_sizes, data.validation.proof_sizes]))
    rules = np.bincount(data.training.rules, minlength=len(Rule)).tolist()
    header = run.header() | {"reading": run.profile.reading}
    header["rules"] = {rule.name: rules[rule] for rule in Rule}
    rows = [{"size": size, "proofs": count} for size, count in enumerate(sizes.tolist()) if count]
    return records.write_record(path, header, rows)


def _compare(title: str, kind: str, names: list[str], paper: list[int], ours: list[int]) -> Table:
    rows = zip([*names, "all"], [*paper, sum(paper)], [*ours, sum(ours)], strict=True)
    return Table(
        title,
        [kind, "Paper", "Ours", "Difference"],
        [[name, a, b, b / a - 1] for name, a, b in rows],
        ["", ",", ",", "+.1%"],
    )


def sizes(data: Record) -> Table:
    return _compare(
        "Proofs by size",
        "Size",
        [f"{low}-{high}" for low, high in published.SIZES],
        list(published.SIZES.values()),
        [sum(r["proofs"] for r in data["rows"] if a <= r["size"] <= b) for a, b in published.SIZES],
    )


def rule_counts(data: Record) -> Table:
    names = [rule.name for rule in Rule]
    ours = [data["rules"][name] for name in names]
    return _compare("Training quadruples by rule", "Rule", names, list(published.RULE_COUNTS), ours)


def show(run: Run) -> None:
    data = record(run)
    print(f"Data set {data['data']} ({run.describe()})")
    sizes(data).show()
    rule_counts(data).show()
