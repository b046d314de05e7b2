"""What the commands that give results share: their output and their exit status."""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import get_args

from p2p.api.formats import FORMATS
from p2p.api.result import Result
from p2p.logic.goal import Logic

#: The first of these that any goal has decides the exit status.
_EXIT_STATUS = {"error": 2, "unknown": 3, "refuted": 1}


def add_shared_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--given",
        action="append",
        default=[],
        metavar="'NAME :: TYPE'",
        help="a hypothesis that the proof may use, also as 'H : p'; may be repeated",
    )
    add("--logic", choices=get_args(Logic), default="intuitionistic", help="default: %(default)s")
    add("--explain", action="store_true", help="show the network's probability at each step")
    add("--model", metavar="PATH", help="a weights file, in place of the shipped one")
    add("--format", choices=FORMATS, default="text", help="default: text")


def print_results(results: Iterable[Result], style: str) -> Counter[str]:
    """Errors go to standard error, but for JSON. Gives how many results had each status."""
    tally: Counter[str] = Counter()

    def noted() -> Iterator[Result]:
        for result in results:
            tally[result.status] += 1
            if result.status == "error" and style != "json":
                print(f"p2p: {result.message}", file=sys.stderr)
            yield result

    for piece in FORMATS[style](noted()):
        print(piece, flush=True)
    return tally


def exit_status(tally: Counter[str]) -> int:
    return next((code for status, code in _EXIT_STATUS.items() if tally[status]), 0)
