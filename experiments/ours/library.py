"""`make bench-library`: whether `--import` and `--example` find the function that was meant."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from random import Random
from statistics import median
from typing import NamedTuple

from tqdm import tqdm

from experiments import records
from experiments.ours import cases
from experiments.ours.processes import Finished, proving
from experiments.ours.programs import INPUTS
from experiments.records import Record, Row
from experiments.run import Run
from experiments.tables import Table
from p2p.kernel.props import Prop
from p2p.support.errors import P2PError
from p2p.syntax.read.files import read_text
from p2p.syntax.read.goal import read_goal

IMPORTS = tuple(f"Data.{x}" for x in "List Maybe Either Function Bool Tuple Ord".split())
TIMEOUT, EXAMPLES, LISTED = 10, 3, 5
#: The sizes of the cases that examples are chosen from, and of those that judge an answer.
_OFFERED, _JUDGING = [4] * 30, [1, 2, 3, 4, 6] * 20
#: Each time, and what says whether it brought an answer. If not, it counts as the whole limit.
_TIMES = {"seconds": "answered", "search_seconds": "answered", "example_seconds": "passes"}


class Query(NamedTuple):
    place: str
    signature: str
    type: Prop
    reference: str


def read_queries(path: Path) -> list[Query]:
    """Each line is `NAME :: TYPE := PROGRAM`, a comment after `#`, or blank."""
    found = []
    for number, line in enumerate(map(str.strip, read_text(str(path)).split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        place = f"{path}:{number}"
        if not (parts := re.fullmatch(r"\S+?\s*::\s*(.+?)\s*:=\s*(.+)", line)):
            raise P2PError(f"{place}: a query is NAME :: TYPE := PROGRAM")
        try:
            found.append(Query(place, parts[1], read_goal(parts[1]).written, parts[2]))
        except P2PError as error:
            raise P2PError(f"{place}: {error}") from None
    if not found:
        raise P2PError(f"{path} has no query")
    return found


class Judge:
    """A program is the one that was meant if it agrees with the query's wherever that works."""

    def __init__(self, query: Query, seed: int) -> None:
        self.query, rng = query, Random(f"{seed} {query.signature}")
        try:
            calls = cases.calls(query.type, rng, _OFFERED + _JUDGING)
            results = list(zip(calls, self._results(query.reference, calls), strict=True))
        except P2PError as error:
            raise P2PError(f"{query.place}: {error}") from None
        offered, judging = results[: len(_OFFERED)], results[len(_OFFERED) :]
        self._wanted = {call: shown for call, shown in judging if shown}
        if not self._wanted:
            raise P2PError(f"{query.place}: the program fails on every case")
        working = [(call, shown) for call, shown in offered if shown]
        shown_so_far = [shown for _, shown in working]
        order = sorted(range(len(working)), key=lambda n: shown_so_far[:n].count(shown_so_far[n]))
        #: Those with different results come first.
        self.examples = ["{} == ({})".format(*working[n]) for n in order[:EXAMPLES]]

    def _results(self, program: str, calls: Sequence[str]) -> list[str | None]:
        return cases.results(IMPORTS, self.query.signature, program, calls)

    def rank(self, programs: Sequence[str]) -> int | None:
        """The place of the first that was meant, from 1."""
        for place, program in enumerate(programs, 1):
            if self._results(program, list(self._wanted)) == list(self._wanted.values()):
                return place
        return None


def _ask(signature: str, *options: str) -> tuple[Finished, Row]:
    imports = (f"--import={module}" for module in IMPORTS)
    done, answers = proving(*imports, f"--timeout={TIMEOUT}", *options, "--", signature)
    return done, answers[0] if answers else {}


def _row(name: str, judge: Judge) -> Row:
    signature = judge.query.signature
    first, answer = _ask(signature)
    _, listed = _ask(signature, f"--all={LISTED}")
    tested, passing = _ask(signature, *(f"--example={each}" for each in judge.examples))
    return {
        "set": name,
        "query": judge.query.place.rpartition(":")[2],
        "answered": bool(answer.get("proof")),
        "seconds": round(first.seconds, 3),
        "search_seconds": round(answer.get("seconds", TIMEOUT), 3),
        "rank": judge.rank(listed.get("proofs") or []),
        "passes": bool(passing.get("proof")),
        "meant": bool(passing.get("proof") and judge.rank([passing["proof"]])),
        "example_seconds": round(tested.seconds, 3),
        "expansions": passing.get("expansions"),
        "peak_bytes": max(first.peak_bytes, tested.peak_bytes),
    }


def table(record: Record, title: str = "") -> Table:
    rows = []
    for name in dict.fromkeys(row["set"] for row in record["rows"]):
        own = [row for row in record["rows"] if row["set"] == name]
        counts = [sum(bool(row[key]) for row in own) for key in ("rank", "passes", "meant")]
        times = [
            median(row[key] if row[done] else record["timeout"] for row in own)
            for key, done in _TIMES.items()
        ]
        rows.append([name, len(own), *counts, *times, max(r["peak_bytes"] for r in own) / 1e6])
    headers = ["Set", "Queries", f"Meant, among {LISTED}", "Passes the examples", "… and is meant"]
    headers += ["Median s", "… once started", "… with examples", "Peak MB"]
    return Table(title, headers, rows, ["", "g", "g", "g", "g", ".2f", ".2f", ".2f", ".0f"])


def show(run: Run, files: Sequence[Path] = ()) -> None:
    header = records.provenance() | {"seed": run.seed, "timeout": TIMEOUT, "imports": IMPORTS}
    queries = [
        (path.name, query)
        for path in (INPUTS / "tuning.txt", *files)
        for query in read_queries(path)
    ]
    judges = [
        (name, Judge(query, run.seed)) for name, query in tqdm(queries, "cases", disable=None)
    ]
    _ask("a -> a")  # fills the cache
    rows = [_row(name, judge) for name, judge in tqdm(judges, "queries", disable=None)]
    found = records.write_record(run.folder / "library.json", header, rows)
    table(
        found, f"Programs from a library, at {TIMEOUT} s on one core of {found['hardware']}"
    ).show()
