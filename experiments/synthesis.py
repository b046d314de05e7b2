"""`make synth-eval`: running the engines on validation goals (section 6.4.2)."""

from __future__ import annotations

import shutil
import sys
import time
from collections.abc import Sequence
from contextlib import closing

from tqdm import tqdm

from experiments import records, synthesis_tables
from experiments.goals import choose_goals
from experiments.own_guide import OwnGuide
from experiments.records import Record, Row
from experiments.run import NoWeights, Run
from p2p.errors import P2PError
from p2p.prover import prove_all
from p2p.result import Result
from p2p.syntax.show import show_prop

ENGINES = ("paper", "seq2seq", "uniform", "adapted")

#: Finished goals are written down this often, so that a stopped run can go on from them.
SAVE_SECONDS = 30


def check_settings(engines: Sequence[str] | None, timeout: float | None) -> None:
    if unknown := set(engines or ()) - set(ENGINES):
        raise P2PError(f"unknown engine {unknown.pop()!r}: choose from {', '.join(ENGINES)}")
    if timeout is not None and not timeout > 0:
        raise P2PError(f"the timeout must be a positive number of seconds, not {timeout}")


def _row(name: str, index: int, result: Result) -> Row:
    row = {"set": name, "index": index, "status": result.status, "size": result.size}
    times = ("seconds", "guide_seconds", "checker_seconds")
    return (
        row | {"expansions": result.expansions} | {k: round(getattr(result, k), 4) for k in times}
    )


def record(run: Run, engine: str | OwnGuide, checker: str, timeout: float) -> Record:
    """A user's guide is always measured anew, since nothing says whether it has changed."""
    goals, label = choose_goals(run), engine if isinstance(engine, str) else engine.name
    weighted = isinstance(engine, str) and engine != "uniform"
    inputs = {"engine": label, "checker": checker, "timeout": timeout, "goals": run.profile.goals}
    inputs["weights"] = run.digest(label) if weighted else None
    name = f"synthesis-{label}-{checker}-{timeout:g}s"
    unfinished, header, rows = run.folder / f"{name}.unfinished", run.header() | inputs, []
    header["jobs"] = run.jobs
    if isinstance(engine, str):
        if found := run.recorded(f"{name}.json", inputs):
            return found
        if found := run.recorded(unfinished.name, inputs | {"jobs": run.jobs}):
            rows, header = found.pop("rows"), found

    todo, saved = goals[len(rows) :], time.monotonic()
    results = prove_all(
        [show_prop(run.data.validation.goal(index)) for _, index in todo],
        engine=engine if isinstance(engine, str) else "paper",
        checker=checker,
        timeout=timeout,
        model=run.weights(label) if weighted else None if isinstance(engine, str) else engine,
        jobs=run.jobs,
    )
    interval = 0.5 if sys.stderr.isatty() else 120
    with closing(results):
        bar = tqdm(results, label, len(goals), initial=len(rows), unit="goal", mininterval=interval)
        for (among, index), result in zip(todo, bar, strict=True):
            if result.status == "error":
                bar.write(f"{among} goal {index}: {result.message}", sys.stderr)
            rows.append(_row(among, index, result))
            if time.monotonic() - saved >= SAVE_SECONDS:
                records.write_record(unfinished, header, rows)
                saved = time.monotonic()
    found = records.write_record(run.folder / f"{name}.json", header, rows)
    unfinished.unlink(missing_ok=True)
    return found


def show(
    run: Run,
    engines: Sequence[str] | None = None,
    checker: str | None = None,
    timeout: float | None = None,
    guide: OwnGuide | None = None,
) -> None:
    """`timeout` is for every engine. Without it, each has the profile's limit."""
    check_settings(engines, timeout)
    checker = checker or ("ghci" if shutil.which("ghc") else "builtin")
    setting = f"{run.describe()}, {checker} checker"
    print(f"Proof synthesis: {setting}, {run.jobs} goals at a time", file=sys.stderr)
    limits: dict[str | OwnGuide, float] = {guide: timeout or run.profile.timeout} if guide else {}
    for engine in engines or (() if guide else ENGINES):
        control = engine == "uniform"
        try:
            source = "no network" if control else run.describe_weights(engine)
        except NoWeights as error:
            if engines or engine == "paper":
                raise
            print(f"  {engine}: not run, since {error}", file=sys.stderr)
            continue
        limits[engine] = timeout or (
            run.profile.control_timeout if control else run.profile.timeout
        )
        print(f"  {engine}: {source}, {limits[engine]:g} s a goal", file=sys.stderr)

    found = [record(run, engine, checker, limit) for engine, limit in limits.items()]
    machines = " and ".join(sorted({each["hardware"] for each in found}))
    synthesis_tables.brief(f"Proof synthesis ({setting}; {machines})", found).show()
    print("\nSeconds and expansions are over the proved goals. The paper's machine had GPUs.")
    if "adapted" in limits:
        print("`adapted` is not the paper's method: see docs/differences.md.")
    synthesis_tables.time_split("Where the time went, over all goals", found).show()
