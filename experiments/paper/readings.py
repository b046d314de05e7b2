"""`make readings`: the main model, trained in full under each reading of the data set.

Invariant: `chosen` sees only the training side, and no validation goal is tried before it has
spoken.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np

from experiments import records
from experiments.goals import SETS
from experiments.paper import accuracy_tables, published
from experiments.paper.counted import expansions_needed, proved
from experiments.paper.recipes import CANDIDATES, READINGS
from experiments.paper.training import Hardware, train_if_needed
from experiments.records import Record, Row
from experiments.run import Run
from experiments.tables import Table
from p2p.kernel.terms import Rule
from p2p.nn.store import load_as
from p2p.paper.network.model import Network
from p2p.support.archive import Array
from p2p.training.evaluation import predicted_rules

EXPANSIONS = 1000
SIDES = ("training", "validation")
_DEEP = 10


def measure(trial: Run, side: str) -> Row:
    """Accuracy is over as many proofs as the validation side has. Their stored order is random."""
    weights, name = trial.weights("paper"), f"reading-{side}.json"
    inputs = {"weights": trial.digest("paper"), "expansions": EXPANSIONS}
    if not (found := trial.recorded(name, inputs | {"goals": trial.profile.goals})):
        header, proofs = trial.header() | inputs, getattr(trial.data, side)
        sample = proofs.take(np.arange(len(trial.data.validation)))
        right = predicted_rules(load_as(Network, weights)[0], sample) == sample.rules
        row: Row = {
            key: np.bincount(rules, minlength=len(Rule)).tolist()
            for key, rules in (("nodes", sample.rules), ("right", sample.rules[right]))
        }
        for key in ("whole", "shared"):
            needed = expansions_needed(trial, side, EXPANSIONS, key == "shared")
            row["tried"] = {among: len(each) for among, each in needed.items()}
            row[key] = {among: proved(each) for among, each in needed.items()}
        header["goals"] = trial.profile.goals
        found = records.write_record(trial.folder / name, header, [row])
    return dict(found["rows"][0], commit=found["commit"], weights=found["weights"])


def _misfit(depths: Array, rules: Array) -> list[float]:
    """For each rule, the percent of its nodes that would have to move to stand as published."""
    bands = [accuracy_tables.DEPTHS[depth][0] - 1 for depth in published.CELL_COUNTS]
    ours = np.histogram2d(depths, rules, ([*bands, np.inf], range(len(Rule) + 1)))[0]
    theirs = np.array(list(published.CELL_COUNTS.values()))
    gaps = ours / np.maximum(ours.sum(axis=0), 1) - theirs / theirs.sum(axis=0)
    return list((50 * np.abs(gaps).sum(axis=0)).round(2).tolist())


def _counts(trial: Run) -> Row:
    sides = trial.data.training, trial.data.validation
    sizes, depths, rules = (
        np.concatenate([getattr(side, name) for side in sides])
        for name in ("proof_sizes", "depths", "rules")
    )
    return {
        "data": trial.data.fingerprint,
        "sizes": [int(((a <= sizes) & (sizes <= b)).sum()) for a, b in published.SIZES],
        "rules": np.bincount(rules, minlength=len(Rule)).tolist(),
        "depths": np.bincount(depths).tolist(),
        "misfit": _misfit(depths, rules),
    }


def _accuracy(side: Row, *rules: Rule) -> float | None:
    nodes, right = (sum(side[key][rule] for rule in rules or Rule) for key in ("nodes", "right"))
    return 100 * right / nodes if nodes else None


def chosen(rows: list[Row]) -> str | None:
    """The candidate that reaches most of the paper's three figures, and then proves most goals."""

    def merit(name: str) -> tuple[int, int]:
        side, theirs = sides[name], published.SYNTHESIS["paper"]
        reached = sum(
            side["whole"][among] * published.SYNTHESIS_GOALS >= count * side["tried"][among]
            for among, (count, _) in theirs.items()
        )
        reached += (_accuracy(side) or 0) >= (published.ACCURACY["all"][1] or 0)
        return reached, sum(side["whole"].values())

    sides = {row["reading"]: row["training"] for row in rows}
    return max(CANDIDATES, key=merit) if sides.keys() >= set(CANDIDATES) else None


def fit_table(record: Record) -> Table:
    """Each reading's data set beside the paper's."""
    by_depth = [row[0] or 0 for row in published.ACCURACY.values()]

    def cells(sizes: list[int], rules: list[int], deep: float) -> list[float]:
        return [*sizes, *(100 * x for x in (rules[Rule.CasePair] / sum(rules), deep))]

    theirs = list(published.SIZES.values()), list(published.RULE_COUNTS)
    rows: list[list[str | float | None]] = [
        ["published", *cells(*theirs, sum(by_depth[_DEEP - 1 : -1]) / by_depth[-1]), None]
    ]
    for row in record["rows"]:
        deep = sum(row["depths"][_DEEP - 1 :]) / sum(row["depths"])
        misfit = row["misfit"][Rule.CasePair] if "misfit" in row else None
        rows.append([f"`{row['reading']}`", *cells(row["sizes"], row["rules"], deep), misfit])
    sizes = [f"Size {low}-{high}" for low, high in published.SIZES]
    headers = ["Reading", *sizes, "CasePair, %", f"At depth {_DEEP} or more, %"]
    headers += ["CasePair at another depth than published, %"]
    return Table("", headers, rows, ["", *[","] * len(sizes), ".2f", ".2f", ".1f"])


def rules_table(record: Record, side: str) -> Table:
    """Each reading's accuracy on each rule, and its mean distance from the published row."""
    theirs = [x or 0.0 for x in published.ACCURACY["all"][2:]]
    rows: list[list[str | float | None]] = [["published", *theirs, None]]
    for row in (row for row in record["rows"] if side in row):
        ours = [_accuracy(row[side], rule) or 0.0 for rule in Rule]
        rows.append([f"`{row['reading']}`", *ours, float(np.abs(np.subtract(ours, theirs)).mean())])
    headers = ["Reading", *(rule.name for rule in Rule), "Mean distance"]
    return Table("", headers, rows, ["", *[".2f"] * (len(Rule) + 1)])


def table(record: Record, side: str, title: str = "") -> Table:
    _, overall, *by_rule = (x or 0.0 for x in published.ACCURACY["all"])
    others = [rule for rule in Rule if rule is not Rule.CasePair]
    counts = published.RULE_COUNTS
    rest = sum(by_rule[rule] * counts[rule] for rule in others) / sum(counts[r] for r in others)
    theirs = [published.SYNTHESIS["paper"][among][0] for among in SETS]
    rows: list[list[str | float | None]] = [
        ["published, at 180 s", overall, by_rule[Rule.CasePair], rest, *theirs, None, None]
    ]
    measured = {row["reading"]: row[side] for row in record["rows"] if side in row}
    for name in dict.fromkeys([*READINGS, *measured]):
        if (found := measured.get(name)) is None:
            rows.append([f"`{name}`", "not run", *[None] * 6])
            continue
        shares = _accuracy(found), _accuracy(found, Rule.CasePair), _accuracy(found, *others)
        goals = (found[key][among] for key in ("whole", "shared") for among in SETS)
        rows.append([f"`{name}`", *shares, *goals])
    headers = ["Reading", "Accuracy", "CasePair", "Other rules", "Small", "Large"]
    headers += ["Small, shared", "Large, shared"]
    return Table(title, headers, rows, ["", ".2f", ".1f", ".2f", *["g"] * 4])


def show(run: Run, hardware: Hardware | None = None, names: Sequence[str] = (*READINGS,)) -> None:
    """The record grows as it goes, and a row whose settings still hold is kept."""
    path, header = run.folder / "readings.json", run.header()
    header |= {"expansions": EXPANSIONS, "goals": run.profile.goals}
    inputs = {key: header[key] for key in ("expansions", "goals")}
    found = (None if run.again else records.stored(path, inputs)) or {"rows": []}
    rows = {row["reading"]: row for row in found["rows"]}
    for side in SIDES:
        for name in names:
            trial = replace(run, profile=run.profile.with_reading(name))
            widths, schedule = map(asdict, trial.profile.training("paper"))
            settings = trial.profile.recipe.settings(run.seed) | widths | schedule
            if name not in rows or rows[name]["settings"] != settings:
                rows[name] = {"reading": name, "settings": settings}
            if side not in rows[name]:
                with trial.writing():
                    train_if_needed(trial, hardware)
                    rows[name] |= _counts(trial) | {side: measure(trial, side)}
                found = records.write_record(path, header, list(rows.values()))
        title = f"On the {side} side, within {EXPANSIONS:,} expansions ({run.describe()})"
        table(found, side, title).show()
        if side == "training":
            print(f"\nThe training side chooses `{chosen(found['rows'])}`.", flush=True)
