"""`p2p fill`."""

from __future__ import annotations

import argparse
import json
import re
import sys
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from p2p.api.filling import SHOWN
from p2p.api.prover import DEFAULT_TIMEOUT
from p2p.support.workers import use_one_blas_thread

if TYPE_CHECKING:
    from p2p.api.filling.report import FilledHole


def _place(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"([1-9]\d{0,8}):([1-9]\d{0,8})", text)):
        raise argparse.ArgumentTypeError(f"expected LINE:COLUMN, both from 1, and not {text!r}")
    return int(found[1]), int(found[2])


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Fill each _ and _name of Haskell modules, and print a diff. "
        "GHCi loads each module, which can run its Template Haskell."
    )
    parser.epilog = "Exit status: 0 if no hole is left, 3 if one is, and 2 for an error."
    add = parser.add_argument
    add("files", metavar="FILE.hs", nargs="+", help="a module, or a folder of them")
    add("--write", action="store_true", help="change the file, and print no diff")
    add("--guess", action="store_true", help="also fill the holes that are unsure")
    add("--at", type=_place, metavar="LINE:COLUMN", help="only the hole there")
    add("--all", type=int, metavar="N", help="show up to N candidates for each hole, best first")
    add("--explain", action="store_true", help="show each hole's candidates, step by step")
    add("--stdin", action="store_true", help="read the module's text from standard input")
    add("--format", choices=("diff", "json"), default="diff", help="json: a line for each hole")
    add(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help=f"the time limit for each hole (default: {DEFAULT_TIMEOUT:g})",
    )
    parser.set_defaults(run=run)


def _as_json(hole: FilledHole, explain: bool) -> str:
    keys = "file line column name type status code reason".split()
    found = {key: value for key in keys if (value := getattr(hole, key)) is not None}
    candidates = [
        {key: value for key, value in asdict(each).items() if explain or key != "steps"}
        for each in hole.candidates
    ]
    return json.dumps(found | {"candidates": candidates}) + "\n"


def _described(hole: FilledHole, explain: bool) -> Iterator[str]:
    reason = f": {hole.reason}" if hole.reason else ""
    place = f"{hole.file}:{hole.line}:{hole.column}"
    yield f"{place}: {hole.name} :: {hole.type} is {hole.status}{reason}"
    for each in hole.candidates:
        yield f"  {each.probability:4.0%}  {each.code}"
        yield from (f"{x.probability:16.4f}  {x.name}" for x in each.steps * explain)


def run(arguments: argparse.Namespace) -> int:
    use_one_blas_thread()
    from p2p.api.filling.files import Wanted, each_filled

    text, explain = sys.stdin.buffer.read() if arguments.stdin else None, arguments.explain
    count, is_json = SHOWN if arguments.all is None else arguments.all, arguments.format == "json"
    wanted = Wanted(arguments.timeout, count, arguments.write, arguments.guess, arguments.at, text)
    codes, failures = list[str | None](), 0
    for filled in each_filled([*map(Path, arguments.files)], wanted):
        output = "".join(_as_json(x, explain) for x in filled.holes) if is_json else filled.diff
        if is_json or not arguments.write:
            sys.stdout.buffer.write(output.encode(errors="surrogateescape"))
            sys.stdout.flush()
        lines = [*(f"p2p: {each}" for each in filled.failures), *filled.errors]
        for hole in () if is_json else filled.holes:
            lines += _described(hole, explain) if explain or arguments.all or not hole.code else ()
        sys.stderr.writelines(f"{each}\n" for each in lines)
        codes += (each.code for each in filled.holes)
        failures += len(filled.failures)
    if codes:
        print(f"{len(codes) - codes.count(None)} of {len(codes)} holes filled", file=sys.stderr)
    elif not failures:
        names, verb = ", ".join(arguments.files), "have" if arguments.files[1:] else "has"
        print(f"{names} {verb} no holes", file=sys.stderr)
    return 2 if failures else 3 if None in codes else 0
