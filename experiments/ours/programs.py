"""`make bench-haskell`: how long Haskell programmers wait. `make bench` ends with it too."""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

from experiments import records
from experiments.ours.processes import proving, timed
from experiments.records import Record, Row
from experiments.run import Run
from experiments.tables import Table

INPUTS = Path(__file__).with_name("haskell")
REPEATS = 5
_SETS = {"Goals with declarations": "declared.txt", "Transformers' methods": "transformers.txt"}


def _goals(work: str, name: str) -> Row:
    runs = [proving(f"--file={INPUTS / name}")[1] for _ in range(REPEATS)]
    goals = list(zip(*runs, strict=True))
    return {
        "work": work,
        "done": sum(all(x["status"] == "proved" for x in each) for each in goals),
        "seconds": [round(median(x["seconds"] for x in each), 4) for each in goals],
    }


def _module() -> Row:
    with tempfile.TemporaryDirectory() as scratch:
        path = shutil.copy(INPUTS / "Holes.hs", scratch)
        runs = [timed([sys.executable, "-m", "p2p", "fill", path]) for _ in range(REPEATS)]
    return {
        "work": "A module with ten holes",
        "done": int(not any(each.status for each in runs)),
        "seconds": [round(median(each.seconds for each in runs), 4)],
    }


def table(record: Record, title: str = "") -> Table:
    rows = [
        [r["work"], len(r["seconds"]), r["done"], median(r["seconds"]), max(r["seconds"])]
        for r in record["rows"]
    ]
    headers = ["Work", "Tried", "Done", "Median s", "Slowest s"]
    return Table(title, headers, rows, ["", "g", "g", ".3f", ".3f"])


def show(run: Run) -> None:
    header, rows = records.provenance(), [_goals(work, name) for work, name in _SETS.items()]
    if shutil.which("ghc"):
        rows.append(_module())
    else:
        print("p2p fill: not run, since GHC is not installed", file=sys.stderr)
    found = records.write_record(run.folder / "haskell.json", header, rows)
    table(found, f"Haskell, the median of {REPEATS} runs on one core of {found['hardware']}").show()
