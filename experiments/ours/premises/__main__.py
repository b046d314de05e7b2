"""Each stage adds lines of JSON to a file in the folder."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterable
from pathlib import Path

from threadpoolctl import threadpool_limits

from experiments.ours.library import IMPORTS, Judge, read_queries
from experiments.ours.premises.generated import generate
from experiments.records import Row
from p2p.library.catalogue import import_of
from p2p.library.session import session

_GOALS = 800


def _write(path: Path, rows: Iterable[Row]) -> None:
    with path.open("a") as file:
        for row in rows:
            print(json.dumps(row), file=file, flush=True)


def main(stage: str, place: str, *rest: str) -> None:
    """`rest` has query files, and for `try` also settings such as names=1.5."""
    folder, files = Path(place), [Path(each) for each in rest if "=" not in each]
    queries = [(path.name, query) for path in files for query in read_queries(path)]
    if stage == "generate":
        _write(folder / "programs", generate(0, _GOALS, [query.type for _, query in queries]))
        return
    from experiments.ours.premises.network import DESIGNS, train
    from experiments.ours.premises.trial import trial

    if stage == "try":
        settings = [(x.split("=")[0], float(x.split("=")[1])) for x in rest if "=" in x]
        judges = [(name, Judge(query, 0)) for name, query in queries]
        _write(folder / "trials", trial(folder, judges, settings))
        return
    rows = list(map(json.loads, (folder / "programs").read_text().splitlines()))
    with session(list(map(import_of, IMPORTS))) as (_, catalogue):
        for name, design in DESIGNS.items():
            began = time.monotonic()
            row = train(design, rows, catalogue.functions, folder / f"{name}.npz")
            _write(
                folder / "training", [{"design": name, "seconds": time.monotonic() - began} | row]
            )


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
