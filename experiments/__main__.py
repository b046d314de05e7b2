"""The command line behind the Make targets."""

from __future__ import annotations

import argparse
import os
import re
import shlex
import sys
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from experiments import goals, report
from experiments.migration import move_earlier_runs
from experiments.ours import bench, designs, editor, first_order, hard, library, programs, soak
from experiments.ours.training import train_context
from experiments.paper import (
    accuracy,
    data_tables,
    fit_weights,
    own_model,
    readings,
    seeds,
    shortfall,
    step_benchmark,
    synthesis,
    targets,
    translation,
)
from experiments.paper.own_guide import OwnGuide
from experiments.paper.recipes import READINGS
from experiments.paper.training import Hardware, train_models
from experiments.profiles import MODELS, PROFILES
from experiments.publish import publish
from experiments.ranker import stages as ranker
from experiments.run import Run
from p2p.cli.main import guarded
from p2p.ghc.checker import CHECKERS
from p2p.support import cluster
from p2p.support.errors import P2PError
from p2p.support.workers import cores

_TRAININGS = tuple(f"train-{model}" for model in MODELS)
_WITH_MODEL = ("train", "table-acc", "synth-eval")
_WITH_GOALS = ("synth-eval", "soak", "bench-first-order")
_STAGES = (
    "reproduce",
    *targets.STAGES,
    "report",
    *_TRAININGS,
    "train-context",
    "context-designs",
    "corpus",
    "train-ranker",
    "hard-eval",
    "readings",
    "seeds",
    "shortfall",
    "goals",
    "bench",
    "bench-haskell",
    "bench-editor",
    "bench-first-order",
    "bench-library",
    "bench-step",
    "soak",
    "fit-weights",
    "publish",
)


def _paths(text: str) -> list[Path]:
    if os.path.exists(text):
        return [Path(text)]
    try:
        return [Path(word).expanduser() for word in shlex.split(text)]
    except ValueError as error:
        raise P2PError(f"cannot split the list of files: {error}") from None


def _run(arguments: argparse.Namespace) -> int:
    if not 0 <= arguments.seed < 2**32:
        raise P2PError(f"the seed must be from 0 to {2**32 - 1}, not {arguments.seed}")
    for name in ("jobs", "ranks"):
        if (count := getattr(arguments, name)) < 1:
            raise P2PError(f"{name} must be at least 1, not {count}")
    if arguments.goals is not None and (arguments.goals < 1 or arguments.stage not in _WITH_GOALS):
        raise P2PError(
            "GOALS goes with synth-eval, soak or bench-first-order, and must be at least 1"
        )
    engines = arguments.engines.split(",") if arguments.engines else None
    synthesis.check_settings(engines, arguments.timeout)
    engines = engines and synthesis.with_control(engines)
    if cluster.size() > 1 and arguments.ranks != 1:
        raise P2PError("under mpiexec or srun, the launcher sets the number of ranks")
    if arguments.model and (arguments.guide or arguments.stage not in _WITH_MODEL):
        raise P2PError(f"MODEL goes with {', '.join(_WITH_MODEL)}, and without GUIDE")
    hardware = Hardware(arguments.device == "gpu", max(arguments.ranks, cluster.size()))
    if re.search("context|ranker", arguments.stage) and hardware != Hardware():
        raise P2PError("the context models and the ranker train on the CPU, in one process each")
    hardware.check()
    guide = OwnGuide(arguments.guide) if arguments.guide else None
    profile, stage = PROFILES[arguments.profile], arguments.stage
    if arguments.reading:
        if stage == "readings":
            raise P2PError(f"READING does not go with {stage}")
        profile = profile.with_reading(arguments.reading)
    run = Run(profile, arguments.seed, arguments.runs, arguments.jobs, arguments.again == "1")
    move_earlier_runs(replace(run, profile=PROFILES[arguments.profile]))
    if arguments.model and stage == "train":
        with run.writing():
            own_model.train(run, arguments.model, hardware)
        return 0
    if arguments.model:
        guide = own_model.guide(run, arguments.model)

    def benchmarks() -> None:
        timeout, peer = arguments.timeout or bench.TIMEOUT, arguments.intuitr
        bench.show(run, _paths(arguments.files), engines, timeout, peer and peer.expanduser())
        programs.show(run)

    prove = partial(
        synthesis.show, run, engines, arguments.checker, arguments.timeout, guide, arguments.goals
    )
    measuring: dict[str, Callable[[], object]] = {
        "table-acc": lambda: accuracy.show(run, guide),
        "synth-eval": lambda: prove(default=synthesis.ENGINES),
    }
    actions: dict[str, Callable[[], object]] = {
        "reproduce": lambda: targets.reproduce(run, actions | measuring),
        "data": lambda: data_tables.show(run),
        "train": lambda: train_models(run, MODELS, hardware),
        **{f"train-{model}": partial(train_models, run, [model], hardware) for model in MODELS},
        "table-acc": lambda: targets.table_acc(run, guide),
        "seq2seq-eval": lambda: translation.show(run),
        "synth-eval": lambda: targets.synth_eval(run, prove),
        "report": lambda: report.show(run, arguments.records),
        "train-context": lambda: train_context(run, _paths(arguments.files)),
        "context-designs": lambda: designs.show(run, _paths(arguments.files)),
        "corpus": lambda: ranker.make_corpus(run),
        "train-ranker": lambda: ranker.train_ranker(run, _paths(arguments.files)),
        "hard-eval": lambda: hard.show(run, engines, arguments.timeout),
        "readings": lambda: readings.show(run, hardware),
        "seeds": lambda: seeds.show(run, hardware),
        "shortfall": lambda: shortfall.show(run, hardware),
        "goals": lambda: goals.export(run),
        "bench": benchmarks,
        "bench-haskell": lambda: programs.show(run),
        "bench-editor": lambda: editor.show(run),
        "bench-first-order": lambda: first_order.show(
            run,
            _paths(arguments.files),
            arguments.timeout or first_order.TIMEOUT,
            arguments.goals,
            arguments.nanocopi and arguments.nanocopi.expanduser(),
        ),
        "bench-library": lambda: library.show(run, _paths(arguments.files)),
        "bench-step": lambda: step_benchmark.show(run),
        "soak": lambda: soak.show(run, arguments.goals or soak.GOALS),
        "fit-weights": lambda: fit_weights.fit(profile.recipe, run.jobs),
        "publish": lambda: publish(run),
    }
    if not (guide or engines or arguments.checker or arguments.timeout or arguments.goals):
        show = {"table-acc": targets.recorded_accuracy, "synth-eval": targets.recorded_synthesis}
        if stage in show and show[stage](run):
            return 0
    trains = stage.startswith("train") or stage in ("reproduce", "context-designs")
    with run.writing() if trains else nullcontext():
        actions[stage]()
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m experiments", epilog="See `make help`.")
    add = parser.add_argument
    add("stage", choices=_STAGES)
    add("--profile", choices=PROFILES, default="cpu")
    add("--reading", choices=READINGS, help="of the data set (default: the profile's)")
    add("--seed", type=int, default=0)
    add("--runs", type=Path, default=Path("runs"), help="where runs keep their files")
    add("--jobs", type=int, default=cores(), help="worker processes (default: one a core)")
    add("--timeout", type=float, help="seconds a goal (default: the profile's)")
    add("--goals", type=int, help="how many for soak, or of each set for synth-eval")
    add("--engines", help=f"separated by commas (default: {','.join(synthesis.DEFAULT)})")
    add("--checker", choices=CHECKERS, help="default: ghci, or builtin where there is no GHC")
    add("--device", choices=("cpu", "gpu"), default="cpu", help="where to train")
    add("--ranks", type=int, default=1, help="ChainerMN processes to train on")
    add("--again", choices=("0", "1"), help="1 measures again what is on record")
    add("--model", metavar="FILE:NAME", help="train or evaluate your subclass of the paper's model")
    add("--guide", metavar="FILE:NAME", help="evaluate your own guide")
    add(
        "--files", default="", help="goal files or folders to benchmark, or to keep out of training"
    )
    add("--nanocopi", type=Path, help="the path of nanocopi.sh, for bench-first-order to run too")
    add("--intuitr", type=Path, help="the path of intuitR's program, for bench to time too")
    add("--records", type=Path, help="a folder of records to report on, in place of the run's")
    arguments = parser.parse_args()
    return guarded("experiments", lambda: cluster.run(partial(_run, arguments)))


if __name__ == "__main__":
    sys.exit(main())
