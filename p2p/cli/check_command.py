"""`p2p check`."""

from __future__ import annotations

import argparse
from dataclasses import replace

from p2p.api.checking import check
from p2p.cli.printing import add_shared_options, exit_status, print_results
from p2p.support.workers import use_one_blas_thread
from p2p.syntax.read.files import read_text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = "Check your own proof, and list what its holes must prove."
    parser.epilog = "Exit status: 0 for a proof, 3 if it fits but has holes, and 2 otherwise."
    parser.add_argument("goal", metavar="GOAL", help="such as '(a, b) -> (b, a)'")
    parser.add_argument("term", metavar="TERM", help="such as '\\(x, y) -> (y, _)'; - reads it")
    add_shared_options(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    use_one_blas_thread()
    term = read_text("-") if arguments.term == "-" else arguments.term
    result = check(
        arguments.goal, term, given=arguments.given, model=arguments.model, logic=arguments.logic
    )
    if not arguments.explain:
        result = replace(result, steps=None)
    return exit_status(print_results([result], arguments.format))
