"""A user's own Python code, named as FILE:NAME."""

from __future__ import annotations

import runpy
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from p2p.support.errors import P2PError


def split(source: str) -> tuple[Path, str]:
    path, _, name = source.rpartition(":")
    if not path or not name.isidentifier():
        raise P2PError(f"name your code as FILE:NAME, such as mine.py:Mine, not {source!r}")
    return Path(path), name


@contextmanager
def blamed(source: str) -> Iterator[None]:
    """Report an exception in the user's code with its place in their file."""
    path = split(source)[0]
    try:
        yield
    except P2PError:
        raise
    except Exception as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
        place = f"{path}, line {frames[-1].lineno}" if frames else path
        raise P2PError(f"{place}: {type(error).__name__}: {error}") from error


@cache
def load(source: str) -> Any:
    path, name = split(source)
    sys.path.append(str(path.resolve().parent))  # so that it can import the files beside it
    with blamed(source):
        if name not in (names := runpy.run_path(str(path))):
            raise P2PError(f"{path} does not define {name}")
    return names[name]
