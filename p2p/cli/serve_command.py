"""`p2p serve`."""

from __future__ import annotations

import argparse

from p2p.web import serve


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = "Serve a page that answers as you type, to this machine alone."
    parser.epilog = "It prints its URL, and runs until Ctrl-C."
    parser.add_argument("--port", type=int, metavar="N", help="default: 8000, or any free one")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    serve(arguments.port)
    return 0
