"""Reading goal files: a TPTP problem, or goals that each begin on a new line."""

from __future__ import annotations

import codecs
import re
import sys
from pathlib import Path

from p2p.support.errors import P2PError, ParseError
from p2p.syntax.read.goal import Source
from p2p.syntax.read.props import CONNECTIVES, parse_signature
from p2p.syntax.read.tokens import first_word, usual, without_comments
from p2p.syntax.read.tptp import looks_like_tptp

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


#: No goal begins with one of these, so such a line can only extend the goal before it.
_EXTENDS = frozenset([*CONNECTIVES, "::", ",", ".", ")"])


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


def _indent(line: str) -> int:
    return len(line.expandtabs()) - len(line.expandtabs().lstrip())


def _ends_too_soon(lines: list[str]) -> bool:
    if usual(lines[-1].split()[-1]) in CONNECTIVES:
        return True  # which spares reading a long goal again at each line
    try:
        parse_signature("\n".join(lines))
    except ParseError as error:
        return (error.line, error.column) == (len(lines), len(lines[-1]) + 1)
    return False


def read_goals(path: str) -> list[Source]:
    """A line continues a goal if it begins with a connective, or is indented and still needed."""
    text, name = read_text(path), "<stdin>" if path == "-" else path
    if path.endswith(".p") or looks_like_tptp(text):
        return [Source(text, name, problem=Path(name).name.removesuffix(".p"))]
    lines = [line.rstrip() for line in without_comments(text).split("\n")]
    spans: list[range] = []
    for number, line in enumerate(lines):
        if not line:
            continue
        before = lines[spans[-1].start : spans[-1].stop] if spans else []
        if before and (
            first_word(line) in _EXTENDS
            or (_indent(line) > _indent(before[0]) and _ends_too_soon(before))
        ):
            spans[-1] = range(spans[-1].start, number + 1)
        else:
            spans.append(range(number, number + 1))
    return [Source("\n".join(lines[s.start : s.stop]), name, s.start + 1) for s in spans]
