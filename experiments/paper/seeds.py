"""`make seeds`: the headline figures for three seeds. Each has its own data set and weights."""

from __future__ import annotations

from dataclasses import replace

from experiments import records
from experiments.goals import SETS
from experiments.intervals import two_sample_test
from experiments.paper import accuracy, accuracy_tables, published
from experiments.paper.counted import expansions_needed, proved
from experiments.paper.training import Hardware, train_if_needed
from experiments.records import Record, Row
from experiments.run import Run
from experiments.tables import Table

SEEDS, EXPANSIONS = 3, 20_000


def measure(trial: Run) -> Row:
    inputs = {
        "weights": trial.digest("paper"),
        "expansions": EXPANSIONS,
        "goals": trial.profile.goals,
    }
    if not (found := trial.recorded("headline.json", inputs)):
        header = trial.header() | inputs
        overall = accuracy_tables.cells(accuracy.record(trial, "paper"))["all", "All"]
        row = {"accuracy": list(overall), **expansions_needed(trial, "validation", EXPANSIONS)}
        found = records.write_record(trial.folder / "headline.json", header, [row])
    return {key: found[key] for key in ("seed", "data", "weights", "commit")} | found["rows"][0]


def table(record: Record, title: str = "") -> Table:
    theirs = {among: published.SYNTHESIS["paper"][among][0] for among in SETS}
    rows: list[list[str | float | None]] = [
        ["published, at 180 s", published.ACCURACY["all"][1], None, None]
        + [cell for count in theirs.values() for cell in (count, None)]
    ]
    for row in record["rows"]:
        rows.append([f"seed {row['seed']}", *row["accuracy"]])
        for among, count in theirs.items():
            ours = proved(row[among])
            rows[-1] += (
                ours,
                two_sample_test(ours, len(row[among]), count, published.SYNTHESIS_GOALS),
            )
    headers = ["", "Accuracy", "Low", "High", "Small goals", "p, small", "Large goals", "p, large"]
    return Table(title, headers, rows, ["", *[".2f"] * 3, *["g", ".3f"] * 2])


def show(run: Run, hardware: Hardware | None = None) -> None:
    header, rows = run.header() | {"expansions": EXPANSIONS, "goals": run.profile.goals}, []
    for number in range(SEEDS):
        trial = replace(run, seed=(run.seed + number) % 2**32)
        with trial.writing():
            train_if_needed(trial, hardware)
            rows.append(measure(trial))
        found = records.write_record(run.folder / "seeds.json", header, rows)
    table(found, f"Within {EXPANSIONS:,} expansions a goal (profile {run.profile.name})").show()
