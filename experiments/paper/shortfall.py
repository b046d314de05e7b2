"""`make shortfall`: what moves the main model's accuracy, by one change at a time.

The trials explain a result. They are scored on validation goals, so no setting is chosen by them.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from experiments import records
from experiments.paper import accuracy, accuracy_tables, published
from experiments.paper.training import Hardware, train_if_needed
from experiments.profiles import BASELINE
from experiments.records import Record, Row
from experiments.run import Run
from experiments.tables import Table
from p2p.nn.store import load_as
from p2p.paper.network.model import Network
from p2p.training.evaluation import accuracy as share_right

_FIRM = "random proofs close at once"
TRIALS = (
    "unchanged",
    "no weight decay",
    "no decay, and an earlier rate drop",
    _FIRM,
    "the next seed",
)
#: Nodes below this depth come mostly from the random proofs.
SHALLOW = 7
_FIRM_CLOSING = 100.0
_TRAINING_SAMPLE = 9  # every ninth training proof makes as many as there are for validation


def trials(run: Run) -> dict[str, Run]:
    """Each keeps its files beside the run's, as a profile or a seed of its own."""
    profile, recipe = run.profile, run.profile.recipe

    def changed(suffix: str, **parts: Any) -> Run:
        return replace(run, profile=replace(profile, name=f"{profile.name}-{suffix}", **parts))

    no_decay = replace(profile.schedule, decay=0.0)
    # With no decay the loss falls for longer, so the profile's rule may never drop the rate.
    sooner = replace(no_decay, plateau=BASELINE.plateau)
    firm = replace(recipe, bands=tuple(replace(b, closing=_FIRM_CLOSING) for b in recipe.bands))
    runs = (
        run,
        changed("no-decay", schedule=no_decay),
        changed("no-decay-sooner", schedule=sooner),
        changed("firm", recipe=firm),
        replace(run, seed=(run.seed + 1) % 2**32),
    )
    found = dict(zip(TRIALS, runs, strict=True))
    if not any(band.closing for band in recipe.bands):
        del found[_FIRM]  # they do already
    return found


def _measure(name: str, trial: Run, hardware: Hardware | None) -> Row:
    train_if_needed(trial, hardware)
    found, training = accuracy.record(trial, "paper"), trial.data.training
    sample = training.take(np.arange(0, len(training), _TRAINING_SAMPLE))
    depths: dict[int, list[int]] = {}
    for row in found["rows"]:
        counts = depths.setdefault(row["depth"], [row["depth"], 0, 0])
        counts[1] += row["count"]
        counts[2] += row["count"] * (row["rule"] == row["answer"])
    return {
        "trial": name,
        "settings": trial.settings("paper"),
        "weights": found["weights"],
        "accuracy": list(accuracy_tables.cells(found)["all", "All"]),
        "training_accuracy": 100 * share_right(load_as(Network, trial.weights("paper"))[0], sample),
        "depths": list(depths.values()),
    }


def _by_depth(nodes: dict[str, float], right: dict[str, float]) -> list[float | None]:
    """Percent right in shallow and deep nodes, the deep ones' share, and percent right reweighted.

    The last weights each of the paper's rows of depths by the paper's count.
    """

    def percent(part: float, whole: float) -> float | None:
        return 100 * part / whole if whole else None

    deep = {band for band in nodes if accuracy_tables.DEPTHS[band][0] > SHALLOW}
    weights = {b: published.ACCURACY[b][0] or 0 for b in nodes if b in published.ACCURACY}
    return [
        *(
            percent(sum(right[b] for b in bands), sum(nodes[b] for b in bands))
            for bands in (set(nodes) - deep, deep)
        ),
        percent(sum(nodes[b] for b in deep), sum(nodes.values())),
        percent(sum(w * right[b] / nodes[b] for b, w in weights.items()), sum(weights.values())),
    ]


def table(record: Record, title: str = "") -> Table:
    bands = {band: span for band, span in accuracy_tables.DEPTHS.items() if band != "all"}
    theirs = {band: published.ACCURACY[band] for band in bands if band in published.ACCURACY}
    nodes = {band: count or 0 for band, (count, *_) in theirs.items()}
    right = {band: nodes[band] * (figures[1] or 0) / 100 for band, figures in theirs.items()}
    rows: list[list[str | float | None]] = [
        ["published", published.ACCURACY["all"][1], None, None, None, *_by_depth(nodes, right)]
    ]
    for row in record["rows"]:
        nodes, right = {}, {}
        for depth, count, correct in row["depths"]:
            band = next(band for band, (low, high) in bands.items() if low <= depth <= high)
            nodes[band], right[band] = nodes.get(band, 0) + count, right.get(band, 0) + correct
        figures = *row["accuracy"], row["training_accuracy"], *_by_depth(nodes, right)
        rows.append([row["trial"], *figures])
    done = {row["trial"] for row in record["rows"]}
    rows += ([name, "not run", *[None] * 7] for name in TRIALS if name not in done | {_FIRM})
    headers = ["Trial", "Validation", "Low", "High", "Training", f"Depths 1-{SHALLOW}", "Deeper"]
    headers += ["Deeper nodes", "At the paper's depths"]
    return Table(title, headers, rows, [""] + [".2f"] * 8)


def show(run: Run, hardware: Hardware | None = None) -> None:
    """The record grows by a row a trial, and a row whose settings still hold is kept."""
    path, header = run.folder / "shortfall.json", run.header()
    found = run.recorded(path.name, {}) or {"rows": []}
    rows = {row["trial"]: row for row in found["rows"]}
    for name, trial in trials(run).items():
        with trial.writing():
            if name not in rows or rows[name]["settings"] != trial.settings("paper"):
                rows[name] = _measure(name, trial, hardware)
                found = records.write_record(path, header, list(rows.values()))
    table(found, f"Accuracy in percent, with one change at a time ({run.describe()})").show()
