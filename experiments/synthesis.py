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
        model=None if engine == "uniform" else run.weights,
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


def summarize(rows: list[dict[str, Any]]) -> list[str]:
    """Goals proved out of all that were tried, then figures over the proved ones."""
    proved = [row for row in rows if row["status"] == "proved"]
    if not proved:
        return [f"0/{len(rows)}", "-", "-"]
    seconds = mean(row["seconds"] for row in proved)
    expansions = median(row["expansions"] for row in proved)
    return [f"{len(proved)}/{len(rows)}", f"{seconds:.3f}", f"{expansions:g}"]


def show(run: Run, engines: Sequence[str], checker: str | None, timeout: float) -> None:
    if unknown := set(engines) - {"paper", "uniform"}:
        raise P2PError(f"unknown engine {unknown.pop()!r}: choose from paper, uniform")
    if checker is None:
        checker = "ghci" if shutil.which("ghc") else "builtin"
    setting = f"{run.describe()}, {run.describe_weights()}, {checker} checker, {timeout:g} s a goal"
    print(f"Procedure 1: {setting}, {run.jobs} at a time", file=sys.stderr)

    measured = {}
    for engine in engines:
        header = records.provenance()
        header |= {"profile": run.profile.name, "seed": run.seed, "data": run.data.fingerprint}
        header |= {"engine": engine, "checker": checker, "timeout": timeout, "jobs": run.jobs}
        measured[engine] = _measure(run, engine, checker, timeout)
        path = run.folder / f"synthesis-{engine}-{checker}-{timeout:g}s.json"
        records.write_record(path, header, measured[engine])

    lines = []
    for name, (proved, seconds) in published.SYNTHESIS.items():
        limit = f"{published.SYNTHESIS_TIMEOUT} s"
        lines.append([name, "as published", limit, f"{proved}/500", f"{seconds:.2f}", "-"])
        for engine, rows in measured.items():
            figures = summarize([row for row in rows if row["set"] == name])
            lines.append([name, f"ours, {engine}", f"{timeout:g} s", *figures])
    print_table(
        f"Proof synthesis ({setting}; {records.hardware()})",
        ["Goals", "Engine", "Limit", "Proved", "Mean seconds", "Median expansions"],
        lines,
    )
    print("\nSeconds and expansions are over the proved goals. The paper's machine had GPUs.")
