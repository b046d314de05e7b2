"""`p2p prove`."""

from __future__ import annotations

import argparse
import json
import sys
from collections import Counter
from contextlib import closing
from dataclasses import replace

from p2p.errors import P2PError
from p2p.oracle.checker import CHECKERS
from p2p.prover import DEFAULT_TIMEOUT, ENGINES, prove_all
from p2p.result import Result
from p2p.syntax.goal_file import GoalLine, read_goals
from p2p.syntax.read_prop import parse_prop
from p2p.syntax.show import show_prop, show_term
from p2p.workers import use_one_blas_thread

#: The first of these that any goal has decides the exit status.
_EXIT_STATUS = {"error": 2, "unknown": 3, "refuted": 1}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = "Look for a proof of each goal. Every proof is checked before it is shown."
    parser.epilog = "Exit status: 2 if a goal is an error, else 3 if one is unknown, else 0."
    add = parser.add_argument
    add("goals", nargs="*", metavar="GOAL", help="such as '(a, b) -> (b, a)' or 'a & b -> b | c'")
    add(
        "--file",
        action="append",
        default=[],
        metavar="PATH",
        help="read goals, one a line (- is standard input); may be repeated",
    )
    add("--engine", choices=ENGINES, default="auto", help="how to search (default: auto)")
    add("--checker", choices=CHECKERS, default="builtin", help="what types partial proofs")
    add(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help=f"the time limit for each goal (default: {DEFAULT_TIMEOUT:g})",
    )
    add("--jobs", type=int, default=1, metavar="N", help="goals to work on at once (default: 1)")
    add("--model", metavar="PATH", help="a weights file, in place of the shipped one")
    add("--format", choices=("text", "lambda", "json"), default="text", help="default: text")
    parser.set_defaults(run=run)


def _print(result: Result, style: str) -> None:
    if style == "json":
        text = json.dumps(result.to_json())
    elif result.status == "error":
        print(f"p2p: {result.message}", file=sys.stderr)
        return
    else:
        goal = show_prop(parse_prop(result.goal), "unicode") if style == "lambda" else result.goal
        if result.term is None:
            detail = f"no proof found in {result.seconds:.1f} s; the goal may have none"
        else:
            detail = show_term(result.term, "unicode" if style == "lambda" else "haskell")
        text = f"{goal}\n  {result.status}: {detail}"
    print(text, flush=True)


def run(arguments: argparse.Namespace) -> int:
    if not arguments.goals and not arguments.file:
        raise P2PError("give a goal or --file, as in: p2p prove '(a, b) -> (b, a)'")
    lines: list[GoalLine] = []
    for goal in arguments.goals:
        lines += read_goals(goal) if goal == "-" else [GoalLine(goal)]
    for path in arguments.file:
        lines += read_goals(path)

    use_one_blas_thread()  # the search multiplies a few rows at a time, which threads only slow
    results = prove_all(
        [line.text for line in lines],
        engine=arguments.engine,
        checker=arguments.checker,
        timeout=arguments.timeout,
        model=arguments.model,
        jobs=arguments.jobs,
    )
    tally: Counter[str] = Counter()
    with closing(results):
        for line, result in zip(lines, results, strict=True):
            if result.message and line.place:
                result = replace(result, message=f"{line.place}: {result.message}")
            _print(result, arguments.format)
            tally[result.status] += 1
    if not lines or (len(lines) > 1 and arguments.format != "json"):
        counts = "".join(f", {number} {status}" for status, number in tally.most_common())
        print(f"{len(lines)} goals{counts}", file=sys.stderr)
    return next((code for status, code in _EXIT_STATUS.items() if tally[status]), 0)
