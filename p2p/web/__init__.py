"""`p2p serve`: a page that answers as you type."""

from __future__ import annotations


def serve(port: int | None = None) -> None:
    """Serve the page on the loopback address until interrupted, and print its URL.

    With no `port` it takes 8000, or any free one. Call it under `if __name__ == "__main__":`.
    """
    from p2p.web.server import run  # loads the server libraries

    run(port)
