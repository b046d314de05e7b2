"""`p2p fill`."""

from __future__ import annotations

import argparse
import sys

from p2p.api.prover import DEFAULT_TIMEOUT
from p2p.filling import fill


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Fill each _ and _name of a Haskell module, and print a diff. "
        "GHCi loads the module, which can run its Template Haskell."
    )
    parser.epilog = "Exit status: 0 if no hole is left, 3 if one is, and 2 for an error."
    parser.add_argument("file", metavar="FILE.hs")
    parser.add_argument("--write", action="store_true", help="change the file, and print no diff")
    parser.add_argument(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help=f"the time limit for each search (default: {DEFAULT_TIMEOUT:g})",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    filled = fill(arguments.file, write=arguments.write, timeout=arguments.timeout)
    if not arguments.write:
        sys.stdout.buffer.write(filled.diff.encode(errors="surrogateescape"))
        sys.stdout.flush()
    for hole in (left := [each for each in filled.holes if each.reason]):
        place = f"{arguments.file}:{hole.line}:{hole.column}"
        print(f"{place}: {hole.name} :: {hole.type} is left: {hole.reason}", file=sys.stderr)
    print(f"{len(filled.holes) - len(left)} of {len(filled.holes)} holes filled", file=sys.stderr)
    return 3 if left else 0
