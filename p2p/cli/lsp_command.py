"""`p2p lsp`."""

from __future__ import annotations

import argparse

import p2p
from p2p.support.workers import use_one_blas_thread


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "A language server on standard input and output, whose code actions fill Haskell holes. "
        "Your editor starts it."
    )
    parser.add_argument("--stdio", action="store_true", help="ignored: some editors add it")
    parser.set_defaults(run=run)


def run(_: argparse.Namespace) -> int:
    use_one_blas_thread()
    from p2p.lsp.server import serve

    serve(p2p.__version__)
