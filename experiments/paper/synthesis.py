"""`make synth-eval`: running the engines on validation goals (section 6.4.2)."""

from __future__ import annotations

import math
import shutil
import sys
import time
from collections.abc import Generator, Sequence
from contextlib import closing
from typing import Any

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from experiments import records
from experiments.goals import choose_goals
from experiments.ours import bench, djinn
from experiments.paper import synthesis_tables
from experiments.paper.own_guide import OwnGuide
from experiments.profiles import ALL_MODELS
from experiments.records import Record, Row
from experiments.run import Run
from p2p.api.models import model_of
from p2p.api.prover import prove_all
from p2p.api.result import Result
from p2p.support import cluster
from p2p.support.errors import FormatError, P2PError
from p2p.syntax.write.props import show_prop

#: These can also refute, and need no checker. Djinn is not ours, and has the limit of `make bench`.
DECIDERS = ("decide", "auto", "djinn")
#: Ours, with and without its network. Neither needs a checker.
CONTEXT = ("context", "context-uniform")
#: The paper's two and our control, which run unless others are asked for.
DEFAULT = ("paper", "seq2seq", "counts")
#: Those, and Procedure 1 by its other reading and with no guide.
PAPERS = ("paper", "paper-shared", "seq2seq", "counts", "uniform")
ENGINES = (*PAPERS, "adapted", *CONTEXT, *DECIDERS)

#: Finished goals are written down this often, so that a stopped run can go on from them.
SAVE_SECONDS = 30
#: `counts` gets no more seconds a goal than this, unless a limit is given.
_COUNTS_TIMEOUT = 10
_SENT = "goal status engine size message expansions seconds guide_seconds checker_seconds".split()


def check_settings(engines: Sequence[str] | None, timeout: float | None) -> None:
    if unknown := set(engines or ()) - set(ENGINES):
        raise P2PError(f"unknown engine {unknown.pop()!r}: choose from {', '.join(ENGINES)}")
    if timeout is not None and not timeout > 0:
        raise P2PError(f"the timeout must be a positive number of seconds, not {timeout}")


def with_control(engines: Sequence[str]) -> list[str]:
    """`context` is never shown without the same search with no network."""
    return list(
        dict.fromkeys(e for one in engines for e in (CONTEXT if one == "context" else [one]))
    )


def _at_a_time(run: Run) -> int:
    return cluster.size() if cluster.size() > 1 else run.jobs


def _row(name: str, index: int, result: Result) -> Row:
    row = {"set": name, "index": index, "status": result.status, "size": result.size}
    times = ("seconds", "guide_seconds", "checker_seconds")
    return (
        row | {"expansions": result.expansions} | {k: round(getattr(result, k), 4) for k in times}
    )


def _proving(
    goals: list[str],
    engine: str,
    source: str | None,
    weights: str | None,
    checker: str,
    timeout: float,
    jobs: int,
) -> Generator[Result, None, None]:
    """It takes plain values, so that other ranks can be asked. `source` names a user's guide."""
    model = OwnGuide(source, weights) if source else weights
    return prove_all(goals, engine=engine, checker=checker, timeout=timeout, model=model, jobs=jobs)


def prove_for_rank_0(goals: list[str], *settings: Any) -> None:
    with threadpool_limits(1):
        for result in _proving(goals[cluster.rank() :: cluster.size()], *settings):
            cluster.send({key: getattr(result, key) for key in _SENT}, 0)


def _results(
    run: Run, engine: str | OwnGuide, checker: str, timeout: float, goals: list[str]
) -> Generator[Result, None, None]:
    """On a cluster the ranks take the goals in turn, each with one worker."""
    if engine == "djinn":
        yield from djinn.ask_all(goals, timeout)
        return
    if isinstance(engine, OwnGuide):
        chosen: tuple[str, str | None, str | None] = "paper", engine.source, engine.weights
    else:
        model = model_of(engine)
        chosen = engine, None, str(run.weights(model)) if model in ALL_MODELS else None
    ranks, checker = cluster.size(), "builtin" if checker == "none" else checker
    settings = *chosen, checker, timeout, run.jobs if ranks == 1 else 1
    cluster.ask_others(prove_for_rank_0, goals, *settings)
    with threadpool_limits(1), closing(_proving(goals[::ranks], *settings)) as own:
        for place in range(len(goals)):
            yield Result(**cluster.receive(place % ranks)) if place % ranks else next(own)


def source(run: Run, engine: str) -> str:
    """What the engine runs with. Raises `P2PError` if that is missing."""
    if engine == "djinn" and not djinn.is_installed():
        raise P2PError(djinn.MISSING)
    model = model_of(engine)
    return run.describe_weights(model) if model in ALL_MODELS else "no network"


def _begun(run: Run, name: str, inputs: Record) -> Record | None:
    """The furthest that a stopped evaluation had come, in this run or in the published one."""
    if run.again:
        return None
    inputs = inputs | {"data": run.data.fingerprint}
    paths = run.folder / name, records.RESULTS / run.profile.name / name
    found = {path: record for path in paths if (record := records.stored(path, inputs))}
    if not found:
        return None
    path = max(found, key=lambda each: len(found[each]["rows"]))
    print(f"going on from {path}; AGAIN=1 starts again", file=sys.stderr)
    return found[path] | {"hardware": records.machines([found[path], run.header()])}


def measure(
    run: Run,
    title: str,
    goals: Sequence[tuple[str, int, str]],
    inputs: Record,
    engine: str | OwnGuide,
    checker: str,
    timeout: float,
) -> Record:
    """A record of `goals`: each a set, an index and a text. `inputs` say which they are.

    A user's guide is always measured anew, since nothing says whether it has changed.
    """
    label = engine if isinstance(engine, str) else engine.name
    inputs = {"engine": label, "checker": checker, "timeout": timeout} | inputs
    inputs["weights"] = run.digest(model_of(label)) if model_of(label) in ALL_MODELS else None
    if engine in synthesis_tables.WHOLE:
        inputs["variables"] = "whole"
    name = f"{title}-{label}-{checker}-{timeout:g}s"
    unfinished, header, rows = run.folder / (name + records.UNFINISHED), run.header() | inputs, []
    header["jobs"] = 1 if engine == "djinn" else _at_a_time(run)
    if isinstance(engine, str):
        if found := run.recorded(f"{name}.json", inputs):
            return found
        if found := _begun(run, unfinished.name, inputs | {"jobs": header["jobs"]}):
            rows, header = found.pop("rows"), found

    todo, saved = goals[len(rows) :], time.monotonic()
    results = _results(run, engine, checker, timeout, [text for _, _, text in todo])
    interval = 0.5 if sys.stderr.isatty() else 120
    with closing(results):
        bar = tqdm(results, label, len(goals), initial=len(rows), unit="goal", mininterval=interval)
        for (among, index, _), result in zip(todo, bar, strict=True):
            if result.status == "error":
                bar.write(f"{among} goal {index}: {result.message}", sys.stderr)
            rows.append(_row(among, index, result))
            if time.monotonic() - saved >= SAVE_SECONDS:
                records.write_record(unfinished, header, rows)
                saved = time.monotonic()
    found = records.write_record(run.folder / f"{name}.json", header, rows)
    unfinished.unlink(missing_ok=True)
    return found


def record(
    run: Run, engine: str | OwnGuide, checker: str, timeout: float, first: int | None = None
) -> Record:
    """A record of just the `first` goals of each set has its own name, and no report reads it."""
    title, count = ("synthesis", run.profile.goals) if first is None else (f"first{first}", first)
    goals = [
        (name, i, show_prop(run.data.validation.goal(i))) for name, i in choose_goals(run, count)
    ]
    checker = "none" if engine in (*CONTEXT, *DECIDERS) else checker
    return measure(run, title, goals, {"goals": count}, engine, checker, timeout)


def print_tables(found: Sequence[Record], setting: str) -> None:
    machines, engines = records.machines(found), {each["engine"] for each in found}
    synthesis_tables.brief(f"Proof synthesis ({setting}; {machines})", found).show()
    notes = {
        "counts": "`counts` is our control: Procedure 1 with a table of counts, and no network.",
        "adapted": "`adapted` is not the paper's method: see docs/differences.md.",
        "context-uniform": "`context` is ours, and `context-uniform` orders its moves by hand.",
    }
    print("\nSeconds and expansions are over the proved goals. The published times are with GPUs.")
    print(*(f"{note}\n" for engine, note in notes.items() if engine in engines), sep="", end="")


def show(
    run: Run,
    engines: Sequence[str] | None = None,
    checker: str | None = None,
    timeout: float | None = None,
    guide: OwnGuide | None = None,
    first: int | None = None,
    default: Sequence[str] = DEFAULT,
) -> list[Record]:
    """`timeout` is for every engine. Without it, each has the profile's limit.

    One of the `default` engines that cannot run is left out, where one of `engines` is an error.
    """
    check_settings(engines, timeout)
    checker = checker or ("ghci" if shutil.which("ghc") else "builtin")
    setting = f"{run.describe()}, {checker} checker" + (
        f", the first {first} goals of each set" if first else ""
    )
    print(f"Proof synthesis: {setting}, {_at_a_time(run)} goals at a time", file=sys.stderr)
    limits: dict[str | OwnGuide, float] = {guide: timeout or run.profile.timeout} if guide else {}
    for engine in with_control(engines or (() if guide else default)):
        try:
            runs_with = source(run, engine)
        except P2PError as error:
            if engines or engine == "paper" or isinstance(error, FormatError):
                raise
            print(f"  {engine}: not run, since {error}", file=sys.stderr)
            continue
        shorter = dict.fromkeys(("uniform", *CONTEXT), run.profile.control_timeout)
        shorter |= {"djinn": bench.TIMEOUT, "counts": _COUNTS_TIMEOUT}
        limits[engine] = timeout or min(shorter.get(engine, math.inf), run.profile.timeout)
        print(f"  {engine}: {runs_with}, {limits[engine]:g} s a goal", file=sys.stderr)

    found = []
    for chosen, limit in limits.items():
        found.append(record(run, chosen, checker, limit, first))
        print(synthesis_tables.in_one_line(found[-1]), file=sys.stderr)
    print_tables(found, setting)
    return found
