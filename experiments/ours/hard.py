"""`make hard-eval`: the context search with and without its network, on the hard benchmark."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from statistics import median

from tqdm import tqdm

from experiments.ours.puzzles import hard_goal
from experiments.paper import synthesis
from experiments.paper.synthesis_tables import proved
from experiments.records import Record, Row
from experiments.run import Run
from experiments.tables import Table
from p2p.support.files import write_text
from p2p.support.workers import ordered_map
from p2p.syntax.write.props import show_prop

ENGINES = ("context", "context-uniform", "auto", "decide")
TIMEOUT, EXPANSIONS = 2.0, 1000


def _text(number: int) -> str:
    return show_prop(hard_goal(number))


def _maker() -> nullcontext[Callable[[int], str]]:
    return nullcontext(_text)


def hard_goals(run: Run) -> list[str]:
    """The benchmark as text. It is made once, and kept as a goal file in the run's folder."""
    path, count = run.folder / "goals" / "hard.txt", run.profile.context.hard_goals
    if path.exists() and len(texts := path.read_text("utf-8").splitlines()) == count:
        return texts
    made = ordered_map(_maker, range(count), run.jobs)
    texts = list(tqdm(made, "hard goals", count, leave=False, disable=None))
    write_text(path, "".join(f"{text}\n" for text in texts))
    return texts


def record(run: Run, engine: str, timeout: float) -> Record:
    texts = hard_goals(run)
    inputs = {"goals": hashlib.sha256("\n".join(texts).encode()).hexdigest()[:16]}
    goals = [("hard", index, text) for index, text in enumerate(texts)]
    return synthesis.measure(run, "hard", goals, inputs, engine, "none", timeout)


def within_expansions(engine: str, done: Sequence[Row]) -> int | None:
    """None for an engine whose expansions are of another kind."""
    if engine not in synthesis.CONTEXT:
        return None
    return sum(row["expansions"] <= EXPANSIONS for row in done)


def table(found: Sequence[Record], title: str = "") -> Table:
    """Sizes are compared on the goals that every engine proved."""
    times = sorted({0.03, 0.1, 0.3, 1, *(record["timeout"] for record in found)})
    common = set.intersection(*({row["index"] for row in proved(r, "hard")} for r in found))
    rows: list[list[str | float | None]] = []
    for each in found:
        done = proved(each, "hard")
        sizes = [row["size"] for row in done if row["index"] in common]
        rows.append(
            [each["engine"], len(each["rows"])]
            + [within_expansions(each["engine"], done)]
            + [len(proved(each, "hard", t)) if t <= each["timeout"] else None for t in times]
            + [median(sizes) if sizes else None]
        )
    headers = ["Engine", "Goals", f"In {EXPANSIONS:,} expansions", *(f"In {t:g} s" for t in times)]
    return Table(title, [*headers, "Median size"], rows, [""] + ["g"] * (len(times) + 3))


def show(run: Run, engines: Sequence[str] | None, timeout: float | None) -> None:
    chosen = synthesis.with_control(engines or ENGINES)
    for engine in chosen:
        print(f"{engine}: {synthesis.source(run, engine)}", file=sys.stderr)
    found = [record(run, engine, timeout or TIMEOUT) for engine in chosen]
    setting = f"{run.describe()}, {run.jobs} goals at a time; {found[0]['hardware']}"
    table(found, f"Hard goals proved ({setting})").show()
    print("\nNone of these engines is the paper's. `context-uniform` orders its moves by hand.")
