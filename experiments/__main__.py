"""The command line behind the Make targets."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from experiments import accuracy, data_tables, fit_weights, synthesis
from experiments.profiles import PROFILES
from experiments.run import Run
from p2p.cli.main import guarded
from p2p.errors import P2PError
from p2p.oracle.checker import CHECKERS
from p2p.workers import cores

_STAGES = ("data", "train", "table-acc", "synth-eval", "bench-step", "fit-weights", "publish")


def _run(arguments: argparse.Namespace) -> int:
    if not 0 <= arguments.seed < 2**32:
        raise P2PError(f"the seed must be from 0 to {2**32 - 1}, not {arguments.seed}")
    if arguments.jobs < 1:
        raise P2PError(f"jobs must be at least 1, not {arguments.jobs}")
    run = Run(PROFILES[arguments.profile], arguments.seed, arguments.runs, arguments.jobs)
    match arguments.stage:
        case "data":
            data_tables.show(run)
        case "train":
            run.train()
        case "table-acc":
            accuracy.show(run)
        case "synth-eval":
            synthesis.show(run, arguments.engines.split(","), arguments.checker, arguments.timeout)
        case "bench-step":
            from experiments import step_benchmark  # needs Chainer

            step_benchmark.show(run)
        case "fit-weights":
            fit_weights.fit(run.profile.recipe, run.jobs)
        case "publish":
            run.publish()
    return 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m experiments", epilog="See `make help`.")
    add = parser.add_argument
    add("stage", choices=_STAGES)
    add("--profile", choices=PROFILES, default="cpu")
    add("--seed", type=int, default=0)
    add("--runs", type=Path, default=Path("runs"), help="where runs keep their files")
    add("--jobs", type=int, default=cores(), help="worker processes (default: one a core)")
    add("--timeout", type=float, help="seconds a goal (default: the profile's)")
    add("--engines", default=",".join(synthesis.ENGINES), help="separated by commas")
    add("--checker", choices=CHECKERS, help="default: ghci, or builtin where there is no GHC")
    arguments = parser.parse_args()
    return guarded("experiments", lambda: _run(arguments))


if __name__ == "__main__":
    sys.exit(main())
