"""`make soak`: random goals, with `auto` and `decide` before judges that are not theirs.

Dyckhoff's calculus judges every verdict, and GHC a sample of the proofs as they are printed.
Coq, Lean and GHC also judge our answers to random statements in each dialect.
"""

from __future__ import annotations

import sys
import time
from collections import Counter
from functools import partial
from random import Random

from tqdm import tqdm

import p2p
from experiments import records
from experiments.ours import judges
from experiments.ours.dyckhoff import provable
from experiments.ours.families import likely_theorem
from experiments.records import Record, Row
from experiments.run import Run
from experiments.tables import Table
from p2p.ghc.process import find_ghc
from p2p.support.errors import P2PError
from p2p.support.workers import ordered_map, plainly
from p2p.syntax.write.props import show_prop

GOALS, MOST_LEAVES = 1_000_000, 14
#: Each engine gets one in so many of the goals. `auto` takes longer, to rank its proofs.
ENGINES = {"decide": 1, "auto": 10}
#: The goals of one piece of work, and how many of its proofs GHC sees from each engine.
_PIECE, _SAMPLE = 5000, 25
#: There is one statement of each dialect for so many goals, and a judge takes so many at once.
_GOALS_A_STATEMENT, _BATCH = 200, 250
_STATUSES = ("proved", "refuted", "unknown", "error")
_COUNTS = ("goals", "proved", "refuted", "unsettled", "wrong", "compiled", "rejected")

#: For each engine: its counts, and the goals at which it failed.
_Findings = dict[str, tuple[Counter[str], list[str]]]


def _piece(seed: int, numbers: range) -> _Findings:
    rng, findings = Random(f"soak {seed} {numbers.start}"), {}
    goals = [likely_theorem(rng, MOST_LEAVES) for _ in numbers]
    truths = ["proved" if provable(goal) else "refuted" for goal in goals]
    for engine, step in ENGINES.items():
        counts, failed, sample = Counter[str](), [], list[p2p.Result]()
        results = p2p.prove_all([show_prop(goal, "ascii") for goal in goals[::step]], engine=engine)
        for result, truth in zip(results, truths[::step], strict=True):
            counts["goals"] += 1
            if result.status != truth:
                counts["wrong" if result.status in ("proved", "refuted") else "unsettled"] += 1
                failed.append(result.goal)
                continue
            counts[truth] += 1
            if result.proof and len(sample) < _SAMPLE:
                sample.append(result)
        suspects = sample if sample and judges.module_complaint(sample) else []
        rejected = [result.goal for result in suspects if judges.module_complaint([result])]
        counts.update(compiled=len(sample) - len(rejected), rejected=len(rejected))
        findings[engine] = counts, failed + rejected
    return findings


def _dialect(run: Run, dialect: str, count: int) -> Row:
    row: Row = {"dialect": dialect, "judge": judges.JUDGES[dialect], "objections": []}
    if judges.judge_of(dialect):
        batches = [range(start, min(start + _BATCH, count)) for start in range(0, count, _BATCH)]
        judged = partial(judges.judged, dialect, run.seed)
        done = ordered_map(partial(plainly, judged), batches, run.jobs)
        total = Counter[str]()
        for counts, objections in tqdm(done, dialect, len(batches), leave=False, disable=None):
            total += counts
            row["objections"] += objections
            for text in objections:
                tqdm.write(f"{row['judge']} objects to {text}", sys.stderr)
        row |= {status: total[status] for status in _STATUSES}
    return row


def dialects_table(record: Record, title: str = "") -> Table:
    rows = [
        [row["dialect"], row["judge"], *map(row.get, _STATUSES)]
        + [len(row["objections"]) if "proved" in row else "not run"]
        for row in record.get("dialects", ())
    ]
    headers = ["Dialect", "Judge", *map(str.capitalize, _STATUSES), "Objections"]
    return Table(title, headers, rows, ["", "", *[","] * 5])


def table(record: Record, title: str = "") -> Table:
    rows = [[row["engine"], *map(row.get, _COUNTS)] for row in record["rows"]]
    headers = ["Engine", "Goals", "Proved", "Refuted", "Unknown or error", "Wrong"]
    return Table(title, [*headers, "GHC accepts", "GHC rejects"], rows, ["", *[","] * 7])


def show(run: Run, goals: int = GOALS) -> None:
    """Fails if a judge disagrees. The record lists those goals."""
    find_ghc("make soak")
    began = time.monotonic()
    header = records.provenance() | {"seed": run.seed, "goals": goals, "leaves": MOST_LEAVES}
    count = goals // _GOALS_A_STATEMENT
    dialects = [_dialect(run, dialect, count) for dialect in judges.JUDGES if count]
    rows: list[Row] = [{"engine": e, **dict.fromkeys(_COUNTS, 0), "failed": []} for e in ENGINES]
    pieces = [range(start, min(start + _PIECE, goals)) for start in range(0, goals, _PIECE)]
    done = ordered_map(partial(plainly, partial(_piece, run.seed)), pieces, run.jobs)
    for findings in tqdm(done, "soak", len(pieces), leave=False, disable=None):
        for row in rows:
            counts, failed = findings[row["engine"]]
            row |= {key: row[key] + counts[key] for key in _COUNTS}
            row["failed"] += failed
    header |= {"dialects": dialects, "seconds": round(time.monotonic() - began)}
    found = records.write_record(path := run.folder / "soak.json", header, rows)
    table(found, f"Random goals of up to {MOST_LEAVES} leaves, from seed {run.seed}").show()
    if count:
        dialects_table(found, f"{count:,} random statements in each dialect").show()
    failed = [goal for row in rows for goal in row["failed"]]
    if failed := failed + [text for row in dialects for text in row["objections"]]:
        raise P2PError(f"{len(failed):,} answers failed, as for {failed[0]}. {path} lists them")
