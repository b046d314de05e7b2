"""`make synth-eval`: Procedure 1 on validation goals, beside the paper's result (section 6.4.2)."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Sequence
from contextlib import closing
from statistics import mean, median
from typing import Any

import numpy as np
from tqdm import tqdm

from experiments import published, records
from experiments.run import Run
from experiments.tables import print_table
from p2p.errors import P2PError
from p2p.prover import prove_all
from p2p.syntax.show import show_prop

ENGINES = ("paper", "adapted", "uniform")


def choose_goals(run: Run) -> list[tuple[str, int]]:
    """The first small and large validation proofs, by index. Their stored order is random."""
    small = run.data.validation.proof_sizes <= run.profile.recipe.small_size
    return [
        (name, index)
        for name, members in (("small", small), ("large", ~small))
        for index in np.flatnonzero(members)[: run.profile.goals].tolist()
    ]


def _measure(run: Run, engine: str, checker: str, timeout: float) -> list[dict[str, Any]]:
    goals = choose_goals(run)
    results = prove_all(
        [show_prop(run.data.validation.goal(index)) for _, index in goals],
        engine=engine,
        checker=checker,
        timeout=timeout,
        model=None if engine == "uniform" else run.weights(engine),
        jobs=run.jobs,
    )
    rows = []
    interval = 0.5 if sys.stderr.isatty() else 60
    with closing(results):
        progress = tqdm(results, engine, len(goals), unit="goal", mininterval=interval)
        for (name, index), result in zip(goals, progress, strict=True):
            if result.status == "error":
                progress.write(f"{name} goal {index}: {result.message}", sys.stderr)
            row = {"set": name, "index": index, "status": result.status, "size": result.size}
            row["expansions"] = result.expansions
            for key in ("seconds", "guide_seconds", "checker_seconds"):
                row[key] = round(getattr(result, key), 4)
            rows.append(row)
    return rows


def summarize(rows: list[dict[str, Any]], early: float) -> list[str]:
    """Goals proved of all tried, those proved in `early` seconds, and figures on the proved."""
    proved = [row for row in rows if row["status"] == "proved"]
    counts = [f"{len(proved)}/{len(rows)}", str(sum(row["seconds"] <= early for row in proved))]
    if not proved:
        return [*counts, "-", "-"]
    seconds = mean(row["seconds"] for row in proved)
    return [*counts, f"{seconds:.3f}", f"{median(row['expansions'] for row in proved):g}"]


def show(run: Run, engines: Sequence[str], checker: str | None, timeout: float | None) -> None:
    """`timeout` is for every engine. Without it, each has the profile's limit."""
    if unknown := set(engines) - set(ENGINES):
        raise P2PError(f"unknown engine {unknown.pop()!r}: choose from {', '.join(ENGINES)}")
    if checker is None:
        checker = "ghci" if shutil.which("ghc") else "builtin"
    setting = f"{run.describe()}, {checker} checker, {run.jobs} goals at a time"
    print(f"Procedure 1: {setting}", file=sys.stderr)
    limits = {}
    for engine in engines:
        control = engine == "uniform"
        usual = run.profile.control_timeout if control else run.profile.timeout
        limits[engine] = usual if timeout is None else timeout
        guide = "no network" if control else run.describe_weights(engine)
        print(f"  {engine}: {guide}, {limits[engine]:g} s a goal", file=sys.stderr)

    measured = {}
    for engine, limit in limits.items():
        header = run.header()
        header |= {"engine": engine, "checker": checker, "timeout": limit, "jobs": run.jobs}
        measured[engine] = _measure(run, engine, checker, limit)
        path = run.folder / f"synthesis-{engine}-{checker}-{limit:g}s.json"
        records.write_record(path, header, measured[engine])

    lines, early = [], min(run.profile.control_timeout, *limits.values())
    for name, (proved, seconds) in published.SYNTHESIS.items():
        theirs = [f"{published.SYNTHESIS_TIMEOUT} s", f"{proved}/500", "-", f"{seconds:.2f}", "-"]
        lines.append([name, "as published", *theirs])
        for engine, rows in measured.items():
            figures = summarize([row for row in rows if row["set"] == name], early)
            lines.append([name, f"ours, {engine}", f"{limits[engine]:g} s", *figures])
    print_table(
        f"Proof synthesis ({setting}; {records.hardware()})",
        ["Goals", "Engine", "Limit", "Proved", f"In {early:g} s", "Mean s", "Median expansions"],
        lines,
    )
    print("\nSeconds and expansions are over the proved goals. The paper's machine had GPUs.")
    if "adapted" in measured:
        print("`adapted` is not the paper's method: see docs/differences.md.")
