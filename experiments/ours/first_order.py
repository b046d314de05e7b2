"""`make bench-first-order`: TPTP problems in intuitionistic logic, each in its own process."""

from __future__ import annotations

import os
import random
import sys
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tqdm import tqdm

from experiments import records
from experiments.intervals import wilson
from experiments.ours import nanocopi
from experiments.ours.bench import LETTERS, goal_files, stated
from experiments.ours.processes import check_program, proving
from experiments.records import Record, Row
from experiments.run import Run
from experiments.tables import Table
from p2p.provers.first_order.advice import is_installed
from p2p.support.errors import P2PError
from p2p.syntax.read.files import read_goals

TIMEOUT = 10.0
#: The peer gets only so many of the problems, since it takes its whole time on most.
_FOR_THE_PEER = 200


def _measure(timeout: float, file: Path, peer: Path | None) -> Row:
    said = "".join(map(stated, read_goals(str(file))))
    done, answers = proving(f"--timeout={timeout}", f"--file={file}")
    status = LETTERS[answers[0]["status"]] if answers else "E"
    row: Row = {"name": file.stem, "stated": said, "status": status}
    row |= {"peer": nanocopi.measure(peer, timeout, file)} if peer else {}
    return row | {"seconds": round(done.seconds, 2), "peak_bytes": done.peak_bytes}


def _take(cores: list[int]) -> None:
    """Each thread's processes have a core to themselves."""
    if sys.platform == "linux":
        os.sched_setaffinity(0, {cores.pop()})


def _line(prover: str, rows: Sequence[Row], limit: float) -> list[str | float]:
    """A verdict that comes after the limit counts as none, unless it is wrong."""
    counts = Counter(x["status"] for x in rows if x["seconds"] <= limit or x["status"] == "E")
    settled, count = counts["P"] + counts["R"], len(rows)
    share = "{:.1f}% ({:.0f} to {:.0f})".format(*wilson(settled / count, count))
    wrong = sum({row["status"], row["stated"]} == {"P", "R"} for row in rows)
    unknown, slowest = count - settled - counts["E"], max(row["seconds"] for row in rows)
    return [prover, count, counts["P"], counts["R"], unknown, counts["E"], share, wrong, slowest]


def table(record: Record, title: str = "") -> Table:
    lines = [_line("p2p", record["rows"], limit := record["timeout"])]
    if shared := [row for row in record["rows"] if "peer" in row]:
        theirs = [row | row["peer"] for row in shared]
        lines.append(_line("p2p, on a random sample", shared, limit))
        lines.append(_line("nanoCoP-i, on that sample", theirs, limit + nanocopi.LATE))
    headers = ["Prover", "Problems", "Proved", "Refuted", "Unknown", "Error", "Settled", "Wrong"]
    return Table(title, [*headers, "Slowest s"], lines, [*"s,,,,,s,", ".1f"])


def setting(record: Record) -> str:
    peak = max(row["peak_bytes"] for row in record["rows"])
    return (
        f"{len(record['rows']):,} of {record['problems']:,} problems at "
        f"{record['timeout']:g} s and 2 GB each, with{'out' * (not record['cvc5'])} cvc5, on one "
        f"core of {record['hardware']}. p2p took at most {peak / 1e6:,.0f} MB"
    )


def show(
    run: Run, paths: Sequence[Path], timeout: float, count: int | None, peer: Path | None = None
) -> None:
    """With a `count`, only the last so many of a seeded shuffle. `peer` is nanoCoP-i's script."""
    if peer:
        check_program("NANOCOPI", peer)
    if not (files := [file for path in paths for file in goal_files(path)]):
        raise P2PError("give FILES, a folder of TPTP problems such as ILTP's")
    random.Random(run.seed).shuffle(files)
    header = records.provenance() | {"timeout": timeout, "problems": len(files)}
    cores = [*os.sched_getaffinity(0)] if sys.platform == "linux" else [0] * run.jobs
    with ThreadPoolExecutor(min(run.jobs, len(cores)), "", _take, (cores,)) as pool:
        drawn, shared = sorted(files[-(count or 0) :]), {*files[-_FOR_THE_PEER:]}
        done = pool.map(lambda x: _measure(timeout, x, peer if x in shared else None), drawn)
        rows = list(tqdm(done, "problems", len(drawn), mininterval=10))
    header |= {"seed": run.seed, "cvc5": is_installed()}
    found = records.write_record(run.folder / "first-order.json", header, rows)
    table(found, setting(found)).show()
