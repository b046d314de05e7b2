"""`make bench`: our engines and their peers on the same goals, one after another on one core.

Our time for a set is that of one `p2p prove` process, from its start to its end. Djinn has one
process too, and another after each goal at which it must be stopped. intuitR has one for each
goal. Time-outs count in full.
"""

from __future__ import annotations

import re
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median

from tqdm import tqdm

from experiments import records
from experiments.goals import goal_texts
from experiments.ours import djinn, families, intuitr, scaling
from experiments.ours.processes import check_program, proving
from experiments.records import Record, Row
from experiments.run import Run
from experiments.tables import Table
from p2p.support.errors import P2PError
from p2p.syntax.read.files import read_goals, read_text
from p2p.syntax.read.goal import Source

ENGINES = ("auto", "decide", "context", "context-uniform", "paper", "djinn")
#: Their answers are unchecked.
PEERS = ("djinn", "intuitr")
TIMEOUT = 2.0

_CHAINS, _REPEATS = (200, 500, 1000, 2000), 5
_SMALL_GOAL = "(b -> b) -> (a, b) -> (a, b)"
_STATED = re.compile(
    r"Status \(intuit\.\) *: *(Theorem|Non-Theorem)|Status *: *(?:Counter)?Satisfiable"
)
#: A goal whose comment is only a number has a known proof of that size.
_LISTED = re.compile(r"[^#]*# *([0-9]{1,9}) *")
#: A record has one of these letters for each goal.
LETTERS = {"proved": "P", "refuted": "R", "unknown": "U", "error": "E"}


def goal_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if found := sorted(file for file in path.rglob("*") if file.suffix in (".p", ".txt")):
        return found
    raise P2PError(f"{path} holds no .p or .txt file")


def stated(goal: Source) -> str:
    """What an ILTP problem's header says, as a letter. A classical countermodel counts too."""
    match = _STATED.search(goal.text) if goal.problem else None
    return "U" if match is None else "P" if match[1] == "Theorem" else "R"


def _listed_sizes(file: Path) -> list[int | None]:
    lines, sizes = read_text(str(file)).split("\n"), []
    for goal in read_goals(str(file)):
        line = "" if goal.problem else lines[goal.line - 1]
        sizes.append(int(match[1]) if (match := _LISTED.fullmatch(line)) else None)
    return sizes


def _within_listed(row: Row) -> str:
    """A goal that was not proved is not within its size."""
    pairs = [pair for pair in zip(row["sizes"], row["listed"], strict=True) if pair[1]]
    return f"{sum(0 < (a or 0) <= b for a, b in pairs)}/{len(pairs)}"


def _measure(name: str, files: list[Path], engine: str, timeout: float, peer: Path | None) -> Row:
    goals = [goal for file in files for goal in read_goals(str(file))]
    row: Row = {"set": name, "engine": engine, "stated": "".join(map(stated, goals))}
    if engine in PEERS:
        ask_all = partial(intuitr.ask_all, peer) if peer and engine == "intuitr" else djinn.ask_all
        asked = tqdm(ask_all(goals, timeout), engine, len(goals), leave=False, disable=None)
        answers = [result.to_json() for result in asked]
        row |= {"total_seconds": sum(answer["seconds"] for answer in answers), "peak_bytes": None}
    else:
        options = [f"--engine={engine}", f"--timeout={timeout}", *(f"--file={f}" for f in files)]
        done, answers = proving(*options)
        answers += [{"status": "error", "seconds": 0}] * (len(goals) - len(answers))  # it died
        row |= {"total_seconds": done.seconds, "peak_bytes": done.peak_bytes}
        if any(listed := [size for file in files for size in _listed_sizes(file)]):
            row |= {"listed": listed, "sizes": [answer.get("size") for answer in answers]}
    row["statuses"] = "".join(LETTERS[answer["status"]] for answer in answers)
    return row | {"seconds": [round(answer["seconds"], 4) for answer in answers]}


def _repeated(name: str, goal: str) -> Row:
    runs = [proving("--", goal) for _ in range(_REPEATS)]
    if any(done.status for done, _ in runs):
        raise P2PError(f"engine auto did not prove the {name}")
    return {
        "goal": name,
        "process_seconds": median(done.seconds for done, _ in runs),
        "goal_seconds": median(answers[0]["seconds"] for _, answers in runs),
    }


def sets_table(record: Record, title: str = "") -> Table:
    """An answer is wrong if it goes against a problem's header, or against a certified answer."""
    lines = []
    for row in record["rows"]:
        peers = {other["engine"]: other for other in record["rows"] if other["set"] == row["set"]}
        judges = [row["stated"], *(p["statuses"] for e, p in peers.items() if e not in PEERS)]
        answers = zip(row["statuses"], *judges, strict=True)
        wrong = sum({"P": "R", "R": "P"}.get(answer) in others for answer, *others in answers)
        counts, total = Counter(row["statuses"]), row["total_seconds"]
        speed = peers["djinn"]["total_seconds"] / total if "djinn" in peers and total else None
        peak = row["peak_bytes"] and row["peak_bytes"] / 1e6
        times = row["seconds"] or [0]
        lines.append(
            [row["set"], row["engine"], counts.total(), *(counts[x] for x in "PRUE"), wrong]
            + [total, speed, 1000 * median(times), max(times), peak]
            + [_within_listed(row) if "listed" in row else None]
        )
    headers = ["Set", "Engine", "Goals", "Proved", "Refuted", "Unknown", "Error", "Wrong"]
    headers += ["Total s", "Times Djinn's speed", "Median ms", "Slowest s", "Peak MB"]
    formats = ["", ""] + ["g"] * 6 + [".2f", ".2f", ".1f", ".2f", ",.0f", "g"]
    return Table(title, [*headers, "Within listed size"], lines, formats)


def single_table(record: Record, title: str = "") -> Table:
    rows = [[r["goal"], r["process_seconds"], r["goal_seconds"]] for r in record["single"]]
    return Table(title, ["Goal", "Whole process s", "The goal alone s"], rows, ["", ".3f", ".3f"])


def show(
    run: Run,
    paths: Sequence[Path],
    engines: Sequence[str] | None,
    timeout: float,
    peer: Path | None = None,
) -> None:
    """`peer` is intuitR's program, which then runs after the `engines`."""
    if peer:
        check_program("INTUITR", peer)
    if not djinn.is_installed() and "djinn" in (engines or ENGINES):
        if engines:
            raise P2PError(djinn.MISSING)
        print(f"djinn: not run, since {djinn.MISSING}", file=sys.stderr)
        engines = [engine for engine in ENGINES if engine != "djinn"]
    names = [path.resolve().name for path in paths]
    labels = names if len(set(names)) == len(names) else map(str, paths)
    sets = {label: goal_files(path) for label, path in zip(labels, paths, strict=True)}
    for file in (file for files in sets.values() for file in files):
        read_goals(str(file))  # so that a missing one is reported before any wait

    header = run.header() | {"timeout": timeout}
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        validation = {}
        for name, texts in goal_texts(run).items():
            Path(scratch, name).write_text("\n".join(texts))
            validation[f"validation, {name}"] = [Path(scratch, name)]
        for name, files in (validation | sets).items():
            for engine in [*(engines or ENGINES), *["intuitr"] * bool(peer)]:
                print(f"{name}: {engine}", file=sys.stderr)
                rows.append(_measure(name, files, engine, timeout, peer))
    single = {"small goal": _SMALL_GOAL} | {f"chain of {n:,}": families.chain(n) for n in _CHAINS}
    header["single"] = [_repeated(name, goal) for name, goal in single.items()]
    header["scaling"] = scaling.measure_all()
    found = records.write_record(run.folder / f"bench-{timeout:g}s.json", header, rows)
    setting = f"{timeout:g} s and 2 GB a goal, one core of {found['hardware']}"
    sets_table(found, f"Goal sets ({setting}; validation goals of {run.describe()})").show()
    single_table(found, f"Engine auto from a cold start, the median of {_REPEATS} runs").show()
    scaling.table(found, f"How engine auto scales, the median of {scaling.REPEATS} runs").show()
