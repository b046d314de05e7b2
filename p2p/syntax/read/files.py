"""Reading goal files: a TPTP problem, or goals that each begin on a new line."""

from __future__ import annotations

import codecs
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from p2p.support.errors import P2PError, ParseError
from p2p.syntax.read import scripts
from p2p.syntax.read.declarations import is_declaration, is_idle, parse_declaration
from p2p.syntax.read.goal import Source
from p2p.syntax.read.props import CONNECTIVES
from p2p.syntax.read.scripts import indent
from p2p.syntax.read.statements import HEADER, parse_statement
from p2p.syntax.read.tokens import BAR, MAX_CHARACTERS, Tokens, without_comments
from p2p.syntax.read.tptp import looks_like_tptp

_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


#: No goal begins with one of these, so such a line can only extend the goal before it.
_EXTENDS = frozenset([*CONNECTIVES, "::", ",", ".", ")"])
_NUMBER = re.compile(r"^\s*\(?\d+[.):]")
_THEREFORE = re.compile(r"(?i)\s*therefore(,|\s+[\w(~¬!∼\[])")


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
    return _decode(data).rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _first_word(line: str) -> str:
    return Tokens(line.lstrip()[:30]).peek()


def _ends_too_soon(lines: list[str]) -> bool:
    if Tokens(lines[-1][-30:]).words[-4:][0] in CONNECTIVES:
        return True  # which spares reading a long goal again at each line
    try:
        parse_statement("\n".join(lines))
    except ParseError as error:
        return error.line == len(lines) and not lines[-1][error.column - 1 :].strip("$ ")
    return False


def _concludes(line: str) -> bool:
    line = _NUMBER.sub("", line)
    return _first_word(line) == "|-" or bool(BAR.match(line) or _THEREFORE.match(line))


def _first_premise(lines: list[str], spans: list[range], number: int) -> int:
    """Take from `spans` the lines that stand right above a conclusion, and give the first."""
    while spans:
        above = lines[spans[-1].start : spans[-1].stop]
        is_apart = spans[-1].stop < number and not HEADER.match(above[0])
        if is_apart or any(_concludes(x) or "|-" in Tokens(x[:10_000]).words for x in above):
            break
        number = spans.pop().start
    return number


def _is_equation(line: str, lines: list[str]) -> bool:
    """Whether it begins to define a function whose signature is in the file."""
    name = re.match(r"[a-z_][\w']*(?=\s[^:]|$)", line)
    if not name or ("=" not in line.replace("=>", "") and not re.fullmatch(r"[\w' ]+ \w+", line)):
        return False
    return any(re.match(rf"{name[0]}\s*(::|∷)", other) for other in lines)


def _spans(lines: list[str]) -> list[range]:
    """A line continues a goal if it begins with a connective, or is indented and still needed."""
    spans: list[range] = []
    for number, line in enumerate(lines):
        if not line:
            continue
        before = lines[spans[-1].start : spans[-1].stop] if spans else []
        is_indented = bool(before) and indent(line) > indent(before[0])
        if before and (
            _first_word(line) in _EXTENDS
            or BAR.match(before[-1])
            or (is_indented and (is_declaration(before[0]) or is_idle(before[0])))
            or (is_indented and len(spans) > 1 and _is_equation(before[0], lines))
            or (is_indented and (":" in before[0].split() or _ends_too_soon(before)))
        ):
            spans[-1] = range(spans[-1].start, number + 1)
        else:
            start = _first_premise(lines, spans, number) if _concludes(line) else number
            spans.append(range(start, number + 1))
    return spans


def _is_readable(declaration: str) -> bool:
    try:
        parse_declaration(declaration)
    except ParseError:
        return False
    return True


def read_goals(path: str) -> list[Source]:
    text, name = read_text(path), "<stdin>" if path == "-" else path
    if path.endswith(".p") or looks_like_tptp(text):
        return [Source(text, name, problem=Path(name).name.removesuffix(".p"))]
    sources, declarations = list[Source](), tuple[str, ...]()
    if len(text) > MAX_CHARACTERS:  # a line beyond the limit is refused without being looked at
        lines = text.split("\n")
        for number, line in enumerate(lines):
            if len(line) > MAX_CHARACTERS:
                sources.append(Source(line, name, number + 1))
                lines[number] = ""
        text = "\n".join(lines)
    lines = [line.rstrip() for line in without_comments(text).split("\n")]
    others, goals = list(lines), list[Sequence[int]]()
    for taken, needed in scripts.statements(lines):
        others[taken.start : taken.stop] = [""] * len(taken)
        goals += [needed] if needed else []
    for numbers in sorted([*goals, *_spans(others)], key=lambda numbers: numbers[-1]):
        kept = {n: (others if isinstance(numbers, range) else lines)[n] for n in numbers}
        whole = "\n".join(kept.get(n, "") for n in range(numbers[0], numbers[-1] + 1))
        if is_idle(whole) or _is_equation(whole.partition("\n")[0], lines):
            continue
        if not is_declaration(whole) or not _is_readable(whole):  # its error is told in its place
            sources.append(Source(whole, name, numbers[0] + 1, declarations=declarations))
        if is_declaration(whole):
            declarations += (whole,)
    return sorted(sources, key=lambda source: source.line)
