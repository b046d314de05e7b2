"""Reading goal files: one goal a line, with `#` and `--` comments, or a TPTP problem."""

from __future__ import annotations

import codecs
import re
import sys
from pathlib import Path
from typing import NamedTuple

from p2p.support.errors import P2PError
from p2p.syntax.read.goal import Problem
from p2p.syntax.read.tokens import is_blank
from p2p.syntax.read.tptp import looks_like_tptp

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class GoalLine(NamedTuple):
    """A goal's text without its comment, and where it stands, as `file:line`."""

    text: str | Problem
    place: str = ""


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:  # UTF-16 without a mark
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    # A byte that does not decode is harmless in a comment, and elsewhere spoils only its own line.
    return data.decode(encoding, errors="replace")


def read_text(path: str) -> str:
    """A file, or standard input if `path` is "-", with plain line ends."""
    try:
        data = sys.stdin.buffer.read() if path == "-" else Path(path).read_bytes()
    except OSError as error:
        raise P2PError(f"cannot read {path}: {error.strerror}") from error
    return re.sub(r"\r\n?", "\n", _decode(data).rstrip("\x1a"))


def read_goals(path: str) -> list[GoalLine]:
    """A TPTP file is one goal."""
    text, name = read_text(path), "<stdin>" if path == "-" else path
    if path.endswith(".p") or looks_like_tptp(text):
        return [GoalLine(Problem(text, Path(name).name.removesuffix(".p")), name)]
    return [
        GoalLine(re.split("#|--", line, maxsplit=1)[0].rstrip(), f"{name}:{number}")
        for number, line in enumerate(text.split("\n"), 1)
        if not is_blank(line)
    ]
