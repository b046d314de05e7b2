"""`p2p enumerate`."""

from __future__ import annotations

import argparse
from typing import get_args

from p2p.logic.reduction import Eta
from p2p.paper.data.codes import decode_prop, decode_term
from p2p.paper.data.small import small_proofs
from p2p.support.errors import P2PError
from p2p.syntax.write.props import show_prop
from p2p.syntax.write.terms import show_term

#: Each size has about six times the proofs of the one before, and all are held in memory.
MAX_SIZE = 11


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = "Print PROOF :: PROPOSITION for the normal proofs with up to SIZE nodes."
    parser.add_argument("size", type=int, metavar="SIZE", help=f"from 1 to {MAX_SIZE}")
    parser.add_argument(
        "--eta",
        choices=get_args(Eta),
        default="extensional",
        help="the paper's η rules (figure), or those of the data set (extensional, the default)",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if not 1 <= arguments.size <= MAX_SIZE:
        raise P2PError(f"SIZE must be from 1 to {MAX_SIZE}, not {arguments.size}")
    for goal, proof in small_proofs(arguments.size, arguments.eta).items():
        print(f"{show_term(decode_term(proof))} :: {show_prop(decode_prop(goal))}")
    return 0
