"""`make table-acc`: validation accuracy by depth and rule, beside the paper's (section 6.4.1)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from experiments import published, records
from experiments.run import Run
from experiments.tables import print_table
from p2p.data.dataset import Proofs
from p2p.logic.terms import Rule
from p2p.models.evaluation import predicted_rules
from p2p.models.network import Network
from p2p.models.store import load_network

Row = dict[str, Any]


def measure(network: Network, proofs: Proofs) -> list[Row]:
    """How often each rule got each answer at each depth. The root has depth 1."""
    columns = proofs.depths + 1, proofs.rules, predicted_rules(network, proofs)
    counts = Counter(zip(*(column.tolist() for column in columns), strict=True))
    return [
        {"depth": depth, "rule": Rule(rule).name, "answer": Rule(answer).name, "count": count}
        for (depth, rule, answer), count in sorted(counts.items())
    ]


def _percent(rows: list[Row]) -> float | None:
    right = sum(row["count"] for row in rows if row["rule"] == row["answer"])
    return 100 * right / sum(row["count"] for row in rows) if rows else None


def summarize(rows: list[Row]) -> dict[str, tuple[float | None, ...]]:
    """The rows in the form of `published.ACCURACY`."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        depth = row["depth"]
        ranges = ((15, str(depth)), (20, "16-20"), (26, "21-26"), (depth, "27+"))
        groups.setdefault(next(name for top, name in ranges if depth <= top), []).append(row)
    return {
        name: (
            sum(row["count"] for row in group),
            _percent(group),
            *(_percent([row for row in group if row["rule"] == rule.name]) for rule in Rule),
        )
        for name, group in (groups | {"all": rows}).items()
    }


def _cells(figures: Sequence[float | None]) -> list[str]:
    return [f"{figures[0]:,}", *("-" if x is None else f"{x:.2f}" for x in figures[1:])]


def show(run: Run) -> None:
    header = run.header()
    rows = measure(load_network(run.weights("paper"))[0], run.data.validation)
    records.write_record(run.folder / "accuracy.json", header, rows)

    ours, lines = summarize(rows), []
    for depth, figures in ours.items():
        lines.append([depth, "ours", *_cells(figures)])
        if depth in published.ACCURACY:
            lines.append(["", "paper", *_cells(published.ACCURACY[depth])])
    print_table(
        f"Validation accuracy in percent ({run.describe()}, {run.describe_weights('paper')})",
        ["Depth", "", "Count", "All", *(rule.name for rule in Rule)],
        lines,
    )
    print(f"\nOverall: ours {ours['all'][1]:.2f}%, paper {published.ACCURACY['all'][1]:.2f}%")
